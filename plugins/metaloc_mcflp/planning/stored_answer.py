"""An answer.json of any release, and which of its plans a page compares and maps."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from metaloc.files import read_versioned
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.planning.answer import FORMAT
from metaloc_mcflp.planning.least_money import MONEY
from metaloc_mcflp.planning.other_plans import OTHER_STEPS, SHARED_STEPS
from metaloc_mcflp.planning.price_of_fairness import LEVEL
from metaloc_mcflp.planning.uncertainty import REGRETS
from metaloc_mcflp.report import summary
from metaloc_mcflp.report.comparison import Compared
from metaloc_mcflp.report.stored_plan import StoredPlan

#: A sentence of the stored verdict with one of these is for whoever runs the solver.
_SOLVERS_WORDS = re.compile(
    r"objective|regret|\bgains\b|gives up|% of demand|\bbests?\b(?! plan)|\b[Ss]earch(es)? for\b|more time|--\w|`", re.I
)
#: The page names each plan's cuts in full, apart from the verdict.
_CUTS = re.compile(r" cuts .*doing nothing|^There are cuts in ")
MOST_COMPARED, MOST_MAPS = 3, 3


class StoredAnswer:
    """A stored answer, with the plans that can be built."""

    def __init__(self, folder: Path) -> None:
        self.data: dict[str, Any] = read_versioned(folder / "answer.json", FORMAT).data
        self.tables: dict[str, Rows] = self.data.get("tables", {})
        built = [pair for pair in zip(self.data["table"], self.data["plans"], strict=True) if pair[1]["folder"]]
        self.rows: Rows = [row for row, _ in built]
        self.folders = [folder / Path(each["folder"]).name for _, each in built]
        self.plans: list[Compared] = []
        #: For each topic of the assumptions, the texts that the plans have.
        self._assumed: dict[str, set[str]] = defaultdict(set)
        for row, own in zip(self.rows, self.folders, strict=True):
            #: The last of the plans. They all have the same units, periods and sources.
            self.plan = plan = StoredPlan(own)
            for each in plan.data.get("assumptions", []):
                self._assumed[each["topic"]].add(each["text"])
            served, cuts = plan.by_service(plan.served), summary.cuts(plan)
            self.plans.append(Compared(row["plan"], served, plan.step_costs.sum(), cuts, plan.schedule))
        self.is_by_budget = MONEY not in self.tables and len({row["budget"] for row in self.rows}) > 1

    @property
    def varied_topics(self) -> list[str]:
        """The assumptions that the question changes from plan to plan, such as the budget."""
        return [topic for topic, texts in self._assumed.items() if len(texts) > 1]

    @property
    def has_alternatives(self) -> bool:
        """Whether the question was `alternatives`."""
        return SHARED_STEPS in self.tables or OTHER_STEPS in self.tables

    @property
    def plain_sentences(self) -> list[str]:
        """Those of the stored verdict that need no knowledge of the solver, but for the cuts."""
        stored = re.split(r"(?<=\.) (?=[A-Z'])", self.data["verdict"])
        return [each for each in stored if not (_SOLVERS_WORDS.search(each) or _CUTS.search(each))]

    @property
    def featured(self) -> int:
        """The plan that the others are compared with. Most questions put it last, and some say that it is first."""
        return 0 if REGRETS in self.tables or self.has_alternatives else len(self.plans) - 1

    @property
    def others(self) -> list[int]:
        if MONEY in self.tables:
            return []
        others = [at for at in range(len(self.plans)) if at != self.featured]
        is_series = self.is_by_budget or LEVEL in self.rows[0] or REGRETS in self.tables
        return others[: 1 if is_series else MOST_COMPARED]

    @property
    def mapped(self) -> list[int]:
        if self.is_by_budget:
            return []
        is_one_enough = LEVEL in self.rows[0] or REGRETS in self.tables or MONEY in self.tables
        return [self.featured] if is_one_enough else [self.featured, *self.others][:MOST_MAPS]
