"""The bests from which regret is measured.

The best of a future is the objective of the best plan for that future alone. A plan's regret in the future is
100 × (best − objective) / best. The bests of all futures together are the ideal point of multi-objective optimisation.
"""

import logging
import math
import time

import numpy as np

from metaloc import spoken
from metaloc_mcflp import alone
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance

#: A best is beaten only by more than this share of it, which is rounding.
ROUNDING = 1e-9
#: The first searches leave time for futures without a plan, as if there were this many futures more.
RESERVE = 0.25


def _change(old: float, new: float) -> str:
    return f"from {spoken(old)} to {spoken(new)}" if spoken(old) != spoken(new) else f"slightly, to {new:,.10g},"


class Bests:
    """One instance's bests. They are given or searched for, and only ever rise."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        #: For each future, or NaN until it is found.
        self.values: Floats = np.array([future.best for future in instance.futures], float)
        #: By the future's name, the plan that the search for its best found.
        self.plans: dict[str, Plan] = {}
        #: What a reader must know about the values.
        self.notes: list[str] = []
        #: The futures whose given best was beaten, and that have had no search since.
        self._disproved: set[int] = set()

    def find(self, make_problem: alone.MakeProblem, seconds: float = math.inf, start: Plan | None = None) -> float:
        """Search for the bests that are missing, or were given and then beaten. Returns the seconds used.

        All searches together get these `seconds`. One that finds no plan begins again from `start` or from another
        future's plan. If none of those is feasible either, an upper bound stands in, so that the future still counts.
        """
        wanted, used = sorted({*self._missing(), *self._disproved}), 0.0
        if not wanted:
            return used
        problems = [make_problem(each) for each in self._instance.each_future]
        for done, index in enumerate(wanted):
            name = self._instance.futures[index].name
            logging.getLogger("metaloc").info("Searching for the best plan for the future '%s' alone.", name)
            used += self._search(index, problems[index], (seconds - used) / (len(wanted) - done + RESERVE))
        missing = self._missing()
        for done, index in enumerate(missing):
            problem, share = problems[index], (seconds - used) / (len(missing) - done)
            known = [*([] if start is None else [start]), *self.plans.values()]
            if fitting := [plan for plan in known if problem.evaluate(plan).feasible]:
                used += self._search(index, problem, share, max(fitting, key=problem.evaluate))
            if np.isnan(self.values[index]):
                used += self._bound(index, make_problem, share)
        started = time.perf_counter()
        for plan in self.plans.values():  # one future's plan may be the best known for another
            values = [problem.evaluate(plan) for problem in problems]
            self.raise_to(np.array([each.objective if each.feasible else np.nan for each in values]), is_final=False)
        self._disproved -= set(wanted)
        return used + time.perf_counter() - started

    def _missing(self) -> list[int]:
        return list(np.flatnonzero(np.isnan(self.values)).tolist())

    def complete(self, make_problem: alone.MakeProblem) -> Floats:
        """The values. If some are missing, they are first searched for without a time limit."""
        if self._missing():
            self.find(make_problem)
        return self.values

    def _search(self, index: int, problem: alone.AnyMCFLP, seconds: float, start: Plan | None = None) -> float:
        result = alone.search(problem, seconds=seconds, start=start)
        # A search that had no time to begin does not show that nobody can be served.
        if result.objective is not None and (result.objective > 0 or result.iterations):
            self.plans[self._instance.futures[index].name] = problem.decode(result.solution)
            if np.isnan(self.values[index]):
                self.values[index] = result.objective
        return result.seconds

    def _bound(self, index: int, make_problem: alone.MakeProblem, seconds: float) -> float:
        """The standards are left out, since they could take the bound to 0, and the future would then not count."""
        started = time.perf_counter()
        problem = make_problem(self._instance.each_future[index].with_changes(standards=()))
        self.values[index] = max(0.0, alone.upper_bound(problem, seconds))
        self.notes.append(
            f"No plan was found for the future '{self._instance.futures[index].name}' alone. Its regret is measured "
            f"from the upper bound {spoken(self.values[index])}, and so may be overstated. "
            "Give it more time, or a `best`."
        )
        return time.perf_counter() - started

    def raise_to(self, objectives: Floats, is_final: bool = True) -> bool:
        """Take in a plan's objective in each future, which is NaN where it is infeasible. True if a best rose.

        Until the bests are final, nothing has been measured from those that were searched for, so they get no note.
        """
        beaten = np.flatnonzero(objectives > self.values * (1 + ROUNDING)).tolist()
        for is_given, advice in (
            (True, "The true regret may be larger still, so leave `best` out to have it searched for."),
            (False, "The true regret may be larger still, so give it more time."),
        ):
            changes = [
                f"{_change(self.values[index], objectives[index])} for '{future.name}'"
                for index, future in enumerate(self._instance.futures)
                if index in beaten and (future.best is not None) == is_given
            ]
            if changes and (is_given or is_final):
                what = "The scenario's `best`" if is_given else "The best that a search found for a future alone"
                self.notes.append(f"{what} is beaten by a plan, and was raised {', '.join(changes)}. {advice}")
        self._disproved |= {index for index in beaten if self.values[index] == self._instance.futures[index].best}
        self.values[beaten] = objectives[beaten]
        return bool(beaten)
