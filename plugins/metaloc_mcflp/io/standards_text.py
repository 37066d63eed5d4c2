"""Missed and impossible standards, in the planner's words."""

import math
from collections.abc import Callable

from metaloc_mcflp.model.access import Floors, Row
from metaloc_mcflp.model.aims import EACH_AREA
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

#: For a row: the most access that was found within the budgets, and a bound on that.
MostAccess = Callable[[Row], tuple[float, float]]

MOST_NAMED = 3
WHAT_TO_TRY = (
    "To meet it, give `solve` a longer --time-limit, or --certify 60 to seek a plan or a proof that there is none. "
    "`metaloc least-budget` finds the money that the standards need, and `metaloc fairness` what the budgets allow."
)


def groups_text(by: str | None) -> str:
    return {None: "the whole region", EACH_AREA: "each area"}.get(by, f"each {by}")


def _group_text(by: str | None, name: str) -> str:
    return "the whole region" if by is None else f"{'area' if by == EACH_AREA else by} '{name}'"


def _percent(share: float, up: bool = False) -> str:
    """Rounded away from the standard, or for a bound upwards, so that the sentence stays true."""
    return f"{(math.ceil if up else math.floor)(round(1000 * share, 4)) / 10:g}%"


def _need(instance: Instance, floors: Floors, row: Row) -> str:
    labels = instance.labels
    future = f" of the future '{instance.futures[row.future].name}'" if instance.futures else ""
    when = f"in period {labels.periods[row.period]}{future}"
    share = f"{100 * floors.share[row]:.6g}%"
    return f"{_group_text(*floors.names[row.group])} needs {share} access to {labels.services[row.service]} {when}"


def _and_more(count: int) -> str:
    return f" Further such groups: {count - MOST_NAMED:,}." if count > MOST_NAMED else ""


def beyond_reach(instance: Instance, floors: Floors) -> str:
    """Why no budget could meet the standards, or nothing."""
    if not (missed := floors.beyond_reach()):
        return ""
    parts = [
        f"{_need(instance, floors, row)}, but the most that could be reached is {_percent(most)}"
        for row, most in list(missed.items())[:MOST_NAMED]
    ]
    advice = "Lower the standard, add sites, or let people travel further."
    return f"A standard is impossible even with every site open: {'; '.join(parts)}.{_and_more(len(missed))} {advice}"


def missed_standards(instance: Instance, plan: Plan, floors: Floors, most_access: MostAccess) -> str:
    """The plan's worst misses, each with what the budgets allow. Nothing if it meets every standard."""
    missed, sentences = floors.missed(plan), []
    for row, access in list(missed.items())[:MOST_NAMED]:
        found, bound = most_access(row)
        need = _need(instance, floors, row)
        most = _percent(found) if bound - found < 5e-4 else f"between {_percent(found)} and {_percent(bound, up=True)}"
        if bound * floors.people[row] < floors.wanted[row]:
            return (
                f"A standard is impossible within the budgets: {need}, but the most that could be reached is {most}. "
                "Lower the standard, let it start later, or raise the budgets."
            )
        sentences.append(f"{need} and gets {_percent(access)} (with all the money it could get {most})")
    return f"A standard is missed: {'; '.join(sentences)}.{_and_more(len(missed))} {WHAT_TO_TRY}" if sentences else ""
