"""The components of the search `interchange`: plain iterated local search over a table of all distances."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

import metaloc
from metaloc import Context, Evaluation, Range, Scored
from metaloc.compiling import announce_compiling
from metaloc_pmedian.interchange import build_tables, descend
from metaloc_pmedian.problem import PMedian
from metaloc_pmedian.tree import Ints

SWAPS_BETWEEN_CLOCK_CHECKS = 10


@metaloc.initialiser(problems="pmedian")
def random_medians(context: Context[PMedian]) -> Ints:
    """Draw p nodes at random."""
    return context.problem.random_solution(context.rng)


def _compile() -> None:
    with announce_compiling("the fast interchange"):
        descend(build_tables(np.zeros((1, 1)), 1), np.arange(1), 0)


@metaloc.move(problems="pmedian", prepare=_compile)
def fast_interchange(medians: Ints, context: Context[PMedian]) -> Scored | None:
    """Swap a median for another node, always the best swap, until none helps."""
    problem = context.problem
    medians, improved = problem.copy(medians), False
    if medians.shape != (problem.medians,) or medians.min() < 0 or medians.max() >= problem.size:
        raise ValueError("the medians must be p node indices")  # the kernel checks no bounds
    while True:
        total, swaps = descend(problem.tables, medians, SWAPS_BETWEEN_CLOCK_CHECKS)
        improved |= swaps > 0
        if swaps < SWAPS_BETWEEN_CLOCK_CHECKS or context.expired():
            return context.score(medians, Evaluation(total)) if improved else None


@metaloc.perturbation(problems="pmedian")
def relocate(medians: Ints, context: Context[PMedian], most: Annotated[int, Ge(1), Range(2, 30)] = 8) -> Ints:
    """Move up to `most` random medians to random other nodes."""
    rng, medians = context.rng, medians.copy()
    for node in rng.integers(context.problem.size, size=rng.integers(1, most + 1)):
        if node not in medians:
            medians[rng.integers(len(medians))] = node
    return medians
