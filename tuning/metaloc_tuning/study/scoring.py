"""How much worse a run is than the default's, by the study's measure."""

from typing import Any

from metaloc import sign_of
from metaloc.experiments import FAILED, course_of, primal_integral
from metaloc_tuning.study.config import FAILURE, Measure

Record = dict[str, Any]


def _cost(record: Record) -> float | None:
    is_usable = record["feasible"] and record["status"] not in FAILED
    return sign_of(record["sense"]) * record["objective"] if is_usable else None


class Baseline:
    """The default's runs on one instance, without those that failed."""

    def __init__(self, records: list[Record], measure: Measure, reference: float | None, seconds: float | None) -> None:
        """Without a `reference` the default's best value stands in, and without `seconds` its longest run."""
        self.by_seed, self._measure = {record["seed"]: record for record in records}, measure
        self._sense = records[0]["sense"]
        found = [record["objective"] for record in records if record["feasible"]]
        best = min(found, key=lambda value: sign_of(self._sense) * value, default=None)
        self._best = best if reference is None else reference
        self._horizon = seconds or max(record["seconds"] for record in records)
        #: Where the default finds nothing feasible: the first cost that a trial found, which ranks the others.
        self.anchor: float | None = None

    @property
    def needs_anchor(self) -> bool:
        """Whether some run of the default gives no value to measure the trials against."""
        is_by_objective = self._measure == "objective" or self._best is None
        return is_by_objective and any(_cost(record) is None for record in self.by_seed.values())

    def _against_nothing(self, cost: float) -> float:
        """From −200 to 0, so that any feasible run beats the default's, and a cheaper one beats a dearer one."""
        if self.anchor is None:
            self.anchor = cost
        excess = (cost - self.anchor) / (abs(self.anchor) or 1.0)
        return FAILURE * (excess / (1 + abs(excess)) - 1)

    def worse_by(self, record: Record) -> float:
        """In percent: of the default's objective, or of the best value on average over the time."""
        default = self.by_seed[record["seed"]]
        if self._measure == "primal_integral" and self._best is not None:
            own, defaults = (
                primal_integral(course_of(each), self._best, self._sense, self._horizon) for each in (record, default)
            )
            return 100 * (own - defaults) / self._horizon
        cost, default_cost = _cost(record), _cost(default)
        if cost is None:
            return 0.0 if default_cost is None else FAILURE
        if default_cost is None:
            return self._against_nothing(cost)
        return 100 * (cost - default_cost) / (abs(default_cost) or abs(cost) or 1.0)
