"""The sites, from one table or from several, each with its own columns and coordinate system."""

import difflib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from metaloc import InputError
from metaloc.files import Document, Table, fold, is_missing
from metaloc_mcflp.io.names import Names, read_ids
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.places.coordinates import read_coordinates
from metaloc_mcflp.io.scenario.places.listing import read_places
from metaloc_mcflp.io.scenario.places.positions import Places
from metaloc_mcflp.io.scenario.schema import SiteSource
from metaloc_mcflp.io.scenario.site_terms import RULES, TERMS
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.model.arrays import Floats


class _Part(NamedTuple):
    table: Table
    source: SiteSource
    written: Document

    def ids(self) -> list[str]:
        return [self.source.prefix + name for name in read_ids(self.table, "site").ids]

    def name(self, row: int) -> str:
        name = self.table.rows[row][self.table.index("name")] if self.table.has("name") else ""
        return "" if is_missing(name) else fold(name)

    @property
    def says_what_exists(self) -> bool:
        return self.source.existing is not None or self.table.has("existing")


def _warn_of_idle_columns(sites: Table) -> None:
    """The table of sites may hold any other columns, but these two kinds were surely meant to count."""
    for header in sites.header:
        close = difflib.get_close_matches(fold(header), RULES, n=1, cutoff=0.8)
        if fold(header) in TERMS:
            advice = "Costs and capacities by site go in the table under `overrides`."
        elif close and not sites.has(close[0]):
            advice = f"Did you mean '{close[0]}'?"
        else:
            continue
        sites.note(f"the column '{header}' is not read. {advice}")


def _leave_out_repeats(parts: list[_Part]) -> None:
    """A site that stands in two tables counts once, and as existing if either says so. Two sites need two ids."""
    owners: dict[str, tuple[_Part, str]] = {}
    for part in sorted(parts, key=lambda each: not each.says_what_exists):
        own = {name: part.name(row) for row, name in enumerate(part.ids())}
        part.table.findings.raise_any()
        for name in (name for name in own if name in owners):
            other, other_name = owners[name]
            if other.table.source != part.table.source and not (own[name] and own[name] == other_name):
                advice = entry_with(part.written, prefix=f"{Path(part.source.file).stem}-")
                raise InputError(
                    f"{part.table.source}: the id '{name}' also stands in {other.table.source}. If they are one site, "
                    f"give both the same name. If not, set this table's ids apart, as in {advice}."
                )
        part.table.leave_out(np.array([name in owners for name in own], bool), "as sites of another table", "id")
        owners = {name: (part, shown) for name, shown in own.items()} | owners


class Sites:
    def __init__(self, sources: Sources, given: list[SiteSource], written: Document) -> None:
        parts, listed = [], list[str]()
        for source, entry in zip(given, written.items(), strict=True):
            table, ids = read_places(sources, source, entry, RULES)
            _warn_of_idle_columns(table)
            parts.append(_Part(table, source, entry))
            listed += [source.prefix + name for name in ids]
        if len(parts) > 1:
            _leave_out_repeats(parts)
        self.parts = [part for part in parts if part.table] or parts
        self._ids = [part.ids() for part in self.parts]
        #: All the ids that the tables had before `where`.
        self.listed = Names("site", list(dict.fromkeys(listed)))
        tables, _, entries = zip(*self.parts, strict=True)
        self.known = Known.of(Names("site", [name for ids in self._ids for name in ids]), tables, entries)

    def coordinates(self, areas: Places, for_travel: bool) -> tuple[Floats | None, Floats | None, bool]:
        """As `read_coordinates` gives them, with all the sites in the system of the areas."""
        found: list[tuple[Floats | None, Floats | None, bool]] = []
        for part, ids in zip(self.parts, self._ids, strict=True):
            if found:
                part.table.findings.raise_any()  # or the faults of the areas would be listed again
            found.append(read_coordinates(areas, Places(part.table, part.source.crs, ids), for_travel))
        area_xy, _, geographic = found[0]
        usable = [xy for _, xy, is_on_globe in found if xy is not None and is_on_globe == geographic]
        if len(usable) == len(found):
            return area_xy, np.vstack(usable), geographic
        if usable:
            odd = next(
                part for part, each in zip(self.parts, found, strict=True) if each[1] is None or each[2] != geographic
            )
            fault = "its sites have no positions in the system of the other tables. Give them some, or state its `crs`."
            if for_travel:
                raise InputError(f"{odd.table.source}: {fault}")
            odd.table.note(f"there will be no map: {fault}")
        return area_xy, None, geographic
