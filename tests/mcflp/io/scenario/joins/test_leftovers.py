import pytest

from mcflp.cases.scenarios import council_scenario, load, refusal, squares


def scenario_with(foreign_scenario, folder, table, ours, theirs):
    areas = "id,demand\n" + "".join(f"{name},1\n" for name in ours)
    if table == "boundaries":
        return council_scenario(folder, areas, boundaries=squares(folder, {"GEOID": theirs}))
    demand = "code,demand\n" + "".join(f"{name},1\n" for name in theirs)
    if table == "future":
        (folder / "high.csv").write_text(demand)
        located = "id,x,y,demand\n" + "".join(f"{name},0,0,1\n" for name in ours)
        return council_scenario(folder, located, futures={"name": "high", "demand": "high.csv"})
    rows = "".join(f"{name},S1,1\n" for name in (ours if table == "demand" else theirs))
    if table == "matrix":
        return foreign_scenario(areas=areas, travel=f"site,{','.join(theirs)}\nS1,1,1,1")
    return foreign_scenario(
        areas=areas, travel=f"area,site,time\n{rows}", **{"demand": demand} if table == "demand" else {}
    )


TABLES = pytest.mark.parametrize("table", ["boundaries", "demand", "future", "list", "matrix"])


@TABLES
@pytest.mark.parametrize("last", ["06005", "36005"])
def test_lost_zeros_are_named_with_the_file_that_lost_them(foreign_scenario, tmp_path, table, last):
    codes = ["06001", "06003", last]
    short = [code.lstrip("0") for code in codes]
    for ours, theirs in ((short, codes), (codes, short)):
        message = refusal(scenario_with(foreign_scenario, tmp_path, table, ours, theirs))
        assert "6001 is 06001 without its leading zero" in message
        assert ("areas.csv, and store" in message) == (ours is short)
    assert load(scenario_with(foreign_scenario, tmp_path, table, codes, codes)).labels.area_ids == codes


@TABLES
def test_ids_that_count_from_0_on_one_side_only_are_refused(foreign_scenario, tmp_path, table):
    path = scenario_with(foreign_scenario, tmp_path, table, ["1", "2", "3"], ["0", "1", "2"])
    assert "from 0 and the other from 1" in refusal(path)


@TABLES
def test_an_id_is_text_whatever_it_is_called(foreign_scenario, tmp_path, table):
    ids = ["NA", "None", "NULL"]
    instance = load(scenario_with(foreign_scenario, tmp_path, table, ids, ids[::-1]))
    assert instance.labels.area_ids == ids and instance.mean_future().demand[0].all()
    assert instance.attractiveness.any(axis=1).all()


def test_both_sides_leftovers_are_named(tmp_path, caplog):
    load(council_scenario(tmp_path, boundaries=squares(tmp_path, {"code": list("abcz")})))
    assert "no such area ('z')" in caplog.text and "(d)" in caplog.text


def test_a_slip_that_costs_only_an_outline_is_a_warning(tmp_path, caplog):
    areas = "id,x,y,demand\n06001,0,0,1\n36005,10,0,1\n"
    load(council_scenario(tmp_path, areas, boundaries=squares(tmp_path, {"code": ["6001", "36005"]})))
    assert "6001 is 06001 without" in caplog.text


def test_rows_that_are_united_though_they_differ_get_a_warning(tmp_path, caplog):
    boundaries = squares(tmp_path, {"code": list("abcda"), "council": ["East"] * 4 + ["West"]})
    load(council_scenario(tmp_path, boundaries=boundaries))
    assert "a: several rows are united into one outline. They differ in 'council'" in caplog.text
