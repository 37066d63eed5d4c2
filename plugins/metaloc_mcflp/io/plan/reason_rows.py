"""The reasons for a plan as flat tables, for CSV files and the workbook."""

from typing import Any

from metaloc_mcflp.io.plan.plan_tables import SCHEDULE_COLUMNS, Rows
from metaloc_mcflp.io.plan.reason_tables import Reasons
from metaloc_mcflp.model.instance import Labels

STEP_COLUMNS = (*SCHEDULE_COLUMNS, "people_lost")
CANDIDATE_COLUMNS = ("site", "name", "period", "level", "instead_of", "people_lost")
_FIGURES = ("people_lost", "objective_lost", "extra_cost")


def _breakdown(labels: Labels, outcome: dict[str, Any]) -> dict[str, Any]:
    """The people lost in each period, and in the last one by service."""
    row: dict[str, Any] = {}
    for word, names, key in (("in", labels.periods, "period"), ("for", labels.services, "service")):
        if len(names) > 1:
            values = outcome.get(f"people_lost_by_{key}") or [None] * len(names)
            row |= {f"people_lost {word} {name}": value for name, value in zip(names, values, strict=True)}
    return row


def step_rows(labels: Labels, reasons: Reasons) -> Rows:
    rows = []
    for step in reasons.steps:
        without, substitute = step["without"] or {}, step["substitute"] or {}
        row = {key: step[key] for key in SCHEDULE_COLUMNS}
        row |= {key: without.get(key) for key in ("people_lost", "objective_lost")}
        row |= {key: step[key] for key in ("load", "capacity", "load_period")}
        row |= {f"substitute_{key}": substitute.get(key) for key in ("site", "name", "action", "level", *_FIGURES)}
        row |= {"note": step["note"]} | _breakdown(labels, without)
        loads = {each["service"]: each for each in step["loads"]}
        for name in labels.services if len(labels.services) > 1 else ():
            row |= {f"{key} for {name}": loads.get(name, {}).get(key) for key in ("load", "capacity")}
        rows.append(row)
    return rows


def candidate_rows(labels: Labels, reasons: Reasons) -> Rows:
    return [
        {key: each[key] for key in (*CANDIDATE_COLUMNS, *_FIGURES, "note")}
        | {"instead_of": "; ".join(each["instead_of"])}
        | _breakdown(labels, each)
        for each in reasons.passed_over
    ]
