import math

import numpy as np
import pytest

from mcflp.cases.scenarios import load, refusal
from metaloc_mcflp import inspect_scenario
from metaloc_mcflp.io.scenario.travel.no_route import likely_codes, odd_longest

METRES = list(range(5, 20_000, 7))


@pytest.mark.parametrize(
    ("lengths", "codes"),
    [
        ([5, 40, 9999], [9999]),
        ([5, 40, 999, 99999, 2**31 - 1], [2**31 - 1, 99999, 999]),
        ([700, 950, 999], []),
        ([*METRES, 999, 9999], []),
        ([*METRES, *[9999] * 50], [9999]),
    ],
)
def test_only_a_number_that_stands_out_is_taken_for_no_route(lengths, codes):
    assert likely_codes(np.array(lengths, float)) == codes


def test_an_unusual_number_is_suspect_only_if_it_repeats_far_beyond_the_rest():
    found = [odd_longest(np.array(each, float)) for each in ([9] + [500] * 10, [9, 500], [200] + [500] * 10)]
    assert found == [500, None, None]


def table(code, form):
    if form == "matrix":
        return f"id,S1,S2\nA1,5,{code}\nA2,9,20\nA3,{code},6\n"
    return f"area,site,time\nA1,S1,5\nA1,S2,{code}\nA2,S1,9\nA2,S2,20\nA3,S1,{code}\nA3,S2,6\n"


def to_first_site(instance):
    return instance.setting.travels[0].measure.to_nearest(np.array([0])).tolist()


@pytest.mark.parametrize("form", ["matrix", "list"])
@pytest.mark.parametrize("code", [0, -1, 12])
def test_a_stated_number_is_no_trip_for_the_plan_or_the_figures(foreign_scenario, form, code):
    instance = load(foreign_scenario(travel=(table(code, form), {"no_route": code})))
    assert instance.reach.sparse().toarray().tolist() == [[1, 0], [1, 0], [0, 1]]
    assert to_first_site(instance) == [5, 9, math.inf]


@pytest.mark.parametrize("no_route", [{}, {"no_route": -2}])
def test_another_negative_travel_is_refused_with_the_option(foreign_scenario, no_route):
    message = refusal(foreign_scenario(travel=(table(-1, "list"), no_route)))
    assert "row 3" in message and "`no_route`" in message


def test_a_guess_is_said_and_can_be_turned_off(foreign_scenario):
    path = foreign_scenario(travel=table(9999, "matrix"))
    assert to_first_site(load(path)) == [5, 9, math.inf]
    assert "take 9999 to mean no route (2 trips)" in inspect_scenario(path).text()
    assert to_first_site(load(foreign_scenario(travel=(table(9999, "matrix"), {"no_route": []})))) == [5, 9, 9999]


def test_a_guess_never_changes_the_plan(foreign_scenario):
    path = foreign_scenario(10_000, travel=table(9999, "matrix"))
    assert len(load(path).reach.share) == 6
    assert "But the plan takes it as a trip within the cutoff" in inspect_scenario(path).text()
