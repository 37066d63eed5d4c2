from math import inf

from extracts import street

ROAD = street((0, 0), (3, 0))


def test_a_place_joins_between_the_nodes_and_its_leg_is_added(minutes):
    side_street = street((0, 0), (0, 0.4), (1, 0.4))  # its end is the nearest node, but not the nearest point
    assert minutes([ROAD, side_street], [(1, 0.1)], [(2, -0.2), (3.2, 0)]) == [19.5, 34.5]


def test_a_scrap_of_path_beside_a_place_is_passed_over(minutes):
    assert minutes([ROAD, street((1, 0.2), (1.1, 0.2))], [(1, 0.2)], [(2, 0)]) == [18]


def test_a_one_way_street_that_leads_nowhere_is_passed_over(minutes):
    ways = [street((0, 0), (1, 0), (3, 0)), street((1, 0), (1, 0.3), oneway="yes")]
    assert minutes(ways, [(1, 0.3)], [(2, 0)], mode="drive", speed=6) == [13]


def test_nobody_joins_a_motorway_or_a_tunnel(minutes):
    for tags in ({"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}):
        ways = [ROAD, street((0, 0), (0, 0.3), (3, 0.3), (3, 0), **tags)]
        assert minutes(ways, [(1, 0.3)], [(2, 0)], mode="drive", speed=6) == [13]


def test_an_island_with_an_area_and_a_site_keeps_its_own_roads(minutes):
    island = street((0, 2), (0.4, 2))
    assert minutes([ROAD, island], [(0, 0), (0, 2)], [(1, 0), (0.4, 2)]) == [15, inf, inf, 6]


def test_a_place_on_a_junction_may_leave_by_any_street(minutes):
    loop = street((0, 0), (1, 0), (1, 1), (0, 1), (0, 0), oneway="yes")
    assert minutes([loop, street((0, 0), (-1, 0))], [(0, 0)], [(-1, 0), (0, 1)], mode="drive", speed=60) == [1, 3]
