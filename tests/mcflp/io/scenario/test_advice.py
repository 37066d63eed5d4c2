import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcflp.cases.scenarios import AREAS, REACH, advised, refusal
from metaloc.files.yaml_values import parse_yaml
from metaloc_mcflp.io.scenario.advice import as_yaml

TRIPS = [("A1", "S1", 5), ("A2", "S1", 9), ("A3", "S2", 6), ("A3", "S1", 40)]


def trips(header, line):
    return "\n".join([header, *(line.format(a=a, s=s, t=t, n=n) for n, (a, s, t) in enumerate(TRIPS, 1))])


@given(st.text(st.characters(categories=["L", "N", "P", "Sm"]) | st.sampled_from(" 0123456789"), max_size=12))
def test_a_heading_reads_back_as_it_was(heading):
    assert str(parse_yaml(as_yaml({"where": [heading]}), "advice")[0]["where"][0]) == heading


@pytest.mark.parametrize(
    "tables",
    [
        {"travel": trips("origin_id,destinatio,entry_cost,network_co,total_cost", "{a},{s},1,2,{t}")},
        {"travel": trips("fid,mins,centre,ward", "{n},{t},{s},{a}")},
        {"travel": trips("from_id,to_id,mode,Walk: min", "{a},{s},foot,{t}")},
        {"travel": trips("area,site,duration_walk,duration_car", "{a},{s},{t},1")},
        {"travel": (trips("o;d;t;day", "{a};{s};{t},0;Mon") + "\nA1;S2;1;Sun", {"where": {"day": "Mon"}})},
        {"travel": trips("area,site,mode,time", "{a},{s},walk,{t}\n{a},{s},car,1")},
        {"areas": "region,OBJECTID,Ward name,Ward code,demand\nN,1,a b,A1,100\nN,2,c d,A2,200\nN,3,e f,A3,400"},
        {"areas": "id,code,demand\n7,A1,100\n8,A2,200\n9,A3,400"},
        {"areas": "id,code\n7,A1\n8,A2\n9,A3", "demand": AREAS.replace("id", "ward")},
        {"areas": AREAS.replace("demand", "Over 65")},
        {"areas": "id,all,64,65,66,67+\nA1,900,1,50,30,20\nA2,900,1,100,50,50\nA3,900,1,200,100,100"},
        {"demand": "lsoa11,11,65,66+\nA1,9,60,40\nA2,9,100,100\nA3,9,300,100"},
        {"sites": "kind,ref\nhall,S1\nhall,S2"},
    ],
)
def test_advice_that_is_followed_gives_the_right_instance(foreign_scenario, tables):
    instance = advised(foreign_scenario(**tables))
    assert instance.attractiveness.tolist() == REACH and instance.demand.ravel().tolist() == [100, 200, 400]


def test_advice_does_not_guess_among_columns_of_numbers(foreign_scenario):
    message = refusal(foreign_scenario(travel=trips("o,d,wait,ride", "{a},{s},1,{t}")))
    assert "{area: o, site: d, time: ...}" in message and "one of wait, ride" in message
    assert "{demand: ...}" in refusal(foreign_scenario(areas="id,young,old\nA1,1,2\nA2,1,2\nA3,1,2"))
