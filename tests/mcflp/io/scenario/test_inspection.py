from metaloc_mcflp import inspect_scenario
from support import TOWN


def test_a_clean_scenario_gets_no_note():
    assert [table["notes"] for table in inspect_scenario(TOWN).tables] == [[]] * 4


def test_inspect_shows_how_each_table_was_understood(cli, foreign_scenario):
    path = foreign_scenario(areas="Residents\nid,demand,ward\nA1,100,a\nA2,200,b\nA3,400,c\nA4,300,d\nTotal,1000,")
    answer = cli.json("inspect", path)
    expected = {"header_row": 2, "rows": 4, "used": {"id": "id", "demand": "demand"}, "ignored": ["ward"]}
    assert (
        answer["tables"][0].items() >= expected.items()
        and "row 7 left out as totals" in answer["tables"][0]["notes"][1]
    )
    assert answer["total_demand"] == 1000
    assert answer["reach"].items() >= {"pairs": 3, "unreached_areas": ["A4"], "share_of_demand": 0.7}.items()
    broken = cli("inspect", foreign_scenario(travel="o,d,t\nA1,S1,5"), status=2)
    assert "sites.csv" in broken.stdout and "columns: {area: o" in broken.stderr
