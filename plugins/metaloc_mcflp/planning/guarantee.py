"""The highest level of a standard that a plan can meet within the budgets."""

import math
from dataclasses import dataclass, field

import metaloc
from metaloc_mcflp import alone
from metaloc_mcflp.model.access import lowest_access
from metaloc_mcflp.model.aims import Standard
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import highest_levels
from metaloc_mcflp.planning.answer import Case
from metaloc_mcflp.planning.searching import Options, solve, uninterrupted
from metaloc_mcflp.problem import Auxiliary

#: Levels are counted in tenths of a percent.
STEPS = 1000


@dataclass
class Guarantee:
    """`standard` is the one to raise. `instance` holds the standards that stay as they are."""

    instance: Instance
    standard: Standard
    #: The highest level that a known plan meets.
    reached: int = 0
    #: No plan meets a higher level than this.
    ceiling: int = STEPS
    #: The plans that were found on the way.
    cases: list[Case] = field(default_factory=list)

    def _level_of(self, plan: Plan) -> int:
        return math.floor(STEPS * lowest_access(self.instance, self.standard, plan)[0] * (1 + 1e-10))

    def take(self, plan: Plan) -> None:
        """Take in a plan that is feasible for `instance`."""
        self.reached = max(self.reached, self._level_of(plan))

    def seek(self, options: Options) -> None:
        """Raise `reached` by bisection, with one search for each level that is tried."""
        self.ceiling = self._level_of(highest_levels(self.instance))
        missed, is_cautious = self.ceiling + 1, False
        while missed > self.reached + 1:
            # Only a miss takes a search's whole time. After one, the very next level often settles the matter.
            level = self.reached + 1 if is_cautious else (self.reached + missed + 1) // 2
            is_cautious = not self._is_met(level, options)
            missed = level if is_cautious else missed

    def _is_met(self, level: int, options: Options) -> bool:
        """Seek any plan that meets the level. Where there is none to be found, try to prove that."""
        standards = (self.standard._replace(share=level / STEPS), *self.instance.standards)
        problem = Auxiliary(self.instance.with_changes(standards=standards, aim="expected"))
        any_plan = {**(options.get("overrides") or {}), "stop.target": 0.0}
        result = solve(problem, {**options, "overrides": any_plan, "certify": None})
        is_impossible = False
        if not result.feasible:
            is_impossible = alone.upper_bound(problem, result.seconds if result.status == "time" else math.inf) < 0
        if not (result.feasible or is_impossible) and options.get("certify"):
            result = uninterrupted(metaloc.solve_exact(problem, time_limit=options["certify"], warm_start=False))
            is_impossible = result.status == "infeasible"
        if is_impossible:
            self.ceiling = level - 1
        elif result.feasible:
            plan = problem.decode(result.solution)
            self.cases.append(Case(f"a trial at {100 * level / STEPS:g}%", problem, plan))
            self.reached = max(level, self._level_of(plan))
        return result.feasible

    def text(self) -> str:
        """The most that can be guaranteed, and whether that is proven."""
        most = f"{100 * self.reached / STEPS:g}%"
        if self.ceiling <= self.reached:
            return f"The most that can be guaranteed within the budgets is {most}."
        limit = f", and no plan reaches {100 * (self.ceiling + 1) / STEPS:g}%" if self.ceiling < STEPS else ""
        return (
            f"The most that can be guaranteed within the budgets is {most} as far as the searches found{limit}. "
            "More time for --certify may prove or raise it."
        )
