import pytest

from mcflp.cases.scenarios import council_scenario, load
from metaloc_mcflp import generate
from metaloc_mcflp.io.assumptions import assumptions
from support import TOWN, write


def test_a_scenarios_assumptions_have_its_numbers_and_its_units(scenario):
    units = {"money": "£", "travel": "km", "people": "households"}
    found = assumptions(load(scenario({"units": units, "budget": [100, 2500], "closing_cost": 4.5})))
    expected = {
        "Scope": "2 areas in 2 periods, from 2030 to 2031. It chooses among 2 sites, of which 1 is open today.",
        "Demand": "grows by 50% from each period to the next. Demand for lunch is 150 households in 2030 and 225 ",
        "Aim": "counts 1 for lunch and 3 for care",
        "Budget": "£100 in 2030 and £2,500 in 2031",
        "Costs": "£10 with lunch and £25 with care. Adding services to an open site costs £15.",
        "Capacity": "80 households for lunch and any number for care",
        "Closing": "Closing costs £4.50.",
        "Travel": "measured in km, in a straight line",
        "How far people go": "half at 6.93 km",
    }
    assert list(found) == list(expected)
    assert [topic for topic, words in expected.items() if words not in found[topic]] == []


@pytest.mark.parametrize(
    ("attraction", "words"),
    [
        ({"form": "step", "cutoff": 6}, "Everybody within 6 km of a site would come to it, and nobody from further"),
        ({"form": "exponential", "eta": 0.1, "cutoff": 5}, "all at its door and 61% at 5 km. Nobody comes from"),
        ({"form": "power", "eta": 0.5, "cutoff": 25}, "all within 1 km, half at 4 km and 20% at 25 km"),
        ({"form": "linear", "cutoff": 8}, "to none at 8 km. The shares of an area's sites add up"),
        ({"form": "linear", "cutoff": 8, "overlap": "nearest"}, "rounded to the nearest 10%. Whoever would go"),
        ({"form": "linear", "cutoff": 8, "overlap": "nearest", "steps": 3000}, "rounded to the nearest 1/3,000."),
    ],
)
def test_how_far_people_go_is_said_without_a_formula(scenario, attraction, words):
    instance = load(scenario({"attraction": attraction, "units": {"travel": "km"}}))
    assert words in assumptions(instance)["How far people go"]


def test_demand_is_traced_to_its_rows_and_rates(tmp_path):
    write(tmp_path / "ages.csv", "area,age,n\n" + "".join(f"{a},{age},50\n" for a in "abcd" for age in (64, 65, 85)))
    demand = {"file": "ages.csv", "columns": {"demand": "n"}, "where": {"age": {"from": 65}}}
    path = council_scenario(tmp_path, demand=demand, services=[{"name": "lunch", "rate": "10%"}])
    assert assumptions(load(path))["Demand"] == (
        "Demand comes from ages.csv (the column 'n'; the rows where age is 65 or more). For lunch, it is 10% of those "
        "figures. Demand stays the same in every area. Demand for lunch is 40 people in each period."
    )


def test_standards_futures_and_rules_are_listed(tmp_path):
    futures = [{"name": "flat", "probability": 0.75}, {"name": "boom", "probability": 0.25, "growth": 1, "budget": 3}]
    path = council_scenario(tmp_path, futures=futures, standards={"share": "60%", "by": "Ward", "from": 2031})
    write(tmp_path / "sites.csv", "id,x,y,forced,ruled_out\nA,0,0,,\nB,10,0,,\nC,20,0,yes,\nD,30,0,,yes\n")
    found = assumptions(load(path))
    assert "must include C. It may not use D." in found["Scope"]
    assert "From 2031 on" in found["Standards"] and "at least 60% of the demand" in found["Standards"]
    assert "'boom' has a chance of 25%, a total demand of 350 in 2031 and a budget of 6 in all." in found["Futures"]
    assert "must fit the least, which is 1 in each period" in found["Budget"]


def test_what_a_change_has_made_untrue_is_no_longer_said():
    instance = load(TOWN)
    changed = instance.with_changes(demand=2 * instance.demand, attractiveness=instance.reach.sparse().toarray() / 2)
    before, after = assumptions(instance), assumptions(changed)
    assert "Demand comes from" in before["Demand"] and after["Demand"].startswith("Demand has been changed")
    assert "half at" in before["How far people go"] and "half at" not in after["How far people go"]


def test_an_instance_without_a_scenario_claims_no_source_and_no_travel():
    found = assumptions(generate(areas=7, sites=3, seed=1))
    assert "7 areas" in found["Scope"] and "comes from" not in found["Demand"] and "Travel" not in found
