import pytest

from mcflp.cases.scenarios import REACH, TRAVEL, load


@pytest.mark.parametrize(
    ("travel", "note"),
    [
        ('"S1","S2"\n"A1",5,Inf\n"A2",9,Inf\n"A3",40,6', "one cell short"),
        ("to_id,S1,S2\nfrom_id,,\nA1,5,\nA2,9,\nA3,40,6", "second header"),
        (",S1,S2\n,Library,Town Hall\nA1,5,\nA2,9,\nA3,40,6", "second header"),
        (",id,name,S1,S2,All\n0,A1,North,5,,5\n1,A2,South,9,,9\n2,A3,East,40,6,46", "'name', 'All' are unused"),
        ("from_id,to_id,travel_time\nS1,A1,5\nS1,A2,9\nS2,A3,6", "areas in 'to_id'"),
        (
            "from_id,to_id,travel_time_p25,travel_time_p50\nA1,S1,1,5\nA2,S1,1,9\nA3,S2,1,6\nA3,S1,1,40",
            "'travel_time_p50'",
        ),
        (
            "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost\n"
            "A1,S1,1,3,1,5\nA2,S1,1,7,1,9\nA3,S2,1,4,1,6\nA3,S1,NULL,NULL,NULL,NULL",
            "'total_cost'",
        ),
        (
            "ObjectID,Name,OriginID,DestinationID,Total_Kilometers,Total_TravelTime\n"
            "1,A2 - S1,1,1,30,9\n2,A1 - S1,2,1,30,5\n3,A3 - S2,3,2,30,6",
            "'Total_TravelTime'",
        ),
        (TRAVEL + "A4,S1,1\nA1,S3,1\n", "2 of 6 rows are unused"),
        (TRAVEL + "Total,,60\n", "1 of 5 rows are unused"),
        ("Minutes\nS1,S2,area\n5,,A1\n9,,A2\n40,6,A3", "above the header"),
    ],
)
def test_travel_from_other_tools_needs_no_mapping(foreign_scenario, caplog, travel, note):
    assert load(foreign_scenario(travel=travel)).attractiveness.tolist() == REACH
    assert note in caplog.text
