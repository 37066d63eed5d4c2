"""The choice among the ways to value a plan during a search. The package's docstring describes them."""

import enum
import functools
from collections.abc import Callable

import numpy as np

from metaloc import Evaluation
from metaloc_mcflp.evaluation import cached, full
from metaloc_mcflp.evaluation.evaluator import Evaluator
from metaloc_mcflp.evaluation.incremental.tracker import Tracker
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

#: With more changed sites than this, the full evaluation is quicker than moving the tracker there and back.
FEW_CHANGES = 20


class Method(enum.Enum):
    """How a search values its candidates. Its result always gets the full evaluation."""

    CACHED = "cached"
    INCREMENTAL = "incremental"
    NEAREST = "nearest"


def choose_method(instance: Instance, is_city: bool, allocation: str = "exact") -> Method:
    """`allocation` is the search's option of that name."""
    if allocation == "nearest":
        return Method.NEAREST
    # The cache knows neither standards nor futures, and in a city a plan is seldom seen twice.
    return Method.INCREMENTAL if is_city or not instance.is_plain else Method.CACHED


class Estimator:
    """Values the candidates of one search by one method."""

    def __init__(self, valuation: Valuation, method: Method) -> None:
        self._valuation, self.method = valuation, method
        estimates: dict[Method, Callable[[Plan], Evaluation]] = {
            Method.CACHED: valuation.evaluator.cached,
            Method.INCREMENTAL: self._follow,
            Method.NEAREST: functools.partial(valuation.value, method=Evaluator.nearest),
        }
        self.estimate = estimates[method]

    def prepare(self) -> None:
        """Compile the method's kernels, and empty the caches of an earlier search."""
        full.prepare()
        compilers = {Method.CACHED: cached.prepare, Method.INCREMENTAL: Tracker.prepare}
        compilers.get(self.method, full.prepare_nearest)()
        if not self._valuation.instance.is_plain:
            cached.prepare_alternatives()
        self._valuation.reset()

    @functools.cached_property
    def tracker(self) -> Tracker:
        return Tracker(self._valuation.evaluator, self._valuation)

    def _follow(self, plan: Plan) -> Evaluation:
        self.tracker.follow(plan)
        return self.tracker.value

    def recount(self, plan: Plan, estimate: Callable[[Plan], Evaluation]) -> Evaluation:
        """Value a plan to check what a component claims for it. `estimate` is the problem's own.

        The tracker stays with its plan, because the component may go on to value other changes of that plan.
        """
        if (known := self._valuation.remembered(plan)) is not None:
            return known
        if self.method is not Method.INCREMENTAL:
            return estimate(plan)
        plan = self._valuation.evaluator.as_plan(plan)
        changed = np.flatnonzero((plan != self.tracker.plan).any(axis=1))
        if len(changed) > FEW_CHANGES:
            return self._valuation.full(plan)
        return self.tracker.value_with({site: plan[site] for site in changed.tolist()})
