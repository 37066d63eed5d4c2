import pytest

import metaloc
from mcflp.cases.scenarios import council_scenario, load, rows_of
from metaloc_mcflp import Standard


def test_a_standard_changes_the_plan_and_the_groups_show_it(cli, tmp_path):
    path = council_scenario(tmp_path, standards=[{"share": "60%", "by": "ward", "from": 2031, "service": "Lunch"}])
    assert metaloc.load(path).instance.standards == (Standard(0.6, 0, "Ward", 1),)
    solved = cli("solve", path, "--iterations", 10, "--out", tmp_path / "out")
    assert "'Ward' is empty for 1 of the areas" in solved.stderr and "Objective: 210\n" in solved.stdout
    last = [row for row in rows_of(tmp_path / "out" / "groups.csv") if row["period"] == "2031"]
    assert [(row["group"], float(row["access"])) for row in last] == [
        *(("North", 0.625), ("South", 1), ("(none)", 0)),
        *(("2", pytest.approx(1 / 7, abs=1e-6)), ("10", pytest.approx(100 / 105, abs=1e-6))),
    ]
    assert [row["access"] for row in rows_of(tmp_path / "out" / "coverage.csv")][4:] == ["1.0", "0.0", "1.0", "0.0"]


def villages(heading, *cells):
    rows = [
        f"{area},{10 * at},0,{demand},{cell}"
        for at, (area, demand, cell) in enumerate(zip("abcd", (100, 60, 10, 5), cells, strict=True))
    ]
    return "\n".join([f"id,x,y,demand,{heading}", *rows])


@pytest.mark.parametrize("name", ["NA", "None", "Nan", "NULL"])
def test_a_group_is_text_whatever_it_is_called(tmp_path, caplog, name):
    areas = villages("province", "SA", "SA", "SA", name)
    path = council_scenario(tmp_path, areas, periods=[2030], budget=2, standards={"share": 0.5, "by": "province"})
    assert metaloc.solve(path, iterations=5).objective == 105
    assert f"'{name}' is a group of 'province'" in caplog.text


def test_among_numbers_na_is_no_group(tmp_path):
    instance = load(council_scenario(tmp_path, villages("decile", 1, "NA", 1, 2), groups="decile"))
    assert instance.area_columns["decile"] == ["1", "", "1", "2"]


@pytest.mark.parametrize(
    "heading", ["16", "90+", "65-69", "X17", "F65", "age_70", "Aged 85 years and over", "2021", "total_population"]
)
def test_counts_of_people_are_no_groups_unless_the_scenario_asks(tmp_path, heading):
    areas = villages(heading, 14, 14, 10, 10)
    assert load(council_scenario(tmp_path, areas)).report_by == ()
    assert load(council_scenario(tmp_path, areas, groups=heading)).report_by == (heading,)


@pytest.mark.parametrize("heading", ["decile", "IMD2019_decile", "RUC11", "population_band"])
def test_classes_that_are_numbered_are_groups(tmp_path, heading):
    assert load(council_scenario(tmp_path, villages(heading, 1, 1, 2, 2))).report_by == (heading,)


def test_fairness_takes_a_column_that_the_report_leaves_out(cli, tmp_path):
    path = council_scenario(tmp_path, villages("district", "N", "N", "S", "E"), budget=2)
    assert load(path).report_by == ()
    assert "50" in cli("fairness", path, "--by", "district", "--levels", 50, "--iterations", 1).stdout
