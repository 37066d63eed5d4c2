"""A run judged by its whole course: the primal integral, and the time to a target."""

import math
from collections.abc import Sequence
from typing import Any

from metaloc.contracts.problem import sign_of
from metaloc.experiments.store import FAILED
from metaloc.experiments.summary import grouped

#: (seconds, objective) for each new best.
Course = Sequence[tuple[float, float]]


def course_of(record: dict[str, Any]) -> Course:
    """The seconds and the objective of each new best in a stored run. A run that failed or found nothing has none."""
    if not record["feasible"] or record["status"] in FAILED:
        return []
    points = [(seconds, objective) for seconds, _, objective in record["trace"]]
    # The last best gets its exact value, where the search saw an estimate.
    return [*points[:-1], (points[-1][0] if points else record["seconds"], record["objective"])]


def _primal_gap(objective: float, best: float, sense: str) -> float:
    scale = max(abs(objective), abs(best))
    return max(-1.0, min(1.0, sign_of(sense) * (objective - best) / scale)) if scale else 0.0


def primal_integral(course: Course, best: float, sense: str, horizon: float) -> float:
    """Berthold's measure, in seconds: the area under the gap to `best`, which is 1 until there is a solution.

    A run that ends early keeps its last gap until the horizon. Beating `best` counts below 0.
    """
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, objective in course:
        if seconds >= horizon:
            break
        area, since, gap = area + gap * (seconds - since), seconds, _primal_gap(objective, best, sense)
    return area + gap * (horizon - since)


def time_to_target(course: Course, best: float, sense: str, percent: float) -> float:
    """The seconds until the run was within so many percent of `best`, or infinity."""
    allowed = abs(best) * percent / 100
    return next((seconds for seconds, value in course if sign_of(sense) * (value - best) <= allowed), math.inf)


def best_value(rows: Sequence[dict[str, Any]], sense: str) -> float | None:
    """For one instance's rows: the best that any of them reached, or its reference if that is better and no bound."""
    values = [row["objective"] for row in rows if row["feasible"]]
    values += [row["reference"] for row in rows[:1] if row.get("reference_kind") not in (None, "bound")]
    return min(values, key=lambda value: sign_of(sense) * value, default=None)


def add_primal_integrals(rows: list[dict[str, Any]], courses: Sequence[Course]) -> None:
    """Give each row its `primal_integral`, after `add_gaps`. An instance's runs all count until the longest ends."""
    course_by_row = {id(row): course for row, course in zip(rows, courses, strict=True)}
    for own in grouped(rows, ["instance"]).values():
        sense, horizon = own[0]["sense"], max(row["seconds"] for row in own)
        best = best_value(own, sense) or 0.0
        for row in own:
            row["primal_integral"] = max(0.0, primal_integral(course_by_row[id(row)], best, sense, horizon))
