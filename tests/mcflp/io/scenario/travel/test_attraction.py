import math

import numpy as np
import pytest

from mcflp.cases.scenarios import load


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
