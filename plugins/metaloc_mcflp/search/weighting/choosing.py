"""What raising and lowering share: how one row of levels is chosen from many."""

from metaloc.compiling import subroutine
from metaloc.compiling.random import uniform
from metaloc_mcflp.model import rules as level_rules
from metaloc_mcflp.search.weighting.state import NONE, State

#: Rates within this share of each other are equal, and the site that changed longest ago is then taken.
TIE = 1e-9

legalise_row = subroutine(level_rules.legalise_row)


@subroutine
def beats(state: State, rate: float, site: int, best_rate: float, best: int) -> bool:
    """Whether this site is a better choice than the best so far. A lower rate is better."""
    margin = TIE * abs(rate)
    if best == NONE or rate < best_rate - margin:
        return True
    return bool(rate <= best_rate + margin and state.sites[site].changed < state.sites[best].changed)


@subroutine
def blurred(state: State, rate: float) -> float:
    return rate * (1 - uniform(state.random)) if state.status.is_noisy else rate


@subroutine
def keep_row(state: State) -> None:
    for period in range(len(state.row)):
        state.best_row[period] = state.row[period]
