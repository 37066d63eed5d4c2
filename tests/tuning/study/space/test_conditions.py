"""Conditions on values, and forbidden combinations."""

import itertools

import pytest

from metaloc import InputError
from tuning_support import grid_of, program_space, walk_space

DEFAULTS = {"method": "a", "size": 1, "depth": 1}
SPACE = {"method": ["a", "b", "c"], "size": {"low": 1, "high": 4}, "depth": [1, 2, 3]}


@pytest.mark.parametrize(
    ("rule", "is_forbidden"),
    [
        ({"method": ["b", "c"], "depth": 2}, lambda method, size, depth: method != "a" and depth == 2),
        ("size * depth > 6 or method == 'c'", lambda method, size, depth: size * depth > 6 or method == "c"),
        ("method in ['b'] and not 1 < size <= 3", lambda method, size, depth: method == "b" and size in (1, 4)),
    ],
)
def test_a_grid_has_exactly_the_combinations_that_are_not_forbidden(rule, is_forbidden):
    expected = [each for each in itertools.product("abc", range(1, 5), range(1, 4)) if not is_forbidden(*each)]
    found = grid_of(program_space(SPACE, DEFAULTS, forbidden=[rule]))
    assert [tuple(each.values()) for each in found] == expected[1:]


def test_a_parameter_exists_only_where_its_chain_of_conditions_holds():
    space = {
        "depth": {"values": [1, 2], "when": "size > 1"},
        "size": {"low": 1, "high": 2, "when": {"method": "b"}},
        "method": ["a", "b"],
    }
    assert [tuple(each.values()) for each in grid_of(program_space(space, DEFAULTS))] == [
        ("b", 1),
        ("b", 2, 1),
        ("b", 2, 2),
    ]


def test_a_condition_may_ask_for_a_component():
    space = walk_space({"moves": [[], ["steps"]], "improvement": {"values": ["best"], "when": {"moves": "steps"}}})
    assert grid_of(space) == [{"moves": ["steps"], "improvement": "best"}]


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ({"methd": "a"}, "Did you mean 'method'"),
        ({"method": "d"}, "never has the value 'd'"),
        ("method == 'd'", "never has the value 'd'"),
        ("method == b", "put it in quotes"),
        ("method > 2", "cannot be worked out"),
        ("depth > 1", "go in a circle"),
        ("print(size)", "expected a condition"),
        ("size = 2", "expected a condition"),
    ],
)
def test_a_wrong_condition_is_refused(when, expected):
    with pytest.raises(InputError, match=expected):
        program_space(SPACE | {"depth": {"values": [1, 2], "when": when}}, DEFAULTS)
