from mcflp.cases.scenarios import council_scenario, rows_of


def test_a_named_column_of_many_numbers_is_shown_in_fifths(cli, tmp_path):
    areas = "id,x,y,demand,score\n" + "".join(f"v{at},{at},0,1,{at / 10}\n" for at in range(50))
    cli("solve", council_scenario(tmp_path, areas, groups="score"), "--iterations", 1, "--out", tmp_path / "out")
    first = [row for row in rows_of(tmp_path / "out" / "groups.csv") if row["period"] == "2030"]
    assert [(row["group"], row["demand"]) for row in first] == [(f"{low} to {low}.9", "10.0") for low in range(5)]
