"""A plan that someone wrote as a table."""

from pathlib import Path

import numpy as np

from metaloc.files import read_table
from metaloc_mcflp.io.names import Names, report_repeats
from metaloc_mcflp.io.scenario.site_terms import read_levels
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance


def read_schedule(instance: Instance, path: Path) -> Plan:
    """Each row of a table gives a site its level from that period on. Other sites stay as they are."""
    labels, table = instance.labels, read_table(path, ("period", "site", "level"))
    periods = Names("period", labels.periods).column(table, "period")
    sites = Names("site", labels.site_ids).column(table, "site")
    for row in (row for row, text in enumerate(table.texts("level")) if not text):
        table.report(row, "level", "empty. Name the highest service, or write closed.")
    levels = read_levels(table, "level", Names("service", labels.services))
    report_repeats(table, "site", list(zip(periods.tolist(), sites.tolist(), strict=True)))
    table.findings.raise_any()
    plan = instance.status_quo()
    for row in np.argsort(periods):
        plan[sites[row], periods[row] :] = levels[row]
    return plan
