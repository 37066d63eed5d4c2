"""Stopping rules. Each reports the share of its budget that is used, and the largest share counts."""

from dataclasses import dataclass
from typing import Annotated, Any

from annotated_types import Ge, Gt

from metaloc.search.context import Context, is_better


@dataclass
class Time:
    """Stop after this many seconds, counted from before the initialiser."""

    seconds: Annotated[float, Gt(0)]

    def __call__(self, context: Context[Any]) -> float:
        context.deadline = min(context.deadline, context.started + self.seconds)  # an experiment has scaled it already
        return context.elapsed / self.seconds


@dataclass
class CpuTime:
    """Stop after this many seconds of CPU time, with that of child processes. A busy machine does not shorten it."""

    seconds: Annotated[float, Gt(0)]

    def __call__(self, context: Context[Any]) -> float:
        context.most_cpu_seconds = self.seconds
        return context.cpu_seconds / self.seconds


@dataclass
class Evaluations:
    """Stop after this many evaluations, with those of changes and those that kernels report."""

    count: Annotated[int, Gt(0)]

    def __call__(self, context: Context[Any]) -> float:
        context.most_evaluations = self.count
        return context.evaluations / self.count


@dataclass
class Iterations:
    """Stop after this many perturbations. With 0, only the first local search runs."""

    count: Annotated[int, Ge(0)]

    def __call__(self, context: Context[Any]) -> float:
        context.most_iterations = self.count
        return context.iteration / self.count if self.count else 1.0


@dataclass
class Stagnation:
    """Stop after this many iterations in a row without a new best."""

    iterations: Annotated[int, Gt(0)]

    def __call__(self, context: Context[Any]) -> float:
        return (context.iteration - context.best_iteration) / self.iterations


@dataclass
class Target:
    """Stop once a feasible solution reaches this objective."""

    objective: float

    def __call__(self, context: Context[Any]) -> float:
        best = context.best
        return float(best is not None and not is_better(context.sign * self.objective, best.cost))
