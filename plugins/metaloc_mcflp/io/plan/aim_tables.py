"""A plan's fairness and its futures as tables."""

import numpy as np

from metaloc_mcflp.evaluation.futures import NO_REGRET
from metaloc_mcflp.evaluation.valuation import Valuation
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.standards_text import groups_text
from metaloc_mcflp.model.access import lowest_access, sum_by_group
from metaloc_mcflp.model.aims import EACH_AREA, FEW_GROUPS
from metaloc_mcflp.model.arrays import Floats, Ints, Plan
from metaloc_mcflp.model.instance import Instance

UNGROUPED = "(none)"
FIFTHS = np.linspace(0, 1, 6)


def _numbers(texts: list[str]) -> Floats | None:
    """NaN for an empty text, and None unless all others are numbers."""
    try:
        return np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None


def _column_groups(texts: list[str], may_bin: bool) -> tuple[list[str], Ints]:
    """In order. Numbers with many values make five groups of about as many areas each."""
    numbers = _numbers(texts)
    if numbers is None or not np.isfinite(numbers).any():
        names = sorted(set(texts), key=lambda text: (not text, text.casefold()))
    elif may_bin and len(set(texts)) > FEW_GROUPS:
        edges = np.unique(np.quantile(numbers[np.isfinite(numbers)], FIFTHS[1:], method="lower"))
        fifth = np.where(np.isfinite(numbers), np.searchsorted(edges, numbers), len(edges))
        spans = [f"{numbers[fifth == at].min():.6g} to {edge:.6g}" for at, edge in enumerate(edges)]
        return [*spans, UNGROUPED], fifth
    else:
        names = sorted(set(texts), key=lambda text: float(text or "inf"))
    place = {name: index for index, name in enumerate(names)}
    return [name or UNGROUPED for name in names], np.array([place[text] for text in texts])


def shown_groups(instance: Instance) -> dict[str, tuple[list[str], Ints]]:
    """For each column that is reported: the names of its groups, and each area's group."""
    of_standards = [each.by for each in instance.standards if each.by is not None and each.by != EACH_AREA]
    texts, reported = instance.area_columns or {}, dict.fromkeys([*of_standards, *instance.report_by])
    return {column: _column_groups(texts[column], may_bin=column not in of_standards) for column in reported}


def groups(instance: Instance, served: Floats, access: Floats, served_before: Floats | None) -> Rows:
    """Coverage and access for each group, period and service with demand. The arrays are shaped like the demand."""
    counts = [instance.demand, served, instance.demand * access, served if served_before is None else served_before]
    rows: Rows = []
    for column, (names, group) in shown_groups(instance).items():
        totals = sum_by_group(np.array(counts).transpose(0, 1, 3, 2), group, len(names)).transpose(3, 1, 2, 0)
        for at, period, service in np.argwhere(totals[..., 0] > 0):
            demand, got, reached, got_before = totals[at, period, service].tolist()
            key = {"period": instance.labels.periods[period], "service": instance.labels.services[service]}
            figures = {"demand": demand, "served": got, "share": got / demand, "access": reached / demand}
            figures |= {} if served_before is None else {"served_by_status_quo": got_before}
            rows.append(
                {"column": column, "group": names[at]} | key | {name: round(figures[name], 6) for name in figures}
            )
    return rows


def standards(instance: Instance, plan: Plan) -> Rows:
    """Each standard beside the lowest access that it covers."""
    labels, rows = instance.labels, []
    for each in instance.standards:
        access, row, group = lowest_access(instance, each, plan)
        where = [] if row is None else [group, labels.services[row.service], labels.periods[row.period]]
        rows.append(
            {
                "service": "each" if each.service is None else labels.services[each.service],
                "for": groups_text(each.by),
                "from": labels.periods[each.first],
                "standard %": 100.0 * each.share,
                "lowest access %": 100 * access,
                "where": ", ".join(filter(None, where)),
            }
        )
    return rows


def futures(instance: Instance, valuation: Valuation, plan: Plan) -> Rows:
    """The plan's objective in each future, and under `aim: regret` its shortfall from the best known there."""
    rows: Rows = []
    for index, future in enumerate(instance.futures):
        value, weight = valuation.evaluators[index].exact(plan).objective, float(valuation.weights.of_future[index])
        rows.append({"future": future.name, "chance %": 100 * float(instance.probabilities[index]), "objective": value})
        if valuation.weights.is_regret:
            best, regret = (NO_REGRET / weight, NO_REGRET - weight * value) if weight else (0.0, 0.0)
            rows[-1] |= {"best known": best, "regret %": round(regret, 9)}
    return rows
