"""One table of demand, read into an array for the scenario's periods, areas and services."""

import re
from typing import NamedTuple

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.instance.file import LARGEST
from metaloc_mcflp.io.names import UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.demand.columns import find_amounts, no_demand
from metaloc_mcflp.io.scenario.demand.rows import parts_of, refuse_differing_rows
from metaloc_mcflp.io.scenario.joins.choice import find_key
from metaloc_mcflp.io.scenario.joins.keys import Key, Known
from metaloc_mcflp.io.scenario.joins.leftovers import Leftovers
from metaloc_mcflp.io.scenario.joins.repeats import combined
from metaloc_mcflp.io.scenario.schema import Service, Source
from metaloc_mcflp.io.scenario.spans import rows_where
from metaloc_mcflp.io.scenario.totals import leave_out_rows_of
from metaloc_mcflp.model.arrays import Floats, Ints

COLUMNS = ("area", "service", "period", "demand", "growth")
#: The headings under which offices publish the years of a projection.
_YEAR = re.compile(r"((calendar|projection|mid)_)?(year|jahr|jaar|ann[eé]e|año|anno|time|time_period)")


class Axes(NamedTuple):
    periods: Names
    services: Names
    #: The scenario's entry for each service, and where it is written.
    terms: list[tuple[Service, Document]]


class Forecast(NamedTuple):
    #: periods × areas × services
    demand: Floats
    #: areas × services: whether the table has any row for it.
    is_given: np.ndarray
    table: Table


class DemandTable:
    """`join` comes first, and then `read`."""

    def __init__(self, table: Table, source: Source, written: Document, axes: Axes) -> None:
        self.table, self._source, self._written, self._axes = table, source, written, axes
        self.amounts = find_amounts(table, source, written, axes.periods, axes.services)
        self._column, self._is_by_name = 0, False
        #: Whether a row was refused. Gaps are then not worth a message of their own.
        self._has_doubt = False

    @property
    def has_periods(self) -> bool:
        return self.table.has("period") or self.amounts[0].period is not None

    def require_demand(self) -> None:
        if not self.amounts:
            raise no_demand(self.table, self._written, self._axes.periods, self._axes.services)

    def _taken(self) -> set[int]:
        """The columns whose meaning is settled."""
        named = [self.table.index(ours) for ours in COLUMNS[1:] if self.table.has(ours)]
        return {*named, *(at for each in self.amounts for at in each.columns)}

    def join(self, areas: Known, ours: str = "area") -> None:
        """Find the column that names the areas. In the areas' own table, `ours` is `id`."""
        if ours == "id":
            self._column = self.table.index("id")
        else:
            geometry = [self.table.index("geometry")] if self.table.has("geometry") else []
            key = find_key(self.table, ours, areas, self._written, {*self._taken(), *geometry})
            self._column, self._is_by_name = key.column or 0, key.is_by_name
        if self.amounts and not self.has_periods:
            self._take_years_for_periods()

    def _take_years_for_periods(self) -> None:
        """A projection's column of years needs no `columns`, if an area has several and periods are among them."""
        table = self.table
        for at in (at for at, heading in enumerate(table.header) if _YEAR.fullmatch(fold(heading))):
            areas, years = table.peek(self._column), table.peek(at)
            varies = len(set(zip(areas, years, strict=True))) > len(set(areas))
            if varies and any(map(self._axes.periods.has, set(years))):
                table.aliases["period"] = table.header[at]
                table.note(f"the column '{table.header[at]}' is taken for the periods.", warn=False)
                return

    def _key(self, areas: Known) -> Key:
        key = Key.of(self.table, self._column, areas)
        return key.by_name() if self._is_by_name else key

    def rough(self, areas: Known) -> Floats:
        """Each area's demand as far as it can be read, without a note. Faults are reported later."""
        amounts = sum(self.table.rough_numbers(at) for each in self.amounts for at in each.columns)
        if self.table is areas.tables[0]:
            return np.asarray(amounts)
        rows = self._key(areas).places
        return np.bincount(rows[rows >= 0], np.asarray(amounts)[rows >= 0], len(areas.ids)).astype(float)

    def _keep_our_areas(self, areas: Known, listed: Names) -> Ints:
        """Leave out the rows of other areas, and return the area of each that stays."""
        table = self.table
        if table is areas.tables[0]:
            return np.arange(len(table))
        leave_out_rows_of(table, self._column, self._key(areas).names, listed)
        key = self._key(areas)
        left = Leftovers(table, key, "demand", is_even=True)
        if "" in key.texts:
            left.report("", areas.ids.unknown(""))
        is_refused = left.report_doubt()
        if left.strangers and left.absent and not is_refused:
            left.report_mismatch("Use the same ids in both tables, or add rows with 0 if there is no demand.")
            is_refused = True
        if is_refused or "" in key.texts:
            self._has_doubt = True
            table.keep(key.places != UNKNOWN)
        else:
            left.leave_out_strangers()
        return np.compress(key.places != UNKNOWN, key.places)

    def _keep_our_periods(self, area: Ints) -> Ints:
        table, periods = self.table, self._axes.periods
        if not table.has("period"):
            return area
        texts, codes = table.coded("period")
        if missing := sorted(set(range(len(periods))) - set(map(periods.find, texts))):
            shown = f" The table has {some_of(texts)}." if texts else ""
            raise InputError(f"{table.source}: period {periods.ids[missing[0]]} is missing. Give its demand.{shown}")
        is_other = np.array([bool(text) and not periods.has(text) for text in texts], bool)[codes]
        table.leave_out(is_other, "as unused, since the scenario has no such period", "period", warn=False)
        return np.compress(~is_other, area)

    def _service_of_rows(self) -> Ints | None:
        """None where a row holds for every service."""
        table, (_, services, terms) = self.table, self._axes
        if self.amounts[0].service is not None:
            return None
        if table.has("service"):
            return services.column(table, "service")
        if len(services) > 1 and (unrated := [term.name for term, _ in terms if term.rate is None and not term.where]):
            raise InputError(
                f"{table.source}: no column 'service'. Add one, or a column for each service. If the table counts "
                f"people, give each service the share of them who need it, as in `rate: 5%`. "
                f"'{unrated[0]}' has no `rate`."
            )
        return None

    def _report_repeats(self, rows: Ints, keys: Ints) -> None:
        table = self.table
        free = [at for at, heading in enumerate(table.header) if heading and at not in {self._column, *self._taken()}]
        periods = None if self.has_periods else self._axes.periods
        refuse_differing_rows(table, rows, keys, free, periods, self._written)
        of_rows = np.full(len(table), UNKNOWN)
        of_rows[rows] = keys
        report_repeats(table, self._column, [(key,) for key in of_rows.tolist()])

    def _missing_parts(self, rows: Ints, cells: Ints, term: Service) -> Floats:
        """Check that the rows of each area and period add up. Returns what the absent ones add, at the first row."""
        table, added = self.table, np.zeros(len(rows))
        where = {table.index(column): value for column, value in (self._source.where | term.where).items()}
        taken = {self._column, *self._taken()}
        parts, summed = parts_of(table, rows, cells, {at: where[at] for at in where if at not in taken})
        keys = combined(cells, parts)
        if len(np.unique(keys)) < len(rows):
            self._report_repeats(rows, keys)
            return added
        _, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
        lacking = parts.max(initial=0) + 1 - counts
        if lacking.any() and self._source.suppressed is not None:
            table.note(f"each missing row of a sum is read as {self._source.suppressed:g}, as `suppressed` says.")
            added[firsts] = lacking * self._source.suppressed
        elif lacking.any() and not self._has_doubt:
            first = firsts[np.argmax(lacking > 0)]
            other = rows[np.isin(parts, parts[cells == cells[first]], invert=True)][0]
            part = " and ".join(f"{table.heading(at)} '{table.rows[other][at]}'" for at in summed)
            table.report(
                int(rows[first]),
                self._column,
                f"'{table.rows[rows[first]][self._column]}' has no row for {part}, as others have. Add the rows that "
                f"are missing, or say what they count as: {entry_with(self._written, suppressed=0)}.",
            )
        return added

    def _report_gaps(self, given: np.ndarray, areas: Names, is_listed: np.ndarray) -> None:
        """An area or service with no rows at all has no demand. One that skips a period is a slip."""
        table, (periods, services, _) = self.table, self._axes
        absent = np.asarray(~given.any(axis=(1, 2)))
        for period in np.flatnonzero(absent):
            table.findings.add(table.source, f"period {periods.ids[period]} is missing. Give its demand.")
        for service in np.flatnonzero(~given.any(axis=(0, 1))):
            table.findings.add(table.source, f"the service '{services.ids[service]}' is missing. Give its demand.")
        is_due = given.any(axis=0) | (is_listed & ~given.any(axis=(0, 2)))[:, None]
        for period, area, service in np.argwhere(~given & is_due & ~absent[:, None, None]) if self.has_periods else ():
            table.findings.add(
                f"{table.source}, column 'period'",
                f"period {periods.ids[period]} is missing for area '{areas.ids[area]}' and service "
                f"'{services.ids[service]}'. Add a row, with 0 if there is no demand.",
            )

    def _growth(self, growth: float | None, own_rates: bool) -> Floats:
        table = self.table
        if self.has_periods and (growth is not None or table.has("growth")):
            raise InputError(
                f"{table.source}: demand is given by period and also has a growth rate. Keep one of the two."
            )
        if own_rates and table.has("growth"):
            return table.numbers("growth", -1, 1, blank=growth or 0.0, percent=True)
        return np.full(len(table), growth or 0.0)

    def _sum(self, columns: tuple[int, ...]) -> Floats:
        table, total = self.table, np.zeros(len(self.table))
        for at in columns:
            total += table.numbers(at, 0, LARGEST, counts=True, whole=True, suppressed=self._source.suppressed)
            table.used[at] = "demand"
        return total

    def _add_up(
        self, area: Ints, period: Ints, service: Ints | None, growth: Floats, areas: int
    ) -> tuple[Floats, np.ndarray]:
        """From each row's area, period, service and growth: the demand, and which of its cells have a row."""
        table, (periods, services, terms) = self.table, self._axes
        sums = {columns: self._sum(columns) for columns in dict.fromkeys(each.columns for each in self.amounts)}
        shape = (len(periods), areas, len(services))
        demand, given = np.zeros(shape), np.zeros(shape, bool)
        missing: dict[bytes, Floats] = {}  # services often share their rows, which are then checked once
        for index, (term, written) in enumerate(terms):
            is_own = (period != UNKNOWN) & rows_where(table, term.where, written.at("where"))
            rows = np.flatnonzero(is_own if service is None else is_own & (service == index))
            if rows.tobytes() not in missing:
                missing[rows.tobytes()] = self._missing_parts(rows, period[rows] * areas + area[rows], term)
            for each in (each for each in self.amounts if each.service in (None, index)):
                people = sums[each.columns][rows] + missing[rows.tobytes()] * len(each.columns)
                values = people if term.rate is None else people * term.rate
                for step in range(1 if self.has_periods else len(periods)):
                    cells = np.ravel_multi_index((period[rows] + (each.period or 0) + step, area[rows], index), shape)
                    with np.errstate(over="ignore", invalid="ignore"):  # the caller checks the limit
                        np.add.at(demand.ravel(), cells, values * (1 + growth[rows]) ** step)
                    given.ravel()[cells] = True
        return demand, given

    def read(self, areas: Known, listed: Names, growth: float | None, own_rates: bool = True) -> Forecast:
        """A table without periods gives the first one, and later ones grow from it.

        `listed` has all the areas that their table had before any were left out. With `own_rates`, a row's rate of
        growth in the table comes before `growth`.
        """
        table, (periods, services, _) = self.table, self._axes
        self._has_doubt = bool(table.findings.messages)
        for names in (periods, services):
            if table.has(names.kind) and table is not areas.tables[0]:
                leave_out_rows_of(table, names.kind, names, names)
        area = self._keep_our_areas(areas, listed)
        is_listed = np.bincount(area, minlength=len(areas.ids)) > 0
        area = self._keep_our_periods(area)
        period = periods.column(table, "period") if table.has("period") else np.zeros(len(table), np.int64)
        service = self._service_of_rows()
        self._has_doubt |= UNKNOWN in period or (service is not None and UNKNOWN in service)
        demand, given = self._add_up(area, period, service, self._growth(growth, own_rates), len(areas.ids))
        if not self._has_doubt:
            self._report_gaps(given, areas.ids, is_listed)
        return Forecast(demand, np.asarray(given.any(axis=0)), table)
