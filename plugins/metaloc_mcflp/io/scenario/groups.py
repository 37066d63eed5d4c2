"""The columns by which areas are grouped, for standards and for the report."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from metaloc import did_you_mean
from metaloc.files import Document, Table, fold, is_missing, whole_number
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.schema import Scenario
from metaloc_mcflp.model.aims import EACH_AREA, FEW_GROUPS, Standard

#: Without `groups`, the report takes no more than this many columns.
MOST_UNASKED = 6
#: The heading of a column that counts people: an age, a band of ages or a year, or a word for people.
_COUNT = re.compile(
    r"([a-z]|(ages?|aged|years?|y_ge|y_lt|over|under)_?)?\d+(_?(to_)?\d+)?(_?(\+|plus|years?|and|or|over|under))*"
    r"|(.*_)?(pop|population|residents|people|persons|males?|females?|men|women|households|count|total|all_ages)"
    r"(_?\d.*)?"
)


def counts_people(heading: str) -> bool:
    """Whether a column of numbers with this heading holds counts, which neither name nor group the areas."""
    return len(heading) < 200 and bool(_COUNT.fullmatch(fold(heading)))


def _are_numbers(texts: Iterable[str]) -> bool:
    return all(is_missing(text) or re.fullmatch(r"[-+]?[\d.,\s]+(e[-+]?\d+)?%?", text, re.I) for text in texts)


def _values(cells: list[str]) -> list[str]:
    """Spellings that differ only in case and spacing are one group, under the first of them.

    Among numbers, a word such as NA is an empty cell. Among names it is a name: NA is the province of Naples.
    """
    distinct, first = dict.fromkeys(cells), dict[str, str]()
    are_names = not _are_numbers(distinct)
    spelt = {}
    for cell in distinct:
        is_empty = is_missing(cell) and not (are_names and cell.isalpha())
        text = "" if is_empty else " ".join(whole_number(cell).split())
        spelt[cell] = first.setdefault(text.casefold(), text)
    return [spelt[cell] for cell in cells]


def _free_columns(table: Table) -> Iterator[int]:
    """The positions of the columns that could hold groups, since they have a name and no other meaning."""
    headings = Counter(map(fold, table.header))
    geometry = table.index("geometry") if table.has("geometry") else None
    for position, heading in enumerate(table.header):
        is_free = heading and table.used.get(position, "where") == "where" and position != geometry
        is_count = counts_people(heading) and _are_numbers(set(table.peek(position)))
        if is_free and not is_count and headings[fold(heading)] == 1:
            yield position


class AreaColumns:
    def __init__(self, tables: list[Table]) -> None:
        """Each table has a row for each area, and the first is that of the areas."""
        self._tables = tables
        #: The columns that a later question, such as `fairness --by`, may name.
        self.kept: dict[str, list[str]] = {}
        self._unasked: list[str] = []
        self._of_standards: list[str] = []
        for table in tables:
            for position in _free_columns(table):
                heading, values = table.header[position], _values(table.peek(position))
                count = len(set(values))
                is_own_to_each_area = count == len(values) > FEW_GROUPS
                if not any(values) or is_own_to_each_area or fold(heading) in map(fold, self.kept):
                    continue
                self.kept[heading] = values
                if position not in table.used and 1 < count <= min(FEW_GROUPS, max(2, len(values) / 2)):
                    self._unasked.append(heading)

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
        few = dict.fromkeys([*self._unasked, *self._of_standards])
        return tuple(self.find(written.holding(heading)) for heading in list(few)[:MOST_UNASKED])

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
        for word in filter(is_missing, dict.fromkeys(filter(None, self.kept[heading]))):
            areas.note(f"'{word}' is a group of '{heading}'. If it stands for no group, empty those cells.")
        if len(set(self.kept[heading])) <= FEW_GROUPS:
            self._of_standards.append(heading)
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
