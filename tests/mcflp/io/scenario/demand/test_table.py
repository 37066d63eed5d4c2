import pytest

from mcflp.cases.scenarios import TABLES, load, refusal

DEMAND = [[[100, 20], [50, 10]], [[150, 30], [75, 15]]]


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        ({}, {}),
        ({}, {"demand": "area,service,2030,2031\n01, LUNCH,100,150\n01,Care,20,30\n1,lunch,50,75\n1,care,10,15"}),
        ({}, {"demand": "area,period,lunch,care\n01,2030,100,20\n01,2031,150,30\n1,2030,50,10\n1,2031,75,15"}),
        ({}, {"demand": "area,lunch,care,growth\n01,100,20,50%\n1,50,10,0.5"}),
        ({"growth": 0.5}, {"demand": None, "areas": "id,x,y,lunch,care\n01,0,0,100,20\n1,3,4,50,10"}),
    ],
)
def test_each_form_of_demand_gives_the_same_array(scenario, keys, tables):
    assert load(scenario(keys, **tables)).demand.tolist() == DEMAND


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("W9,lunch,2030,5\nW9,care,2030,x", "rows 10, 11 left out as unused, since the scenario has no such area"),
        ("01,lunch,2029,5\n1,care,2040,x", "rows 10, 11 left out as unused, since the scenario has no such period"),
    ],
)
def test_other_areas_and_years_are_left_out_with_a_note(scenario, caplog, more, note):
    caplog.set_level("INFO")
    assert load(scenario(demand=TABLES["demand"] + more)).demand.tolist() == DEMAND
    assert note in caplog.text


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("area,lunch,care\n01,1,1\nW9,1,1", "unknown area 'W9', and the table has no demand for 1 of the 2 areas (1)"),
        ("area,lunch,care\n01,1,1\n1,1,1\n,1,1", "row 4, column 'area': empty"),
        ("area,period,lunch,care\n01,2030,1,1\n01,2031,1,1\n1,2029,1,1", "period 2030 is missing for area '1'"),
        (
            "area,period,lunch,care\n01,2030,1,1\n01,2035,1,1",
            "period 2031 is missing. Give its demand. The table has 2030",
        ),
    ],
)
def test_what_is_missing_beside_other_rows_is_not_zero(scenario, demand, words):
    assert words in refusal(scenario(demand=demand))


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("area,lunch,care\n01,1,1", "no rows for the area '1', so"),
        ("area,service,demand\n01,lunch,1\n01,care,1\n1,lunch,1", "no rows for the area '1' (care), so"),
    ],
)
def test_an_area_without_rows_has_no_demand_and_a_warning(scenario, caplog, demand, words):
    assert load(scenario(demand=demand)).demand[0, 1, 1] == 0
    assert words in caplog.text
