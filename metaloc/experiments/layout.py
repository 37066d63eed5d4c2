"""From stored runs to the rows of results.csv. It needs no config, so that an unfinished folder can be read."""

from dataclasses import dataclass, field
from typing import Any

from metaloc.contracts.problem import KnownValues
from metaloc.experiments.anytime import add_primal_integrals, course_of
from metaloc.experiments.gaps import add_gaps
from metaloc.experiments.store import short_message

FIRST_COLUMNS = ("instance", "search", "seed", "objective", "feasible", "gap_percent", "reference", "reference_kind")
FROM_RESULT = ("seed", "objective", "feasible", "bound", "status", "seconds", "iterations", "evaluations", "sense")
#: A row holds its run's course under this key, until the table is made.
_COURSE = "course of the run"

Row = dict[str, Any]


@dataclass
class Layout:
    #: Every planned run's file, in the order of the table.
    files: list[str]
    #: The further columns of each instance and of each search.
    instances: dict[str, Row] = field(default_factory=dict)
    searches: dict[str, Row] = field(default_factory=dict)
    references: dict[str, float] = field(default_factory=dict)
    #: By instance, the best known value and bound that its problem gives.
    known: dict[str, tuple[float, float | None]] = field(default_factory=dict)

    def row(self, record: dict[str, Any], file: str) -> Row:
        """One line, before its gap is known. A problem's column never replaces one of ours."""
        row = {key: record[key] for key in ("instance", "search", *FROM_RESULT)}
        row["seconds_to_best"] = record["trace"][-1][0] if record["trace"] else None
        row["cpu_seconds"] = record.get("cpu_seconds")
        for extra in (self.searches.get(row["search"]), self.instances.get(row["instance"]), record.get("measures")):
            row |= {key: value for key, value in (extra or {}).items() if key not in row}
        return row | {"message": short_message(record), "file": file, _COURSE: course_of(record)}

    def table(self, rows: dict[str, Row]) -> list[Row]:
        """`rows` are by file, and may lack some."""
        ordered = [dict(rows[file]) for file in self.files if file in rows]
        known = {name: KnownValues(*values) for name, values in self.known.items()}
        add_gaps(ordered, {row["instance"]: row["sense"] for row in ordered}, self.references, known)
        add_primal_integrals(ordered, [row.pop(_COURSE) for row in ordered])
        return ordered
