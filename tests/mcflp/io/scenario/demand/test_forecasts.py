import re
import tracemalloc

import pytest

from mcflp.cases.scenarios import AREAS, council_scenario, load, refusal
from support import write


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


VARIANTS = "area,variant,demand\n" + "".join(f"{a},low,10\n{a},high,30\n" for a in "abcd")
LOCATED = "id,x,y\na,0,0\nb,10,0\nc,20,0\nd,30,0\n"


def variant(name, **keys):
    return {"name": name, "demand": {"file": "p.csv", "where": {"variant": name}}, **keys}


@pytest.mark.parametrize("lacking", ["low", "high"])
def test_an_area_with_demand_in_one_future_needs_it_in_each(tmp_path, lacking):
    write(tmp_path / "p.csv", re.sub(f"b,{lacking},.*\n", "", VARIANTS))
    futures = [{"name": "low"}, variant("high")]
    message = refusal(council_scenario(tmp_path, LOCATED, demand=variant("low")["demand"], futures=futures))
    assert f"in the future '{lacking}'" in message and "no rows for the area 'b'" in message


def test_futures_may_hold_all_the_demand(tmp_path):
    write(tmp_path / "p.csv", VARIANTS)
    futures = [variant("low", probability=0.75), variant("high", probability=0.25)]
    instance = load(council_scenario(tmp_path, LOCATED, futures=futures))
    assert [each.demand.max() for each in instance.each_future] == [10, 30] and (instance.demand == 15).all()
    message = refusal(council_scenario(tmp_path, LOCATED, futures=[variant("low"), {"name": "fast", "growth": 0.1}]))
    assert "futures[1]: this future has no demand" in message


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"growth": 0.9}, "growth"),
        ({"growth": 10, "periods": list(range(400))}, "growth"),
        ({"futures": [{"name": "a"}, {"name": "b", "growth": 0.9}]}, "futures[1]"),
        ({"services": [{"name": "lunch", "rate": 1e14}]}, "areas"),
    ],
)
def test_demand_past_the_limit_is_refused(tmp_path, keys, place):
    message = refusal(council_scenario(tmp_path, **{"periods": list(range(2030, 2090))} | keys))
    assert f"{place}: the demand of area 'a' passes the limit of 1e+15" in message


def test_futures_count_towards_the_size_before_any_demand_is_built(tmp_path):
    areas = "id,x,y,demand\n" + "".join(f"a{n},0,0,1\n" for n in range(1001))
    futures = [{"name": f"f{n}", "growth": 0.01} for n in range(100)]
    path = council_scenario(tmp_path, areas, periods=list(range(3000, 4000)), futures=futures)
    tracemalloc.start()
    try:
        assert "1,000 periods in 100 futures are beyond the limits" in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 8 * 1001 * 1000
    finally:
        tracemalloc.stop()
