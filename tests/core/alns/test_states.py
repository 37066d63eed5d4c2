"""The best state comes back whole, or is refused before the search."""

import collections
import copy
import dataclasses
import datetime
import decimal
import enum
import fractions
import itertools
import json
import math
import pickle
import random
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import metaloc
from metaloc.alns import AlnsProblem

Pair = collections.namedtuple("Pair", "first second")


class Shift(enum.Enum):
    LATE = 2


class Job(int):
    pass


class Tour(list):
    def __init__(self, stops, depot):
        super().__init__(stops)
        self.depot = depot

    def objective(self):
        return sum(abs(a - b) for a, b in itertools.pairwise(self))


class Loads(collections.Counter):
    pass


class Grid(np.ndarray):
    pass


@dataclasses.dataclass(frozen=True, slots=True)
class Stop:
    place: int


class Holder:
    def __init__(self, held, cost=1):
        self.held, self.cost = held, cost

    def objective(self):
        return self.cost


def keep(state, rng):
    return state


def stored(problem, state):
    return problem.decode(json.loads(json.dumps(problem.encode(state), allow_nan=False)))


VALUES = [
    collections.Counter(a=1),
    collections.OrderedDict(b=1, a=2),
    collections.defaultdict(list, {(1, 2): [3]}),
    collections.deque([1, 2], 2),
    *(Loads("aab"), Tour([3, 1], depot=7), Job(4), Pair(1, {2}), Stop(3), Shift.LATE, SimpleNamespace(a=[1])),
    *(datetime.date(2030, 1, 1), datetime.datetime(2030, 1, 1, 8, tzinfo=datetime.UTC), datetime.timedelta(1, 2, 3)),
    *(decimal.Decimal("0.1"), fractions.Fraction(1, 3), 1 + 2j, b"\xff", range(1, 9, 2), Path("a/b"), -math.inf),
    *(np.zeros((0, 3)), np.array([[1.5, math.inf]], np.float32), np.array(["2030-01-01"], "M8[D]"), np.array(3)),
    *(np.array([[1], [2, 3]], object), np.array([(1, 0.5)], "i4,f8"), np.array(["ab", "c"]), np.eye(2).view(Grid)),
    *(frozenset({(1, "a")}), {"class": {"float": None}}, keep, Stop),
]


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_a_value_comes_back_with_its_class_and_contents(value):
    problem = AlnsProblem(Holder(None), [keep], [keep])
    back = stored(problem, Holder(value)).held
    assert (type(back), repr(back)) == (type(value), repr(value))
    assert getattr(back, "__dict__", None) == getattr(value, "__dict__", None)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_state_that_is_a_list_comes_back(workers):
    def shuffle(state, rng):
        state = copy.deepcopy(state)
        rng.shuffle(state)
        return state

    problem = AlnsProblem(Tour([3, 0, 4, 1, 2], datetime.date(2030, 1, 1)), [shuffle], [keep])
    result = metaloc.solve(problem, iterations=400, workers=workers)
    best = problem.decode(result.solution)
    assert (result.objective, best.objective(), sorted(best), best.depot.year) == (4, 4, [0, 1, 2, 3, 4], 2030)


def test_what_stands_in_several_places_or_refers_to_itself_still_does():
    route, problem = [1, 2], AlnsProblem(Holder(None), [keep], [keep])
    state = Holder({"routes": [route], "of": {1: route, 2: route}})
    state.held["owner"] = (state,)
    back = stored(problem, state)
    assert back.held["of"][1] is back.held["of"][2] is back.held["routes"][0] == [1, 2]
    assert back.held["owner"][0] is back


def test_a_copy_of_data_that_cannot_be_stored_is_found_in_the_initial_state():
    problem = AlnsProblem(Holder(np.random.default_rng(1)), [keep], [keep])
    assert stored(problem, copy.deepcopy(problem.initial)).held is problem.initial.held


def test_a_state_that_cannot_be_stored_is_refused_before_the_search():
    problem = AlnsProblem(Holder([threading.Lock()]), [pytest.fail], [keep])
    with pytest.raises(metaloc.InputError, match=r"holds a lock.*Override `encode`"):
        metaloc.solve(problem, iterations=1)


def test_what_turns_up_only_during_the_search_does_not_lose_the_run(caplog):
    generator = random.Random(1)
    problem = AlnsProblem(Holder(None), [lambda state, rng: Holder([5, generator], cost=0)], [keep])
    result = metaloc.solve(problem, iterations=1)
    assert problem.decode(result.solution).held == [5, generator] and "holds a Random" in caplog.text
    elsewhere = pickle.loads(pickle.dumps(AlnsProblem(Holder(None), [keep], [keep])))
    assert elsewhere.decode(result.solution).held == [5, None]


def test_states_of_earlier_releases_are_still_read():
    written = [{"array": [[1, 2]], "dtype": "<i8"}, {"class": "Pair", "items": [1, {"dict": [["a", {"set": [2]}]]}]}]
    held = AlnsProblem(Holder(None), [keep], [keep]).decode({"class": "Holder", "attributes": {"held": written}}).held
    assert (held[0].tolist(), held[1], type(held[1])) == ([[1, 2]], (1, {"a": {2}}), Pair)


@pytest.mark.parametrize("data", [{"class": "Path"}, {"class": "keep"}, {"class": "Holder", "member": 1, "x": 2}, {}])
def test_reading_builds_nothing_else(data):
    with pytest.raises(metaloc.InputError, match="not a state"):
        AlnsProblem(Holder(keep), [keep], [keep]).decode(data)
