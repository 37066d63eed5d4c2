import itertools

import pytest

from extracts import street

ROWS = [[(east / 4, north / 4) for east in range(21)] for north in range(21)]
LINES = ROWS + [[point[::-1] for point in row] for row in ROWS]


def outside(travel, ways, places, **options):
    return travel(ways, places, [(2, 2)], cutoff=1, **options).is_outside[:-1].tolist()


@pytest.mark.parametrize("origin", [(10, 0), (179.98, 0)])
def test_a_cut_is_found_though_whole_ways_cross_it_and_meet_beyond(travel, origin):
    blocks = [street(*ends) for line in LINES for ends in itertools.pairwise(line)]
    crossing = [street(point, (east, 6)) for east in (0, 5) for point in ROWS[-1]]
    places = [(2.5, 5.5), (2.5, 4.9), (2.5, 4.7), (2.5, -0.05), (2.5, -0.2)]
    assert outside(travel, blocks + crossing, places, origin=origin) == [True, True, False, False, True]


def test_long_streets_at_an_angle_are_no_cut(travel):
    turned = [street(*((east + north, north - east) for east, north in line)) for line in LINES]
    assert outside(travel, turned, [(9, 0), (1, 0), (5, 4), (5, -4), (9, 4)]) == [False, False, False, False, True]
