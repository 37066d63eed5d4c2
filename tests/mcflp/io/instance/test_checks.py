def test_unreachable_areas_and_a_useless_budget_get_warnings(cli, scenario):
    said = cli("solve", scenario({"budget": 5, "attraction": {"form": "step", "cutoff": 1}}), "--iterations", 1).stderr
    assert "no site can reach 1 of the areas with demand (1)" in said and "can open nothing" in said
