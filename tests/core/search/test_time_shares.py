from collections import Counter
from types import SimpleNamespace

import pytest

import metaloc
from metaloc.search.context import Outcome
from metaloc.search.select.time_shares import TimeShares
from walking import row, walk


class Pretend:
    """An operator whose calls take `seconds` on a pretended clock, and gain `gain`."""

    def __init__(self, weight, seconds, gain=0.0):
        self.weight, self.seconds, self.gain = weight, seconds, gain


def shares_of_time(*operators):
    selection, used = TimeShares(), Counter()
    context = SimpleNamespace(is_timed=True, remaining=100.0, sign=-1, current=SimpleNamespace(objective=0.0))
    while context.remaining > 0:
        chosen = selection(operators, context)
        context.remaining -= chosen.seconds
        context.candidate, used[chosen] = SimpleNamespace(objective=chosen.gain), used[chosen] + chosen.seconds
        selection.learn(chosen, Outcome.BEST if chosen.gain else Outcome.REJECTED, context)
    return [used[operator] for operator in operators]


def test_time_follows_the_weights_however_long_a_call_is():
    assert shares_of_time(Pretend(3, 0.01), Pretend(1, 1.0)) == pytest.approx([75, 25], abs=2)


def test_the_operator_that_gains_gets_all_but_the_others_floor():
    assert shares_of_time(Pretend(1, 0.1), Pretend(1, 0.5, gain=1)) == pytest.approx([100 / 6, 500 / 6], abs=3)


def test_under_an_iteration_limit_it_draws_by_weight():
    stay = metaloc.perturbation(name="stay")(lambda position, context: list(position))
    search = {"perturbations": [{"name": "stay", "weight": 3}, "jump"], "selection": "time_shares"}
    result = walk(search, plugins=[stay], iterations=2000, time_limit=600)
    assert row(result, "stay")["calls"] == pytest.approx(1500, abs=80)
