"""The columns by which areas are grouped, for standards and for the report."""

from metaloc import did_you_mean
from metaloc.files import Document, Table, fold, is_missing, whole_number
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.schema import Scenario
from metaloc_mcflp.model.aims import EACH_AREA, FEW_GROUPS, Standard

#: Without `groups`, the report takes no more than this many columns.
MOST_UNASKED = 6


def _values(cells: list[str]) -> list[str]:
    """Spellings that differ only in case and spacing are one group, under the first of them."""
    first: dict[str, str] = {}
    tidy = {cell: "" if is_missing(cell) else " ".join(whole_number(cell).split()) for cell in dict.fromkeys(cells)}
    spelt = {cell: first.setdefault(text.casefold(), text) for cell, text in tidy.items()}
    return [spelt[cell] for cell in cells]


class AreaColumns:
    def __init__(self, tables: list[Table]) -> None:
        """Each table has a row for each area, and the first is that of the areas."""
        self._tables = tables
        self.kept: dict[str, list[str]] = {}
        for table in tables:
            for position, heading in enumerate(table.header):
                is_idle = (
                    heading and position not in table.used and list(map(fold, table.header)).count(fold(heading)) == 1
                )
                if is_idle and fold(heading) not in map(fold, self.kept):
                    values = _values(table.peek(position))
                    if 1 < len(set(values)) <= max(2, len(values) / 2):  # otherwise it describes areas, not groups
                        self.kept[heading] = values

    def find(self, written: Document) -> str:
        """The heading of the column that the scenario names."""
        name = str(written.data)
        for table in self._tables:
            if table.has(name):
                table.used.setdefault(table.index(name), "group")
                self.kept[table.heading(name)] = _values(table.peek(name))
                return table.heading(name)
        headings = [heading for table in self._tables for heading in table.header if heading]
        raise written.error(f"the areas have no column '{name}'. {did_you_mean(name, headings)}")

    def for_report(self, written: Document) -> tuple[str, ...]:
        if written.data is not None:
            return tuple(dict.fromkeys(map(self.find, written.items())))
        few = [heading for heading, values in self.kept.items() if len(set(values)) <= FEW_GROUPS][:MOST_UNASKED]
        return tuple(self.find(written.holding(heading)) for heading in few)

    def for_standard(self, written: Document) -> str | None:
        areas = self._tables[0]
        if written.data is None:
            return None
        if fold(written.data) in (EACH_AREA, fold(areas.heading("id"))):
            return EACH_AREA
        heading = self.find(written)
        if not any(self.kept[heading]):
            raise written.error(f"the column '{heading}' is empty, so there are no groups. Fill it in.")
        if blank := self.kept[heading].count(""):
            areas.note(f"'{heading}' is empty for {blank:,} of the areas, so its standards leave those out.")
        return heading


def read_standards(
    scenario: Scenario, written: Document, columns: AreaColumns, periods: Names, services: Names
) -> tuple[Standard, ...]:
    return tuple(
        Standard(
            each.share,
            None if each.service is None else services.index(each.service, entry.at("service")),
            columns.for_standard(entry.at("by")),
            0 if each.first is None else periods.index(each.first, entry.at("from")),
        )
        for each, entry in zip(scenario.standards, written.items(), strict=True)
    )
