import re

import numpy as np
import pytest

import metaloc
from metaloc.testing import check_plugins
from shaped import Adjacent, Pack, Slide, knapsack, ordering, short


class WrongSign(Adjacent):
    def delta(self, weight, order, place):
        return -Adjacent.delta(self, weight, order, place)


class WrongAtTheEnd(Adjacent):
    def delta(self, weight, order, place):
        return Adjacent.delta(self, weight, order, place) + (place == len(order) - 2) * 0.01


class Overwrites(Adjacent):
    def apply(self, weight, order, place):
        order[place] = order[place + 1]


class Copies(Adjacent):
    def apply(self, weight, order, place):
        return order[::-1]


class Overruns(Adjacent):
    def draw(self, weight, order, rng):
        return rng.integers(len(order))


class Meddles(Adjacent):
    def delta(self, weight, order, place):
        order[:] = order[::-1]


class Forgets(Adjacent):
    def delta(self, weight, order, place):
        pass


class TouchesTooFar(Adjacent):
    def touched(self, weight, order, place):
        return place - 1, place


class Stale(Pack):
    def apply(self, items, chosen, item):
        chosen[item] = not chosen[item]


class Lenient(Pack):
    def violation_delta(self, items, chosen, item):
        return 0.0


FAULTS = {
    WrongSign: r"`delta` of the move \d is .*, but after `apply` the objective has changed by",
    WrongAtTheEnd: r"`delta` of the move 5 is",
    Overwrites: r"`apply` of the move \d broke the solution: .* is missing",
    Copies: "must change the solution in place",
    Overruns: r"of the move 6 raised IndexError(?s:.*)shaped.py, line \d+:\n    .*order\[place \+ 1\]",
    Meddles: "changed the solution",
    Forgets: "gave None, not a number",
    TouchesTooFar: "`touched` of the move 0 gave -1",
    Stale: "'load' is not what `refresh` makes it",
    Lenient: "`violation_delta` of the move .* the violation has changed by",
}


@pytest.mark.parametrize("faulty", FAULTS)
def test_check_and_verify_name_the_move_that_made_the_fault(faulty):
    problem = knapsack() if issubclass(faulty, Pack) else ordering()
    faulty = metaloc.neighbourhood(problems=problem.name)(faulty)
    with pytest.raises(metaloc.ComponentError, match=FAULTS[faulty]) as caught:
        metaloc.solve(problem, short("ils", neighbourhoods=faulty, kicks=[], verify=True), iterations=3)
    assert "Traceback" not in str(caught.value) and caught.value.result is not None
    (fault,) = check_plugins([faulty, type(problem)], instances=[problem]).faults
    assert re.search(FAULTS[faulty], fault)


def test_sound_neighbourhoods_pass():
    result = check_plugins([Slide, type(ordering())], instances=[ordering()])
    assert (result.faults, len(result.passed)) == ([], 1)


def test_randomness_of_its_own_is_a_fault():
    @metaloc.neighbourhood
    class Unseeded(Slide):
        def draw(self, weight, order, rng):
            return np.random.randint(len(order)), 0

    assert "Draw from `rng` alone" in check_plugins([Unseeded], instances=[ordering()], problem="pmedian").faults[0]


def test_a_missing_or_misshapen_method_is_named():
    class Misspelt:
        draw, aply = Slide.draw, Slide.apply

    class Short(Slide):
        def delta(self, order, move):
            return 0.0

    for faulty, expected in {Misspelt: "lacks the method apply.*Is it 'aply'", Short: r"form: delta\(self, d"}.items():
        with pytest.raises(metaloc.InputError, match=expected):
            metaloc.solve(ordering(), {"neighbourhoods": metaloc.neighbourhood(faulty)})


def test_code_that_cannot_be_compiled_gets_its_line_and_a_way_out():
    costs = {0: 0.0}

    @metaloc.neighbourhood
    class Bookish(Slide):
        def delta(self, weight, order, move):
            return costs[0] + Slide.delta(self, weight, order, move)

    with pytest.raises(metaloc.InputError) as caught:
        metaloc.solve(ordering(), {"neighbourhoods": Bookish})
    reason, place, line, way_out = str(caught.value).splitlines()
    assert "Bookish.delta` cannot be compiled" in reason and "'costs'" in reason and __file__ in place
    assert line.strip().startswith("return costs[0]") and "--set compiled=false" in way_out
    assert metaloc.solve(ordering(), short("annealing", neighbourhoods=Bookish, compiled=False), iterations=1).feasible


def test_a_method_that_returns_the_wrong_thing_is_blamed_and_not_the_search():
    with pytest.raises(metaloc.InputError, match="gave None, not a number"):
        metaloc.solve(ordering(), {"neighbourhoods": metaloc.neighbourhood(Forgets)})
