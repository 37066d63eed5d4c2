"""Which tables the demand comes from, for the scenario and for each of its futures, and whether they agree."""

from collections.abc import Callable
from typing import Any

import numpy as np

from metaloc import some_of
from metaloc.files import Document, Table
from metaloc_mcflp.io.instance.file import LARGEST
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.demand.table import COLUMNS, Axes, DemandTable, Forecast
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.schema import Scenario, Source
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.spans import keep_where
from metaloc_mcflp.model.arrays import Floats


def heads_demand(axes: Axes) -> Callable[[str], bool]:
    return lambda text: axes.periods.heads(text) or axes.services.heads(text)


def _lacking_text(is_lacking: np.ndarray, areas: Names, services: Names) -> str:
    """`is_lacking` is areas × services."""
    names = []
    for area in np.flatnonzero(is_lacking.any(axis=1)):
        own = [services.ids[service] for service in np.flatnonzero(is_lacking[area])]
        names.append(f"'{areas.ids[area]}'" + (f" ({', '.join(own)})" if len(own) < len(services) else ""))
    return f"the area{'s' * (len(names) > 1)} {some_of(names)}"


class Forecasts:
    def __init__(
        self, scenario: Scenario, document: Document, sources: Sources, axes: Axes, areas: Known, rows: Table
    ) -> None:
        """`areas` may still have totals among them. `rows` is their table, with all its rows for each area."""
        self._scenario, self._document, self._sources, self._axes = scenario, document, sources, axes
        self._futures = list(zip(scenario.futures, document.at("futures").items(), strict=True))
        self._own: DemandTable | None = None
        if scenario.demand is not None:
            self._own = self._open(scenario.demand, document.at("demand"), areas)
        else:
            table = DemandTable(rows, scenario.areas, document.at("areas"), axes)
            table.join(areas, "id")
            if table.amounts or not any(future.demand for future in scenario.futures):
                table.require_demand()
                self._own = table
        #: Without a table of the scenario's own, those of the futures are opened now, to show which areas are totals.
        self._opened: dict[int, DemandTable] = {}
        for index, (future, written) in enumerate(self._futures if self._own is None else ()):
            if future.demand is None:
                raise written.error("this future has no demand. Give it, or the scenario, a `demand` table.")
            self._opened[index] = self._open(future.demand, written.at("demand"), areas)

    def _open(self, source: Source, written: Document, areas: Known) -> DemandTable:
        periods, services, _ = self._axes
        hints: dict[str, Any] = {"numeric": ["demand"], "is_label": heads_demand(self._axes), "is_id": areas.ids.has}
        table = self._sources.read(source, written, COLUMNS, amounts=[*services.ids, *periods.ids], **hints)
        demand = DemandTable(keep_where(table, source.where, written.at("where")), source, written, self._axes)
        demand.require_demand()
        demand.join(areas)
        return demand

    @property
    def has_own(self) -> bool:
        """Whether the scenario has demand of its own, beside that of its futures."""
        return self._own is not None

    def rough(self, areas: Known) -> Floats:
        """Each area's demand as far as that can be read. Faults are reported later."""
        return (self._own or self._opened[0]).rough(areas)

    def _within_limit(self, forecast: Forecast, areas: Names, written: Document) -> Forecast:
        for period, area, _ in np.argwhere(~(forecast.demand <= LARGEST))[:1]:
            raise written.error(
                f"the demand of area '{areas.ids[area]}' passes the limit of {LARGEST:g} in period "
                f"{self._axes.periods.ids[period]}. Check the growth and the rates: three percent is 0.03."
            )
        return forecast

    def own(self, areas: Known, listed: Names) -> Forecast | None:
        """None if only the futures have demand. `listed` has all the areas before any were left out."""
        if self._own is None:
            return None
        growth = self._scenario.growth
        written = self._document.at("growth" if growth else "demand" if self._scenario.demand else "areas")
        return self._within_limit(self._own.read(areas, listed, growth), areas.ids, written)

    def _of_future(self, index: int, areas: Known, listed: Names) -> Forecast | None:
        """None if it keeps the scenario's demand. Its rate of growth also replaces those in the scenario's table."""
        future, written = self._futures[index]
        if future.demand is not None:
            table = self._opened.get(index) or self._open(future.demand, written.at("demand"), areas)
            inherited = None if table.has_periods else self._scenario.growth
            forecast = table.read(areas, listed, inherited if future.growth is None else future.growth)
        elif future.growth is None or self._own is None:
            return None
        elif self._own.has_periods:
            raise written.at("growth").error("the demand is given by period. Give this future a `demand` table.")
        else:
            forecast = self._own.read(areas, listed, future.growth, own_rates=False)
        return self._within_limit(forecast, areas.ids, written)

    def of_futures(self, own: Forecast | None, areas: Known, listed: Names) -> list[Floats | None]:
        """None for a future that keeps the scenario's demand. An area with demand in any table needs it in each."""
        found = [self._of_future(index, areas, listed) for index in range(len(self._futures))]
        if found:
            self._sources.findings.raise_any()  # a refused row would show as a gap
        forecasts = [each for each in (own, *found) if each]
        has_demand = np.any([each.demand.any(axis=0) for each in forecasts], axis=0)
        for (future, written), forecast in zip(self._futures, found, strict=True):
            if (used := forecast or own) and (is_lacking := has_demand & ~used.is_given).any():
                raise written.error(
                    f"in the future '{future.name}', {used.table.source} has no rows for "
                    f"{_lacking_text(is_lacking, areas.ids, self._axes.services)}, though another forecast has demand "
                    "there. Add the rows, with 0 if there is no demand."
                )
        for each in forecasts[:1]:
            if not (each.is_given.all() or self._sources.findings.messages):
                lacking = _lacking_text(~each.is_given, areas.ids, self._axes.services)
                each.table.note(
                    f"no rows for {lacking}, so the demand there is taken as 0. If it is not, add the rows."
                )
        return [None if each is None else each.demand for each in found]
