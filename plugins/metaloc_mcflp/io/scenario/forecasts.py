"""Which tables the demand comes from, for the scenario and for each of its futures."""

from collections.abc import Callable

import numpy as np

from metaloc.files import Document, Table
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.demand import Axes, has_periods, read_demand, value_columns
from metaloc_mcflp.io.scenario.schema import Scenario, Source, WrittenFuture
from metaloc_mcflp.io.scenario.sources import Sources, use_index_as
from metaloc_mcflp.io.scenario.totals import leave_out_rows_of
from metaloc_mcflp.model.arrays import Floats

_COLUMNS = ("area", "service", "period", "demand", "growth")


def heads_demand(periods: Names, services: Names) -> Callable[[str], bool]:
    return lambda text: periods.heads(text) or services.heads(text)


class Forecasts:
    def __init__(self, scenario: Scenario, document: Document, sources: Sources, listed: Axes, areas: Table) -> None:
        """`listed` has all the areas that their table had before any were left out."""
        self._scenario, self._sources, self._listed, self._areas = scenario, sources, listed, areas
        self._table = areas if scenario.demand is None else self._open(scenario.demand, document.at("demand"))
        self._suppressed = (scenario.demand or scenario.areas).suppressed

    def _open(self, source: Source, written: Document) -> Table:
        periods, areas, services = self._listed
        hints = {"numeric": ["demand"], "is_label": heads_demand(periods, services), "is_id": areas.has}
        table = self._sources.read(source, written, _COLUMNS, (), **hints)
        if not table.has("area") and table.has("id"):
            table.aliases["area"] = "id"
        use_index_as(table, "area")
        return table.where(source.where)

    def _read(
        self, table: Table, areas: Names, growth: float | None, suppressed: float | None, own_rates: bool = True
    ) -> Floats:
        axes = self._listed._replace(areas=areas)
        if table is self._areas:
            return read_demand(table, "id", axes, growth, suppressed, own_rates)
        for names, listed in zip(axes, self._listed, strict=True):
            leave_out_rows_of(table, names.kind, names, listed)
        return read_demand(table, "area", axes, growth, suppressed, own_rates)

    def rough(self) -> Floats:
        """For each row of the areas, its demand as far as that can be read. Faults are reported later."""
        table, amounts = self._table, np.zeros(len(self._table))
        for column in value_columns(table, self._listed.periods, self._listed.services):
            amounts += table.rough_numbers(column)
        if table is self._areas:
            return amounts
        ids = Names("area", self._areas.peek("id"))
        rows = np.array([ids.find(text) for text in table.peek("area")], np.int64)
        return np.bincount(rows[rows >= 0], amounts[rows >= 0], len(self._areas)).astype(float)

    def own(self, areas: Names) -> Floats:
        return self._read(self._table, areas, self._scenario.growth, self._suppressed)

    def of_future(self, areas: Names, future: WrittenFuture, written: Document) -> Floats:
        """A future's rate of growth also replaces the rates in the scenario's table."""
        if future.demand is None:
            if has_periods(self._table, self._listed):
                raise written.at("growth").error("the demand is given by period. Give this future a `demand` table.")
            return self._read(self._table, areas, future.growth, self._suppressed, own_rates=False)
        table = self._open(future.demand, written.at("demand"))
        inherited = None if has_periods(table, self._listed) else self._scenario.growth
        return self._read(table, areas, inherited if future.growth is None else future.growth, future.demand.suppressed)
