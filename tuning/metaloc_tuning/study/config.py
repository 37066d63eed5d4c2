"""The keys of a study's YAML file. docs/tuning.md is their reference."""

from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Gt, Le
from pydantic import model_validator

from metaloc.experiments import SharedKeys
from metaloc.files import Schema

#: A run without a feasible solution scores as 100% worse than the default.
FAILURE = 100.0

Measure = Literal["objective", "primal_integral"]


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
    measure: Measure = "objective"
    held_out: Any = None
    sampler: Literal["tpe", "random", "grid"] = "tpe"
    sampler_seed: Annotated[int, Ge(0), Le(2**31)] = 0
    trials: Annotated[int, Ge(1), Le(1_000_000)] | None = None
    pruning: bool = True
    finalists: Annotated[int, Ge(1), Le(50)] = 3
    confirmation_seeds: Annotated[int, Ge(1), Le(10_000)] = 3
    storage: str | None = None
