import math

import numpy as np
import pytest

import metaloc
import toy
from metaloc import Context
from metaloc.search.accept.annealing import Annealing
from metaloc.search.accept.late import LateAcceptance
from metaloc.search.accept.record import RecordToRecord
from metaloc.search.accept.rho import Rho
from walking import walk


@pytest.fixture
def context():
    context = Context(toy.Walk(), np.random.default_rng(0))
    context.iteration = 1
    return context


def chance_after(taken, make_rule, context, new_best=False):
    """How often a worse solution is accepted once `taken` of them have been."""
    accepted = 0
    for _ in range(4000):
        rule, count, context.best_iteration = make_rule(), 0, 0
        while count < taken:
            count += rule(2, 1, context)
        context.best_iteration = int(new_best)
        accepted += rule(2, 1, context)
    return accepted / 4000


@pytest.mark.parametrize(
    ("options", "taken", "new_best", "expected"),
    [
        ({}, 0, False, 1 / 3),
        ({}, 2, True, 3 ** (-1 / 3)),
        ({"form": "falling"}, 1, False, 1 / 9),
        ({"reset": True}, 2, True, 1 / 3),
        ({"rho": 1}, 0, False, 1),
    ],
)
def test_rho_follows_its_formula(context, options, taken, new_best, expected):
    assert chance_after(taken, lambda: Rho(**options), context, new_best) == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(("progress", "temperature"), [(0, 4), (0.5, 1), (1, 0.25)])
def test_annealing_cools_with_progress(context, progress, temperature):
    context.progress = progress
    chance = chance_after(0, lambda: Annealing(start=4, end=0.25), context)
    assert chance == pytest.approx(math.exp(-1 / temperature), abs=0.025)


def test_record_to_record_measures_from_the_record(context):
    rule = RecordToRecord(start=2.5)
    assert [rule(cost + 1, cost, context) for cost in (-10, -9, -8)] == [True, True, False]
    context.progress = 1
    assert not rule(-9, -10, context)


def test_late_acceptance_looks_back_by_its_length(context):
    rule = LateAcceptance(length=2)
    assert [rule(*costs, context) for costs in [(5, 10), (7, 5), (8, 7), (9, 8)]] == [True, True, True, False]


@pytest.mark.parametrize(
    "rule", ["always", "better", "not_worse", "rho", "annealing", "record_to_record", "late_acceptance"]
)
@pytest.mark.parametrize("offset", [-50, -5, 0])
def test_every_rule_works_with_zero_and_negative_objectives_in_both_senses(rule, offset):
    search = {"acceptance": rule, "moves": ["steps"]}
    assert walk(search, toy.Walk(offset=offset)).objective == offset
    assert walk(search, toy.Climb(offset=offset)).objective == -offset


@pytest.mark.parametrize("rule", ["rho", "annealing", "record_to_record", "late_acceptance"])
def test_shifting_the_objective_changes_no_decision(rule):
    paths = [walk({"acceptance": rule}, toy.Walk(200, offset), iterations=300).trace for offset in (-100, 1000)]
    assert [point[1] for point in paths[0]] == [point[1] for point in paths[1]]


@pytest.mark.parametrize(("rule", "taken"), [("better", ["best"]), ("not_worse", ["accepted", "best"])])
def test_only_one_of_the_two_greedy_rules_takes_a_tie(rule, taken):
    path, seen = iter([40, -1, 1]), []
    scripted = metaloc.perturbation(name="scripted")(lambda position, context: [next(path)])
    note = metaloc.observer(name="note")(lambda outcome, context: seen.append(outcome))
    walk({"perturbations": scripted, "acceptance": rule, "observers": note}, iterations=3)
    assert [outcome for outcome in seen if outcome != "rejected"] == taken
