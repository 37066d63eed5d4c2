"""The best distinct plans.

A plan with a needless step does not count. Plans that end with the same sites at the same levels, and have the same
value and cost, count as one: they differ only in when the money is paid.

Two methods fill one pool. The plans next to the best known ones are all valued, which finds the close runners-up. For
the distant ones, the plans are partitioned by the first step of a known plan that they lack, and each part is searched
(Murty, 1968; Lawler, 1972).
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from metaloc_mcflp.model import rules
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.planning.searching import TIE, Options, measured_as, solve
from metaloc_mcflp.presets import FEW_SITES, default_seconds
from metaloc_mcflp.problem import MCFLP, Auxiliary
from metaloc_mcflp.thrift.trimming import trim
from metaloc_mcflp.thrift.variants import exchanges, row_variants, sites_with_steps
from metaloc_mcflp.thrift.working_plan import Rows, WorkingPlan

#: Beyond FEW_SITES, about this many exchanges are tried for a plan, and at least LEAST_EXCHANGES for each site.
MOST_EXCHANGES, LEAST_EXCHANGES = 3000, 5
#: Of one plan's neighbours, the pool keeps this many. Many of them may turn out to have a needless step.
MOST_KEPT = 500
#: A plan with more steps is not partitioned, since each part would get too little of the time.
MOST_STEPS = 40
#: A part's search gets at least this many iterations, where the limit is one of iterations.
LEAST_ITERATIONS = 20
#: At most this many plans are partitioned for each that is wanted, and twice as many have their neighbours valued.
PATIENCE = 2


def _changes(problem: MCFLP, plan: Plan) -> Iterator[Rows]:
    """Of one site's decisions, and of one site for another."""
    instance, active = problem.instance, sites_with_steps(problem.instance, plan)
    is_small, everyone = instance.sites <= FEW_SITES, np.arange(instance.sites)
    for site in dict.fromkeys([*active, *np.flatnonzero(instance.initial_levels).tolist()]):
        yield from ({site: row} for row in row_variants(instance, site, plan[site]))
    most = max(LEAST_EXCHANGES, MOST_EXCHANGES // max(1, len(active)))
    for site in active:
        others = np.delete(everyone, site) if is_small else problem.neighbours(site)[:most]
        yield from exchanges(problem, plan, site, others)
    if instance.sites * instance.periods * instance.services <= MOST_EXCHANGES:
        for site, first, service in np.ndindex(instance.sites, instance.periods, instance.services):
            if plan[site, first] <= service:
                yield {site: np.maximum(plan[site], (np.arange(instance.periods) >= first) * (service + 1))}


def _parts(instance: Instance, plan: Plan) -> Iterator[Instance]:
    """For each step of the plan: the instance whose plans have the earlier ones of its steps, but not this one."""
    lowest = np.zeros_like(plan) if instance.min_level is None else instance.min_level.copy()
    highest = np.full_like(plan, instance.services) if instance.max_level is None else instance.max_level.copy()
    before = instance.before(plan)
    for period, site in np.argwhere((plan != before).T).tolist():
        level, other_lowest, other_highest = plan[site, period], lowest.copy(), highest.copy()
        if level > before[site, period]:
            other_highest[site, period], lowest[site, period] = level - 1, level
        else:
            other_lowest[site, period], highest[site, period] = 1, 0
        part = instance.with_changes(min_level=other_lowest, max_level=other_highest)
        if not (len(rules.stuck_sites(part)) or rules.is_unaffordable(part)):
            yield part


def _share_of(options: Options, instance: Instance, parts: int) -> Options:
    """The parts of one plan share the limits of one search."""
    seconds, iterations = options.get("time_limit"), options.get("iterations")
    if seconds is None and iterations is None:
        seconds = default_seconds(instance)
    limits = {"time_limit": seconds and seconds / parts}
    limits["iterations"] = iterations and max(min(iterations, LEAST_ITERATIONS), iterations // parts)
    return {**options, **limits, "progress": False, "certify": None, "start": None, "out": None, "workers": 1}


class _Entry(NamedTuple):
    objective: float
    money: float
    plan: Plan


class RunnersUp:
    """The pool of feasible plans, of which the best `count` are wanted."""

    def __init__(self, problem: MCFLP, count: int) -> None:
        self._problem, self._count = problem, count
        #: All three are keyed by a plan's bytes.
        self._pool: dict[bytes, _Entry] = {}
        self._checked: set[bytes] = set()
        self._explored: set[bytes] = set()
        #: Whether plans far from the best one were sought too.
        self.has_partitioned = False

    def add(self, plan: Plan, objective: float | None = None) -> None:
        if (key := plan.tobytes()) not in self._pool and key not in self._checked:
            objective = self._problem.evaluate(plan).objective if objective is None else objective
            self._pool[key] = _Entry(objective, float(self._problem.instance.step_costs(plan).sum()), plan)

    def _best_distinct(self) -> list[_Entry]:
        """The best of the pool, and of equals the cheapest."""
        entries = self._pool.values()
        value_unit = TIE * max(entry.objective for entry in entries) or 1.0
        money_unit = TIE * max(entry.money for entry in entries) or 1.0

        def rank(entry: _Entry) -> tuple[int, int]:
            return -round(entry.objective / value_unit), round(entry.money / money_unit)

        distinct: dict[tuple[tuple[int, int], bytes], _Entry] = {}
        for entry in sorted(entries, key=rank):
            distinct.setdefault((rank(entry), entry.plan[:, -1].tobytes()), entry)
            if len(distinct) == self._count:
                break
        return list(distinct.values())

    def _leaders(self) -> list[_Entry]:
        """The best distinct plans, after each with a needless step has given way to its trimmed self."""
        while True:
            leaders = self._best_distinct()
            unchecked = next((each.plan for each in leaders if each.plan.tobytes() not in self._checked), None)
            if unchecked is None:
                return leaders
            working = WorkingPlan(self._problem, unchecked)
            self._checked.add(unchecked.tobytes())
            if trim(working, may_gain=True):
                del self._pool[unchecked.tobytes()]
                self.add(working.plan)

    def best(self) -> list[Plan]:
        return [entry.plan for entry in self._leaders()]

    def _to_beat(self) -> float:
        leaders = self._leaders()
        return leaders[-1].objective * (1 + TIE) if len(leaders) == self._count else -math.inf

    def explore(self) -> None:
        """Value the neighbours of each leading plan, until the leaders stay the same."""
        for _ in range(2 * PATIENCE * self._count):
            plan = next((plan for plan in self.best() if plan.tobytes() not in self._explored), None)
            if plan is None:
                return
            self._explored.add(plan.tobytes())
            least, working = self._to_beat(), WorkingPlan(self._problem, plan)
            affordable = (rows for rows in _changes(self._problem, plan) if working.outlay(rows) is not None)
            valued = [(value, rows) for rows in affordable if (value := working.value_with(rows)).feasible]
            for value, rows in heapq.nlargest(MOST_KEPT, valued, key=lambda pair: pair[0].objective):
                if value.objective > least:
                    self.add(rules.replace_rows(plan, rows), value.objective)

    def partition(self, options: Options) -> None:
        """Search the parts of the best plan, then those of the best part's plan, while one could join the leaders."""
        whole, first = measured_as(self._problem, self._problem.instance).instance, self._leaders()[0]
        self.has_partitioned = int((first.plan != whole.before(first.plan)).sum()) <= MOST_STEPS
        waiting = [(first.objective, first.plan, whole)] if self.has_partitioned else []
        for _ in range(PATIENCE * self._count):
            waiting.sort(key=lambda each: each[0])
            if not waiting or waiting[-1][0] <= self._to_beat():
                return
            _, plan, instance = waiting.pop()
            parts = list(_parts(instance, plan))
            for part in parts:
                problem = Auxiliary(part)
                result = solve(problem, _share_of(options, whole, len(parts)))
                if result.feasible:
                    working = WorkingPlan(problem, problem.decode(result.solution))
                    trim(working, may_gain=True)
                    self.add(working.plan)
                    waiting.append((self._problem.evaluate(working.plan).objective, working.plan, part))
