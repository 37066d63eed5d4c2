"""Both ways of finding the outcomes, against plain loops over the neighbouring plans."""

import functools
import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import oracles
from mcflp.cases.instances import about, small_city
from metaloc_mcflp import MCFLP, Standard
from metaloc_mcflp.model.rules import legalise
from metaloc_mcflp.reasons.changes import Neighbours
from metaloc_mcflp.reasons.outcomes import find_in_full, find_locally
from strategies import awkward_instance, random_plan, seeds, with_aims

kinds = st.tuples(st.sampled_from(["add", "nearest"]), st.booleans(), st.sampled_from([None, "expected", "regret"]))


def case(seed, kind, **sizes):
    """A random plan, and a problem whose budgets it fits with little to spare."""
    (overlap, standards, aim), rng = kind, np.random.default_rng(seed)
    instance = awkward_instance(seed, **sizes).with_changes(overlap=overlap)
    plan = random_plan(instance, rng)
    plan = legalise(instance, np.where(rng.random((instance.sites, 1)) < 0.5, plan, instance.status_quo()))
    spent = instance.step_costs(plan).sum(axis=0)
    instance = with_aims(instance, seed, standards, aim)
    futures = tuple(
        each._replace(budget=spent + rng.choice([0, 20, 100, 1000]), best=float(rng.integers(200, 400)))
        for each in instance.futures
    )
    budget = spent + rng.choice([0, 15, 60, 1000], instance.periods)
    problem = MCFLP(instance.with_changes(budget=budget, futures=futures))
    vars(problem.valuation)["_bests"] = lambda: [each.best for each in futures]
    return problem, plan


class Judge:
    """By the oracles alone."""

    def __init__(self, instance, plan):
        self.instance, self.futures = instance, oracles.futures_of(instance)
        self.value = functools.cache(lambda future, *key: oracles.period_value(self.futures[future], *key))
        self.met = self.floors_met(plan)

    def floors_met(self, plan):
        instance, met = self.instance, set()
        for standard, at, service in itertools.product(
            instance.standards, range(instance.periods), range(instance.services)
        ):
            shares = instance.attractiveness * (plan[:, at] > service)
            access = np.minimum(1, shares.sum(axis=1) if instance.overlap == "add" else shares.max(axis=1))
            groups = {None: ["all"] * instance.areas, "id": range(1, instance.areas + 1)} | instance.area_columns
            for group, (index, future) in itertools.product(set(groups[standard.by]), enumerate(self.futures)):
                demand = future.demand[at, :, service] * [each == group for each in groups[standard.by]]
                shares = [
                    each.share
                    for each in instance.standards
                    if each.by == standard.by and at >= each.first and each.service in (None, service)
                ]
                if group and demand @ access >= max(shares, default=0) * demand.sum() * (1 - 1e-9):
                    met.add((standard.by, group, index, at, service))
        return met

    def objective(self, plan):
        """None if it breaks a rule or a budget."""
        levels, values = [self.instance.initial_levels, *plan.T], []
        for index, future in enumerate(self.futures):
            money = [oracles.money_left(future, at, *pair) for at, pair in enumerate(itertools.pairwise(levels))]
            if min(money) < -1e-10:
                return None
            values.append(sum(self.value(index, at, tuple(plan[:, at]), max(0, left)) for at, left in enumerate(money)))
        if self.instance.aim == "regret":
            return min(100 * value / each.best for value, each in zip(values, self.instance.futures, strict=True))
        return np.average(values, weights=[each.probability for each in self.instance.futures] or None)

    def best(self, plans):
        values = (self.objective(plan) for plan in plans if self.met <= self.floors_met(plan))
        return max((value for value in values if value is not None), default=None)


def options(instance, plan, period, tails):
    """Each site that has no step from the period on, with each row that follows one of these tails from then on."""
    for site, tail in itertools.product(range(instance.sites), tails):
        now = plan[site, period - 1] if period else instance.initial_levels[site]
        if (plan[site, period:] == now).all() and (now < tail[0] if tail[0] else now > 0):
            yield site, [*plan[site, :period], *(max(level, now) if tail[0] else 0 for level in tail)]


def with_rows(plan, rows):
    plan = plan.copy()
    for site, row in rows.items():
        plan[site] = row
    return plan


@settings(max_examples=12)
@given(seeds, kinds)
def test_the_best_substitutes_and_ways_in_are_those_of_enumeration(seed, kind):
    problem, plan = case(seed, kind, areas=5, sites=5, services=2, periods=2)
    instance, neighbours = problem.instance, Neighbours(problem.instance, plan)
    judge, raising = Judge(instance, plan), range(1, instance.services + 1)
    objective, ways_in, substitutes = judge.objective(plan), {site: [] for site in range(instance.sites)}, {}
    for period in range(instance.periods):
        for site, row in options(instance, plan, period, [[level] * (instance.periods - period) for level in raising]):
            ways_in[site].append(with_rows(plan, {site: row}))
    for index, (own, period) in enumerate(neighbours.steps):
        if without := neighbours.without(neighbours.steps[index]):
            tail = plan[own, period:].tolist()
            tails = [*([level] * len(tail) for level in raising), tail] if tail[0] else [[0] * len(tail)]
            substitutes[index] = []
            for site, row in options(instance, plan, period, tails):
                for plans in (substitutes[index], ways_in[site]):
                    plans.append(with_rows(plan, without | {site: row}))

    def loss(value):
        return pytest.approx(np.nan if value is None else objective - value, abs=1e-5, nan_ok=True)

    for found in (find(problem.valuation, neighbours) for find in (find_in_full, find_locally)):
        assert list(found.without) == list(substitutes)
        for index, outcome in found.without.items():
            changed = with_rows(plan, outcome.change)
            assert outcome.objective_lost == loss(judge.objective(changed))
            assert outcome.meets_standards == (judge.met <= judge.floors_met(changed))
            lost = found.substitutes[index][1].objective_lost if index in found.substitutes else np.nan
            assert lost == loss(judge.best(substitutes[index]))
        for site in np.flatnonzero(~plan.any(axis=1) & (instance.initial_levels == 0)):
            choice, outcome = found.ways_in.get(site, (None, None))
            is_near = choice is not None and len(choice.steps) <= 1
            assert (outcome.objective_lost if is_near else np.nan) == loss(judge.best(ways_in[site]))
        for _, outcome in (*found.ways_in.values(), *found.substitutes.values()):
            assert outcome.objective_lost == loss(judge.best([with_rows(plan, outcome.change)]))


def assert_same(problem, plan, **options):
    neighbours = Neighbours(problem.instance, plan)
    full, local = find_in_full(problem.valuation, neighbours), find_locally(problem.valuation, neighbours, **options)
    scale = 1e-7 * (1 + abs(problem.evaluate(plan).objective))
    for name in ("substitutes", "ways_in"):
        lost = [{key: each[1].objective_lost for key, each in getattr(own, name).items()} for own in (full, local)]
        assert lost[1] == pytest.approx(lost[0], abs=scale)
    for step, outcome in local.without.items():
        assert outcome.meets_standards == full.without[step].meets_standards
        if not local.met_a_tie:
            assert outcome.people_lost == pytest.approx(full.without[step].people_lost, abs=1e-5, nan_ok=True)


@settings(max_examples=15)
@given(seeds, kinds)
@example(1191, ("add", True, None))  # a site that is idle in the plan takes over from one that closes
@example(644, ("nearest", False, "regret"))  # steps that lose the same for their money
def test_the_bounds_rule_out_no_winner_where_people_must_be_rerouted(seed, kind):
    assert_same(*case(seed, kind, areas=20, sites=16))


@pytest.mark.parametrize("overlap", ["add", "nearest"])
def test_the_same_holds_on_a_map_and_with_a_log_that_overflows(overlap):
    instance = small_city(areas=120, sites=40, periods=2, reach=6).with_changes(overlap=overlap)
    plan = np.maximum(instance.status_quo(), np.random.default_rng(0).choice([0, 0, 0, 1, 2], (instance.sites, 1)))
    budget = instance.step_costs(plan).sum(axis=0) + instance.budget
    assert_same(MCFLP(instance.with_changes(budget=budget, standards=(Standard(0.2, 0),))), plan, log_length=4)


@settings(max_examples=6)
@given(seeds)
def test_the_people_lost_are_those_of_the_even_allocation_by_lp(seed):
    problem, plan = case(seed, ("add", False, None), areas=4, sites=4, services=2, periods=1)
    instance = problem.instance.with_changes(service_weight=np.maximum(1, problem.instance.service_weight))

    def served(levels):
        money = max(0, oracles.money_left(instance, 0, instance.initial_levels, levels[:, 0]))
        return (instance.demand[0] * oracles.even_shares(instance, 0, levels[:, 0], money)).sum(axis=0)

    found, before = find_in_full(MCFLP(instance).valuation, Neighbours(instance, plan)), served(plan)
    for outcome in (*found.without.values(), *(each for _, each in found.ways_in.values())):
        if not outcome.overspend.any():
            assert outcome.people_lost[0] + 100 == about(before - served(with_rows(plan, outcome.change)) + 100)
