from mcflp.cases.scenarios import AREAS, load


def test_one_census_file_serves_as_the_areas_and_as_their_demand(foreign_scenario):
    census = "GEO_ID,S0101_E\nGeography,Estimate!!65 years and over\nA1,100\nA2,200\nA3,400\n"
    areas, demand = ({"columns": names} for names in ({"id": "GEO_ID"}, {"area": "GEO_ID", "demand": "S0101_E"}))
    assert load(foreign_scenario(areas=(census, areas), demand=(census, demand))).demand.ravel().tolist() == [
        100,
        200,
        400,
    ]


def test_where_on_the_areas_carries_over_to_the_other_tables(foreign_scenario):
    areas = ("id,side\nA1,east\nA2,west\nA3,east", {"where": {"side": "east"}})
    assert load(foreign_scenario(areas=areas, demand=AREAS.replace("id", "area"))).demand.ravel().tolist() == [100, 400]
