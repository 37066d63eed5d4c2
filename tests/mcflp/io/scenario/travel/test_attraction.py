import itertools
import math
import re
import shutil

import numpy as np
import pytest
import yaml

import metaloc
from mcflp.cases.scenarios import council_scenario, load, refusal, rows_of
from support import shared, write


@pytest.mark.parametrize(("cutoff", "is_odd"), [(15, False), (900, True), (0.25, True)])
def test_a_cutoff_in_another_unit_gets_a_warning(foreign_scenario, caplog, cutoff, is_odd):
    load(foreign_scenario(cutoff))
    assert ("different units" in caplog.text) == is_odd


@pytest.mark.parametrize(
    "travel", ["area,site,time\n01,A,0.5\n1,A,4\n1,B,5", ",A,B\n01,0.5,\n1,4,5", "Minutes\nfrom,1,01\nB,5,n/a\nA,4,0.5"]
)
def test_each_form_of_travel_gives_the_same_attraction(scenario, travel):
    instance = load(scenario({"attraction": {"form": "power", "eta": 1}}, travel=travel))
    assert instance.attractiveness.tolist() == [[1, 0], [0.25, 0.2]]


def test_planar_and_great_circle_distances(scenario):
    assert load(scenario()).attractiveness == pytest.approx(np.exp([[0, -1], [-0.5, -0.5]]))
    assert load(scenario({"attraction": {"form": "step", "cutoff": 5}})).attractiveness.tolist() == [[1, 0], [1, 1]]
    globe = {"areas": "id,Latitude,Longitude\n01,0,0\n1,60,179\n", "sites": "id,lat,lon\nA,90,0\nB,60,-1\n"}
    kilometres = -1000 * np.log(
        load(scenario({"attraction": {"form": "exponential", "eta": 0.001}}, **globe)).attractiveness
    )
    assert [kilometres[0, 0], kilometres[1, 1]] == pytest.approx([6371.0088 * math.pi / 2, 6371.0088 * math.pi / 3])


def shares(scenario, times, **attraction):
    """Of the first area, at these times from the two sites."""
    travel = f"area,site,time\n01,A,{times[0]}\n01,B,{times[1]}\n1,A,1\n1,B,2\n"
    return load(scenario({"attraction": attraction}, travel=travel)).attractiveness[0].tolist()


def test_linear_falls_to_nothing_at_the_cutoff_and_only_nearest_rounds_it(scenario):
    linear = {"form": "linear", "cutoff": 10}
    assert shares(scenario, [2.6, 10], **linear) == [pytest.approx(0.74), 0]
    assert shares(scenario, [2.6, 9.6], **linear, overlap="nearest") == [0.7, 0]
    assert shares(scenario, [5.5, 9.5], **linear, overlap="Nearest") == [0.5, 0.1]
    assert shares(scenario, [2.6, 0], **linear, overlap="nearest", steps=4) == [0.75, 1]
    assert shares(scenario, [2.61234, 11], **linear, overlap="nearest", steps=100_000) == [0.73877, 0]


@pytest.mark.parametrize(
    ("attraction", "expected"),
    [
        ({"form": "linear"}, "attraction.cutoff: the form 'linear' needs this key"),
        ({"form": "linear", "cutoff": 0}, "attraction.cutoff: .* above 0"),
        ({"form": "linear", "cutoff": 3, "eta": 1}, "attraction.eta: .* has no eta"),
        ({"form": "step", "cutoff": 3, "steps": 5}, "attraction.steps: .* only with `overlap: nearest`"),
        ({"form": "step", "cutoff": 3, "overlap": "nearest", "steps": 0}, "attraction.steps"),
        ({"form": "step", "cutoff": 3, "overlap": "max"}, "attraction.overlap"),
    ],
)
def test_keys_that_make_no_sense_together_are_refused(scenario, attraction, expected):
    assert re.search(expected, refusal(scenario({"attraction": attraction})))


def test_with_nearest_the_village_gets_its_hall_before_the_town_gets_a_second(tmp_path):
    chosen = {}
    for overlap in ("add", "nearest"):
        attraction = {"form": "linear", "cutoff": 2, "overlap": overlap}
        areas = "id,x,y,demand\ntown,0,0,1000\nvillage,20,0,400\n"
        path = council_scenario(tmp_path, areas, periods=[2030], attraction=attraction)
        write(tmp_path / "sites.csv", "id,x,y,existing\nHall,1,0,lunch\nAnnex,1,0,\nVillage,20,0,\n")
        result = metaloc.solve(path, iterations=5)
        chosen[overlap] = result.objective, result.solution
    assert chosen == {"add": (1000, [[1], [1], [0]]), "nearest": (900, [[1], [0], [1]])}


def warnings_of(caplog, path):
    caplog.clear()
    load(path)
    return [each.getMessage() for each in caplog.records if "overlap" in each.getMessage()]


@pytest.mark.parametrize(
    ("attraction", "is_warned"),
    [
        ({"form": "linear", "cutoff": 2}, True),
        ({"form": "linear", "cutoff": 2, "overlap": "nearest"}, False),
        ({"form": "step", "cutoff": 2}, False),
    ],
)
def test_sites_in_one_place_get_one_warning_if_their_shares_add_up(tmp_path, caplog, attraction, is_warned):
    path = council_scenario(tmp_path, attraction=attraction)
    write(tmp_path / "sites.csv", "id,x,y\nHall,1,0\nAnnex,1,0\nSchool,11,0\nGym,11,0\nChapel,21,0\n")
    found = warnings_of(caplog, path)
    assert len(found) == is_warned
    assert all(re.search("Hall.*Annex.* same place, .* 1 more such set.*`overlap: nearest`", each) for each in found)


@pytest.mark.parametrize(("last", "is_warned"), [(7, True), (8, False)])
def test_without_positions_the_same_trips_show_the_same_place(scenario, caplog, last, is_warned):
    travel = f"area,site,time\n01,A,5\n01,B,5\n1,A,7\n1,B,{last}\n"
    path = scenario({}, areas="id\n01\n1\n", sites="id\nA\nB\n", travel=travel)
    assert len(warnings_of(caplog, path)) == is_warned


@pytest.mark.parametrize(
    ("times", "steps", "expected"),
    [
        ((1, 40), 10, "trips of 40 or more, although the cutoff is 60"),
        ((35, 40), 10, "trips of 35 or more, so no site is left for 1 of the areas"),
        ((1, 58), 10, None),
        ((35, 40), 100, None),
    ],
)
def test_trips_that_rounding_removes_get_a_warning(scenario, caplog, times, steps, expected):
    attraction = {"form": "exponential", "eta": 0.1, "cutoff": 60, "overlap": "nearest", "steps": steps}
    travel = f"area,site,time\n01,A,{times[0]}\n01,B,{times[1]}\n1,A,1\n1,B,2\n"
    found = warnings_of(caplog, scenario({"attraction": attraction}, travel=travel))
    assert [expected in each for each in found] == ([True] if expected else [])


@pytest.mark.slow
def test_linear_with_fine_steps_gives_san_franciscos_least_mean_travel(tmp_path):
    folder = shutil.copytree(shared("data", "san-francisco"), tmp_path / "city", copy_function=shutil.copyfile)
    keys = yaml.safe_load((folder / "scenario.yaml").read_text())
    keys["attraction"] = {"form": "linear", "cutoff": 30_000, "overlap": "nearest", "steps": 100_000}
    problem = metaloc.load(write(folder / "scenario.yaml", yaml.safe_dump(keys)))
    costs = {}
    for row in sorted(rows_of(folder / keys["travel"]["file"]), key=lambda row: row["DestinationName"]):
        costs.setdefault(row["name"], []).append(float(row["distance"]) * float(row["demand"]))
    least, sites = min(
        (np.min([costs[site] for site in four], axis=0).sum(), set(four)) for four in itertools.combinations(costs, 4)
    )
    result = metaloc.solve(problem, iterations=20)
    assert least == pytest.approx(2_848_268_129.71, abs=0.01)
    assert {problem.instance.labels.site_ids[site] for site in np.flatnonzero(result.solution)} == sites
    assert 30_000 * (problem.instance.demand.sum() - result.objective) == pytest.approx(least, rel=1e-5)
