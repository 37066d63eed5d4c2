"""The hooks through which the p-median problem registers."""

from typing import Any

from metaloc import hookimpl


@hookimpl
def metaloc_problems() -> list[Any]:
    from metaloc_pmedian.problem import PMedian

    return [PMedian]


@hookimpl
def metaloc_neighbourhoods() -> list[Any]:
    from metaloc_pmedian.neighbourhoods import Jump, Shift

    return [Shift, Jump]


@hookimpl
def metaloc_initialisers() -> list[Any]:
    from metaloc_pmedian.search import random_medians

    return [random_medians]


@hookimpl
def metaloc_moves() -> list[Any]:
    from metaloc_pmedian.search import fast_interchange

    return [fast_interchange]


@hookimpl
def metaloc_perturbations() -> list[Any]:
    from metaloc_pmedian.search import relocate

    return [relocate]


@hookimpl
def metaloc_formulations() -> list[Any]:
    from metaloc_pmedian.exact import Radius

    return [Radius]
