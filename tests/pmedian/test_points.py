import pytest

import metaloc
from support import write

TABLE = "id,x,y,weight\na,0,0,1\nb,3,4.5,10\nc,100,0,2\n"


def instance(folder, points=TABLE, keys="medians: 2", name="points.csv"):
    write(folder / name, points)
    return write(folder / "instance.yaml", f"format: pmedian/1\npoints: {name}\n{keys}\n")


@pytest.mark.parametrize(("rounding", "expected"), [("none", 29.25**0.5), ("down", 5), ("nearest", 5)])
def test_a_table_of_weighted_points_is_solved_by_search_and_exactly(cli, tmp_path, rounding, expected):
    path = instance(tmp_path, keys=f"medians: 2\nrounding: {rounding}")
    result = cli.json("solve", path, "--iterations", 1)
    assert (result["solution"], result["objective"]) == ([2, 3], pytest.approx(expected))
    assert metaloc.load(path).input_files() == [path, tmp_path / "points.csv"]
    if rounding == "none":
        assert metaloc.solve_exact(path).objective == pytest.approx(expected)


def test_a_tsplib_file_is_read(tmp_path):
    path = instance(tmp_path, "NODE_COORD_SECTION\n1 0 0\n2 1 1\n", "medians: 1\nrounding: down", "two.tsp")
    assert metaloc.evaluate(path, [1]).objective == 1


def test_a_column_that_may_hold_weights_is_not_passed_over_in_silence(tmp_path, caplog):
    table = TABLE.replace("weight", "people")
    assert metaloc.evaluate(instance(tmp_path, table, "medians: 2\nrounding: down"), [1, 3]).objective == 5
    assert "columns: {weight: people}" in caplog.text
    keys = "medians: 2\nrounding: down\ncolumns: {weight: people}"
    assert metaloc.evaluate(instance(tmp_path, table, keys), [1, 3]).objective == 50


@pytest.mark.parametrize(
    ("points", "keys", "expected"),
    [
        (TABLE, "medians: 4", "only 3 points"),
        (TABLE, "medians: 0", "line 3, medians"),
        (TABLE, "medians: 1\nrounding: up", "line 4, rounding"),
        (TABLE.replace(",10", ",-10"), "medians: 1", "row 3, column 'weight'"),
        (TABLE.replace("100", ""), "medians: 1", "row 4, column 'x'"),
        (TABLE.replace("x,y", "lon,lat"), "medians: 1", "no column 'x'"),
        ("x,y\n", "medians: 1", "points.csv"),
    ],
)
def test_wrong_input_is_refused(cli, tmp_path, points, keys, expected):
    assert expected in cli.refusal("solve", instance(tmp_path, points, keys))
