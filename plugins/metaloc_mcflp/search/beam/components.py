"""The town search's initialiser and perturbations, all built on the priced beam."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le

import metaloc
from metaloc import Context, Range
from metaloc_mcflp.evaluation.evaluator import Evaluator
from metaloc_mcflp.model.arrays import Bools, Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.problem import MCFLP
from metaloc_mcflp.search.beam.aims import draw_forecast
from metaloc_mcflp.search.beam.pricing import Outlook
from metaloc_mcflp.search.beam.replanning import (
    FROM_CLOSE,
    FROM_GUESS,
    guess_prices,
    prepare,
    price_sites,
    replan,
    run_beam,
)
from metaloc_mcflp.search.forced_sites import status_quo

MOST_WIDTH = 20_000
#: Optimism costs time, so it reaches its full share only after this many iterations without a new best.
PATIENCE = 5
#: The promise of a site that has not been priced yet, and the most that any site has.
UNMEASURED = 1e6


@metaloc.initialiser(problems="mcflp", prepare=prepare)
def priced_beam(
    context: Context[MCFLP], width: Annotated[int, Ge(1), Le(MOST_WIDTH), Range(1, 100, log=True)] = 10
) -> Plan:
    """Plan all sites at once by a beam search through the periods, guided by a price for each period's money."""
    plan = status_quo(context)
    context.score(plan)  # a feasible plan on record at once, however short the time
    return replan(context, plan, np.arange(len(plan)), width)


def _promise(outlook: Outlook, plan: Plan) -> Floats:
    """For each free site, the best ratio of added value to priced cost among the steps away from its planned levels."""
    periods, sites, levels = np.arange(plan.shape[1])[:, None], np.arange(len(outlook.free)), plan[outlook.free].T
    with np.errstate(all="ignore"):  # levels that the site cannot have have a value of -inf
        added = outlook.after_step[:-1] - outlook.after_step[periods, sites, levels][:, :, None]
        ratio = added / (outlook.price[:, None, None] * outlook.change[periods, sites, levels])
    return np.asarray(np.where(ratio > 0, ratio, 0).max(axis=(0, 2)).clip(0.05, UNMEASURED))


def _without_some(instance: Instance, plan: Plan, free: Ints, rng: np.random.Generator) -> Plan:
    """The plan without the steps of a random number of the free sites.

    Beside its substitute a site adds little. So if all are measured beside the whole plan, the beam sees much to lose
    and little to gain in each exchange, and drops it before it is valued exactly.
    """
    spenders = rng.permutation(free[(plan[free] != instance.initial_levels[free, None]).any(axis=1)])
    undone, thinned = spenders[: 1 + int(rng.random() * len(spenders))], plan.copy()
    thinned[undone] = instance.initial_levels[undone, None]
    return thinned


@metaloc.perturbation(problems="mcflp", prepare=prepare)
@dataclass
class Rebuild:
    """Free up to `sites` sites, ban a few of their steps, and plan them again over all periods by priced beam search.

    While the search finds nothing new, the beam may widen up to `width` and take fewer sites, which it then plans
    almost exactly, whatever the prices say. `bans` is the mean number of banned steps. `greed` is how strongly the
    choice of sites favours those that looked promising when last priced. In the share `optimism` of the calls, the
    sites are measured without some of their rivals, so that one can be seen to replace another.
    """

    sites: Annotated[int, Ge(1), Range(8, 120)] = 40
    width: Annotated[int, Ge(1), Le(MOST_WIDTH), Range(20, 3000, log=True)] = 600
    bans: Annotated[float, Ge(0), Le(1000), Range(0, 3)] = 1.0
    greed: Annotated[float, Ge(0), Le(20), Range(0, 8)] = 4.0
    optimism: Annotated[float, Ge(0), Le(1), Range(0, 1)] = 0.7
    _guess: Floats = field(init=False)
    #: For each forecast that has been planned for.
    _prices: dict[Evaluator, Floats] = field(default_factory=dict, init=False)
    _promise: Floats | None = field(default=None, init=False)

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Plan:
        problem, rng = context.problem, context.rng
        plan = problem.evaluator.as_plan(plan)
        if self._promise is None:
            self._promise, self._guess = np.full(len(plan), UNMEASURED), guess_prices(problem)
        before = problem.instance.before(plan)
        stale = context.iteration - context.best_iteration
        count = min(self.sites, 1.5 * len(plan)) * min(8, 2 + stale / 5) ** -rng.random()
        free = self._choose_sites(max(1, round(count)), plan != before, self._promise, rng)
        change = np.take(problem.instance.useful_change, free, axis=1)
        self._ban_steps(change, plan[free], before[free], rng)
        forecast = draw_forecast(context)
        step_sizes = FROM_CLOSE if forecast in self._prices else FROM_GUESS
        # Where money is never short, or never enough, a price would drift without end.
        prices = self._prices.get(forecast, self._guess).clip(self._guess * 1e-3, self._guess * 1e9)
        self._prices[forecast] = prices
        is_optimistic = rng.random() < self.optimism * min(1.0, stale / PATIENCE)
        rivals = _without_some(problem.instance, plan, free, rng) if is_optimistic else plan
        outlook = price_sites(context, forecast.curves, rivals, free, change, prices, step_sizes)
        if outlook is not None:
            self._promise[free] = _promise(outlook, rivals)
        widest = min(self.width, 30 + 10 * stale)
        return run_beam(context, forecast.curves, plan, outlook, max(1, round(widest * 8 ** -rng.random())))

    def _choose_sites(self, count: int, stepping: Bools, promise: Floats, rng: np.random.Generator) -> Ints:
        """Half from the sites that the plan spends on, which frees money, and the rest by promise."""
        keys = rng.exponential(size=len(promise)) / promise**self.greed
        spenders = rng.permutation(np.flatnonzero(stepping.any(axis=1)))
        if len(spenders) > count and rng.random() < 0.5:  # among so many, rivals for one period's money seldom meet
            spenders = spenders[np.argsort(~stepping[spenders, rng.integers(stepping.shape[1])], kind="stable")]
        keys[spenders[: (count + 1) // 2]] = -1
        return np.sort(np.argsort(keys)[:count])

    def _ban_steps(self, change: Floats, levels: Plan, before: Plan, rng: np.random.Generator) -> None:
        """Make sites stay put where the plan has them step, so that the beam must find another way."""
        steps = np.argwhere(levels != before)
        for site, period in rng.permutation(steps)[: rng.poisson(self.bans)]:
            _make_stay(change[period, site, before[site, period]], before[site, period])


@metaloc.perturbation(problems="mcflp", prepare=prepare)
@dataclass
class Replace:
    """Rule out a site that the plan spends on, and plan it again with a few big spenders and some unused sites.

    Those are drawn without regard to prices, which mislead where one cheap site can absorb a budget. It frees up to
    `spenders` and `unused` sites beside the first, for a beam of this `width`.
    """

    spenders: Annotated[int, Ge(0), Range(1, 10)] = 3
    unused: Annotated[int, Ge(0), Range(1, 20)] = 9
    width: Annotated[int, Ge(1), Le(MOST_WIDTH), Range(20, 1000, log=True)] = 100

    def __call__(self, plan: Plan, context: Context[MCFLP]) -> Plan:
        problem, instance, rng = context.problem, context.problem.instance, context.rng
        plan = problem.evaluator.as_plan(plan)
        costs = np.where(plan != instance.before(plan), instance.step_costs(plan), 0)
        spent = costs.clip(max=instance.least_budget).sum(axis=1)
        used, unused = np.flatnonzero(spent), np.flatnonzero(spent == 0)
        used = used[np.argsort(rng.exponential(size=len(used)) / spent[used])][: 1 + self.spenders]
        free = np.sort(np.concatenate([used, rng.permutation(unused)[: self.unused]]))
        change = np.take(instance.useful_change, free, axis=1)
        for site in used[:1]:
            for costs in change[:, np.searchsorted(free, site), instance.initial_levels[site]]:
                _make_stay(costs, instance.initial_levels[site])
        return replan(context, plan, free, self.width, change)


def _make_stay(costs: Floats, level: int) -> None:
    """Ban each step in `costs[to]` that leaves this level, unless the site may not stay."""
    if costs[level] < np.inf:
        costs[:level] = costs[level + 1 :] = np.inf
