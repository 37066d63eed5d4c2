"""The keys of a study's YAML file. docs/tuning.md is their reference."""

from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Gt, Le
from pydantic import model_validator

from metaloc.experiments import SharedKeys
from metaloc.files import Schema

#: A run without a feasible solution scores as 100% worse than the default.
FAILURE = 100.0

Measure = Literal["objective", "primal_integral", "time_to_target"]
LEAST_RUNS = 20


class Span(Schema):
    low: float
    high: float
    log: bool = False
    step: Annotated[float, Gt(0)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low > self.high:
            raise ValueError("low must not exceed high")
        if self.log and (self.low <= 0 or self.step):
            raise ValueError("a log scale needs low above 0, and no step")
        return self


class StudyKeys(SharedKeys):
    format: Literal["metaloc-study/1"] = "metaloc-study/1"
    search: Any = "default"
    space: dict[str, Any] | None = None
    forbidden: Any = None
    try_first: Any = None
    measure: Measure = "objective"
    held_out: Any = None
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[int, Ge(0), Le(2**31)] = 0
    trials: Annotated[int, Ge(1), Le(1_000_000)] | None = None
    runs: Annotated[int, Ge(LEAST_RUNS), Le(1_000_000)] | None = None
    time: Annotated[float, Gt(0), Le(1e9)] | None = None
    parallel_runs: Annotated[int, Ge(1), Le(100_000)] | None = None
    pruning: bool = True
    finalists: Annotated[int, Ge(1), Le(50)] | None = None
    confirmation_seeds: Annotated[int, Ge(1), Le(10_000)] | None = None
    ablation: bool | None = None
    storage: str | None = None

    @property
    def has_budget(self) -> bool:
        return self.runs is not None or self.time is not None

    @property
    def finalist_count(self) -> int:
        """Under a budget, the race has already chosen among the best."""
        return self.finalists or (1 if self.has_budget else 3)

    @property
    def has_ablation(self) -> bool:
        return self.has_budget if self.ablation is None else self.ablation
