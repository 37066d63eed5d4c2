"""A scenario's tables, each read with its options."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from metaloc import Findings, did_you_mean, some_of
from metaloc.files import Document, OsmExtract, Table, beside, fold, read_table
from metaloc_mcflp.io.scenario.roads.tagged import read_tagged
from metaloc_mcflp.io.scenario.schema import PlaceSource, Source, Span
from metaloc_mcflp.io.scenario.spans import position_of

_SYNONYMS = {
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "geometry": ("wkt", "geom", "the_geom", "wkt_geom", "wkb_geometry"),
}


def _stated_columns(
    source: Source, written: Document, columns: Sequence[str], amounts: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """The file's heading for each of our `columns` that is renamed, and the headings that are named for demand."""
    known, aliases, counts = {fold(column): column for column in columns}, {}, list[str]()
    for ours, theirs in source.columns.items():
        name, entry = known.get(fold(ours)), written.at("columns", ours)
        if name is None and fold(ours) not in map(fold, amounts):
            raise entry.error(f"unknown column. {did_you_mean(ours, [*columns, *amounts])}")
        if isinstance(theirs, str) and name:
            aliases[name] = theirs
        elif name not in (None, "demand"):
            raise entry.error("name one column. Only demand can be the sum of several.")
        elif isinstance(theirs, Span):
            counts += filter(None, (theirs.first, theirs.last))
        else:
            counts += [theirs] if isinstance(theirs, str) else theirs
    return aliases, counts


class Sources:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.findings = Findings()
        #: The tables so far, each with its key in the scenario.
        self.tables: list[tuple[str, Table]] = []

    def read(
        self,
        source: Source,
        written: Document,
        columns: Sequence[str],
        others: Sequence[str] = (),
        *,
        amounts: Sequence[str] = (),
        numeric: Sequence[str] = (),
        **hints: Any,
    ) -> Table:
        """`columns` may be renamed in the YAML, and `others` also show the header. `hints` go to `read_table`.

        The YAML may also name columns for the `amounts`, the services and periods. The caller finds and adds those.
        """
        aliases, counts = _stated_columns(source, written, columns, amounts)
        file = beside(self.path, source.file)
        if not file.is_file():
            raise written.error(f"no such file: {file}. Paths are relative to the scenario.")
        if isinstance(source, PlaceSource) and source.tags:
            table = read_tagged(file, source.tags, [*source.where, *aliases.values()], self.findings)
            table.aliases = aliases
        elif OsmExtract.is_named_like_one(file):
            raise written.error(
                f"an OpenStreetMap extract is no table. It can give `travel: {{roads: {source.file}, mode: walk}}`, "
                f"and `sites: {{file: {source.file}, tags: {{amenity: [library, community_centre]}}}}`."
            )
        else:
            table = read_table(
                file,
                [*columns, *others, *counts],
                numeric=[*numeric, *counts],
                encoding=source.encoding,
                aliases=aliases,
                sheet=source.sheet or source.layer,
                decimal=source.decimal,
                findings=self.findings,
                header=source.header,
                **hints,
            )
        self.tables.append((str(written.keys[0]), table))
        if "demand" in aliases:
            table.aliases["demand"] = table.header[position_of(table, aliases["demand"])]
        for ours in aliases:
            table.index(ours)
        for ours in _SYNONYMS.keys() & set(columns):
            if not table.has(ours):
                table.aliases[ours] = next(filter(table.has, _SYNONYMS[ours]), ours)
        return table

    def note_idle_columns(self) -> None:
        for _, table in self.tables:
            idle = [each for each in idle_columns(table) if not any(f"'{each}'" in note for note in table.notes)]
            if idle:
                table.note(f"columns not read: {some_of(idle)}.", warn=False)


def idle_columns(table: Table) -> list[str]:
    """Those that were not read, but for empty ones without a name."""
    idle = [position for position in range(len(table.header)) if position not in table.used]
    return [table.heading(position) for position in idle if table.header[position] or any(table.peek(position))]
