from math import inf

from extracts import street

BLOCK = [street((0, 0), (0.5, 0), (1, 0)), street((0, 0), (0, 1), (1, 1), (1, 0))]


def test_a_bollard_sends_cars_around_the_block_but_not_walkers(minutes):
    trip = {"areas": [(0.25, 0)], "sites": [(0.75, 0)], "nodes": {(0.5, 0): {"barrier": "bollard"}}, "speed": 6}
    assert minutes(BLOCK, mode="walk", **trip) == [5]
    assert minutes(BLOCK, mode="drive", **trip) == [35]


def test_ways_that_cross_without_a_common_node_do_not_meet(minutes):
    bridge = street((0.5, -1), (0.5, 0, "another node"), (0.5, 1))
    assert minutes([street((0, 0), (0.5, 0), (1, 0), (2, 0)), bridge], [(0, 0)], [(0.5, 1), (1, 0)]) == [inf, 15]


def test_of_two_ways_between_the_same_nodes_the_quicker_counts(minutes):
    ways = [street((0, 0), (1, 0), highway="steps"), street((0, 0), (1, 0)), street((1, 0), (0, 0))]
    assert minutes(ways, [(0, 0)], [(1, 0)]) == [15]


def test_two_nodes_on_one_spot_are_linked_at_no_cost(minutes):
    assert minutes([street((0, 0), (1, 0), (1, 0), (1, 0, "twin"), (2, 0))], [(0, 0)], [(2, 0)]) == [30]


def test_a_road_may_cross_the_180th_meridian(minutes):
    assert minutes([street((-1, 0), (1, 0))], [(-0.5, 0.1)], [(0.5, 0)], origin=(180, 0)) == [16.5]
