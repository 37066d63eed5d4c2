"""How a scenario's tables were understood, before anything is solved."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import InputError, columns, some_of
from metaloc.files import Table
from metaloc_mcflp.io.instance.checks import check_instance
from metaloc_mcflp.io.scenario.reading import ScenarioReader
from metaloc_mcflp.io.scenario.sources import idle_columns
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting


@dataclass
class Inspection:
    #: For each table: its role, file, header row, rows, columns used and ignored, and notes.
    tables: list[dict[str, Any]]
    #: For each period, the demand by service.
    demand: list[dict[str, Any]] = field(default_factory=list)
    total_demand: float | None = None
    reach: dict[str, Any] = field(default_factory=dict)
    #: Why the scenario does not load, if it does not. The tables are then those read so far.
    fault: str = ""
    #: For each way to travel: its name, its unit, and how it is measured. The plan is made with the first.
    travel: list[dict[str, str]] = field(default_factory=list)

    def text(self) -> str:
        parts = list(map(_table_text, self.tables))
        if not self.fault:
            parts.append(f"Total demand: {self.total_demand:,.10g}\n{columns(self.demand)}")
            parts += [_travel_text(self.travel)] if self.travel else []
            parts.append(_reach_text(self.reach))
        return "\n\n".join(parts)


def _describe(role: str, table: Table, is_whole: bool) -> dict[str, Any]:
    return {
        "role": role,
        "file": table.source,
        "header_row": table.header_row or None,
        "header": table.header,
        "rows": len(table),
        "used": {table.heading(position): table.used[position] for position in sorted(table.used)},
        "ignored": idle_columns(table) if is_whole else [],
        "notes": [note for note in table.notes if not note.startswith("columns not read")],
    }


def _table_text(table: dict[str, Any]) -> str:
    header = (
        f"header in row {table['header_row']}, {table['rows']:,} rows"
        if table["header_row"]
        else f"{table['rows']:,} features"
    )
    by_meaning: dict[str, list[str]] = {}
    for heading, meaning in table["used"].items():
        by_meaning.setdefault(meaning, []).append(heading)
    used = [meaning if found == [meaning] else f"{meaning} ({some_of(found)})" for meaning, found in by_meaning.items()]
    lines = [f"{table['role']}: {table['file']}", header]
    lines += [f"{word}: {', '.join(items)}" for word, items in (("used", used), ("ignored", table["ignored"])) if items]
    return "\n  ".join(lines + [f"note: {note}" for note in table["notes"]])


def _travel_text(travels: list[dict[str, str]]) -> str:
    first, *others = travels
    lines = [f"only reported, as '{each['name']}': {each['how']}" for each in others]
    return "\n  ".join([f"Travel: {first['how']}", *lines])


def _reach(instance: Instance) -> dict[str, Any]:
    reach, labels, demand = instance.reach, instance.labels, instance.demand.sum(axis=(0, 2))
    sites_of = np.bincount(reach.area, minlength=instance.areas)
    areas_of = np.bincount(reach.site, minlength=instance.sites)
    return {
        "areas": instance.areas,
        "sites": instance.sites,
        "pairs": len(reach.share),
        "median_sites_of_an_area": float(np.median(sites_of)),
        "share_of_demand": float(demand[sites_of > 0].sum() / (demand.sum() or 1.0)),
        "unreached_areas": [labels.area_ids[area] for area in np.flatnonzero(sites_of == 0)],
        "idle_sites": [labels.site_ids[site] for site in np.flatnonzero(areas_of == 0)],
    }


def _reach_text(reach: dict[str, Any]) -> str:
    lines = [
        f"Reach: {reach['pairs']:,} pairs of {reach['areas']:,} areas and {reach['sites']:,} sites",
        f"sites in reach of the median area: {reach['median_sites_of_an_area']:g}",
        f"demand in reach of some site: {reach['share_of_demand']:.1%}",
    ]
    lists = {"areas that no site reaches": reach["unreached_areas"], "sites that reach no area": reach["idle_sites"]}
    return "\n  ".join(lines + [f"{words}: {some_of(ids)}" for words, ids in lists.items() if ids])


def inspect_scenario(path: str | Path) -> Inspection:
    """Read a scenario and say how. A fault in its tables is returned with what was understood before it."""
    if Path(path).suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: not a scenario. Give the .yaml file that names the tables.")
    reader = ScenarioReader(Path(path))
    try:
        instance = reader.read()
        check_instance(instance, Path(path))
    except InputError as error:
        return Inspection([_describe(*each, is_whole=False) for each in reader.sources.tables], fault=str(error))
    labels, totals = instance.labels, instance.demand.sum(axis=1).tolist()
    demand = [
        {"period": period} | dict(zip(labels.services, row, strict=True))
        for period, row in zip(labels.periods, totals, strict=True)
    ]
    tables = [_describe(*each, is_whole=True) for each in reader.sources.tables]
    travels = (instance.setting or Setting()).travels
    travel = [{"name": each.name, "unit": each.unit, "how": each.how} for each in travels]
    return Inspection(tables, demand, float(instance.demand.sum()), _reach(instance), travel=travel)
