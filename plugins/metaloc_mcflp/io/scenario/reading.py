"""A scenario and its tables, read into an Instance."""

from pathlib import Path
from typing import Any

import numpy as np

from metaloc.files import Table, beside, companions, read_versioned
from metaloc_mcflp.io.names import Names, distinct, read_ids
from metaloc_mcflp.io.scenario import site_terms, totals
from metaloc_mcflp.io.scenario.demand.forecasts import Forecasts, heads_demand
from metaloc_mcflp.io.scenario.demand.table import Axes
from metaloc_mcflp.io.scenario.futures import mean_demand, read_budget, read_futures
from metaloc_mcflp.io.scenario.groups import AreaColumns, read_standards
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.places.boundaries import joined, require_all
from metaloc_mcflp.io.scenario.places.listing import one_row_each, read_places, refuse_feature_numbers
from metaloc_mcflp.io.scenario.places.outlines import read_boundaries
from metaloc_mcflp.io.scenario.places.positions import Places
from metaloc_mcflp.io.scenario.places.sites import Sites
from metaloc_mcflp.io.scenario.schema import FORMAT, Scenario, TravelSource
from metaloc_mcflp.io.scenario.setting import read_setting
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.spans import keep_where
from metaloc_mcflp.io.scenario.travel import attraction
from metaloc_mcflp.io.scenario.travel.modes import Modes, Positions
from metaloc_mcflp.model.aims import Future
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance, Labels, check_size


class ScenarioReader:
    """`sources` holds the tables that were read, also after a fault."""

    def __init__(self, path: Path) -> None:
        self.path, self.sources = path, Sources(path)
        self.document = read_versioned(path, FORMAT)
        self.scenario = self.document.validate(Scenario)
        self.periods = distinct("period", self.scenario.periods, self.document.at("periods"))
        names = [service.name for service in self.scenario.services]
        self.services = distinct("service", names, self.document.at("services"))
        terms = list(zip(self.scenario.services, self.document.at("services").items(), strict=True))
        self._axes = Axes(self.periods, self.services, terms)
        self._has_travel_table = isinstance(self.scenario.travel, TravelSource)

    def _area_rows(self) -> tuple[Table, Names]:
        """The table of areas, and all the ids that it listed before `where`."""
        scenario, written = self.scenario, self.document.at("areas")
        hints: dict[str, Any] = {"is_label": heads_demand(self._axes)} if scenario.demand is None else {}
        columns, amounts = ("service", "period", "demand", "growth"), [*self.services.ids, *self.periods.ids]
        table, listed = read_places(self.sources, scenario.areas, written, columns, amounts=amounts, **hints)
        if scenario.demand or scenario.boundaries or self._has_travel_table:
            refuse_feature_numbers(table, written)
        return table, Names("area", listed)

    def _areas(self, rows: Table) -> tuple[Known, Forecasts]:
        """The areas without the totals among them, and the tables of their demand."""
        scenario, entries = self.scenario, [self.document.at("areas")]
        holds_demand = scenario.demand is None or scenario.demand.file == scenario.areas.file
        table = one_row_each(rows) if holds_demand else rows
        if not table:
            read_ids(table, "area")
            self.sources.findings.raise_any()
        with_totals = Known.of(Names("area", table.peek("id")), [table], entries)
        forecasts = Forecasts(scenario, self.document, self.sources, self._axes, with_totals, rows)
        totals.leave_out_totals(table, lambda: forecasts.rough(with_totals))
        return Known.of(read_ids(table, "area"), [table], entries), forecasts

    def _sites(self) -> Sites:
        sites = Sites(self.sources, self.scenario.sites, self.document.at("sites"))
        for part in sites.parts if self._has_travel_table or self.scenario.overrides else ():
            refuse_feature_numbers(part.table, part.written)
        return sites

    def _demand(self, forecasts: Forecasts, areas: Known, listed: Names) -> tuple[Floats, tuple[Future, ...]]:
        own = forecasts.own(areas, listed)
        futures = read_futures(self.scenario, self.document, forecasts.of_futures(own, areas, listed))
        return mean_demand(futures) if own is None else own.demand, futures

    def _area_places(self, areas: Known, is_idle: np.ndarray) -> tuple[Places, Places | None]:
        """Where the areas' positions come from, and where their outlines do. An idle area has no demand."""
        source, written = self.scenario.boundaries, self.document.at("boundaries")
        own = Places(areas.tables[0], self.scenario.areas.crs, areas.ids.ids, is_idle)
        if source is None:
            return own, own if own.has_shapes else None
        table = keep_where(self.sources.read(source, written, ("id", "geometry")), source.where, written.at("where"))
        has_positions = own.has_lon_lat or own.has_points
        is_needed = not (has_positions or self._has_travel_table)
        outlines = Places(joined(table, areas, written, is_needed), source.crs, areas.ids.ids, is_idle)
        if is_needed:
            require_all(outlines.table, areas.ids, is_idle)
        return own if has_positions else outlines, outlines

    def _site_fields(self, sites: Sites) -> dict[str, Any]:
        """The Instance's costs, capacities and rules."""

        def is_key(text: str) -> bool:
            return any(names.has(text) for names in (sites.listed, self.services, self.periods))

        overrides, columns = [], site_terms.KEYS + site_terms.TERMS
        for source, written in zip(self.scenario.overrides, self.document.at("overrides").items(), strict=True):
            table = self.sources.read(source, written, columns, numeric=site_terms.TERMS, is_id=is_key)
            if keep_where(table, source.where, written.at("where")).has("site"):
                totals.leave_out_rows_of(table, "site", sites.known.ids, sites.listed)
            overrides.append(table)
        terms = site_terms.read_terms(self.scenario, overrides, self.periods, sites.known.ids, self.services)
        tables = [(part.table, part.written.at("existing")) for part in sites.parts]
        return terms | site_terms.read_rules(tables, self.periods, self.services)

    def _area_fields(self, areas: Known, outlines: Places | None, positions: Positions) -> dict[str, Any]:
        """The Instance's outlines, groups and standards."""
        scenario, document, (area_xy, _, geographic) = self.scenario, self.document, positions
        shapes = None
        if outlines is not None and area_xy is not None:
            shapes = read_boundaries(outlines, areas.ids, area_xy, geographic)
        if outlines and scenario.boundaries and shapes is None:
            outlines.table.note("it gives the map no outlines. That takes polygons, which lie around the positions.")
        columns = AreaColumns([*areas.tables, *([outlines.table] if outlines and scenario.boundaries else [])])
        standards = read_standards(scenario, document.at("standards"), columns, self.periods, self.services)
        report_by = columns.for_report(document.at("groups"))
        return {
            "boundaries": shapes,
            "standards": standards,
            "report_by": report_by,
            "area_columns": columns.kept or None,
        }

    def read(self) -> Instance:
        scenario, document, periods, services = self.scenario, self.document, self.periods, self.services
        budget = read_budget(scenario.budget, len(periods), document.at("budget"))
        attraction.check_attraction(scenario.attraction, document.at("attraction"))
        area_rows, listed_areas = self._area_rows()
        sites = self._sites()
        areas, forecasts = self._areas(area_rows)
        shape = len(areas.ids), len(sites.known.ids)
        if 0 in shape:
            self.sources.findings.raise_any()
        check_size(str(self.path), len(periods), *shape, len(services), len(scenario.futures))

        demand, futures = self._demand(forecasts, areas, listed_areas)
        each_demand = [demand, *(future.demand for future in futures if future.demand is not None)]
        is_idle = ~np.any([each.any(axis=(0, 2)) for each in each_demand], axis=0)
        area_places, outlines = self._area_places(areas, is_idle)
        positions = Positions(*sites.coordinates(area_places, for_travel=not self._has_travel_table))
        modes = Modes(scenario, document, self.sources, (areas, sites.known), positions)
        trips, travel, provenance = modes.first()
        travels = (travel, *modes.others(travel))
        site_fields = self._site_fields(sites)
        self.sources.findings.raise_any()
        area_fields = self._area_fields(areas, outlines, positions)

        is_reached = np.bincount(trips.area, minlength=shape[0]) > 0
        totals.warn_of_unnamed_totals(areas.tables[0], demand[0].sum(axis=1), is_reached)
        self.sources.note_idle_columns()
        folder_name = self.path.resolve().parent.name
        instance = Instance(
            demand=demand,
            attractiveness=attraction.attractiveness(trips, scenario.attraction, shape),
            budget=budget,
            service_weight=np.array([service.weight for service in scenario.services]),
            **site_fields,
            **area_fields,
            demand_xy=positions.area_xy,
            site_xy=positions.site_xy,
            geographic=positions.geographic,
            names=Labels(
                periods.ids, services.ids, areas.ids.ids, areas.labels, sites.known.ids.ids, sites.known.labels
            ),
            about={"title": scenario.name or (folder_name if self.path.stem == "scenario" else self.path.stem)},
            futures=futures,
            aim=scenario.aim,
            provenance=provenance,
            overlap=scenario.attraction.overlap,
        )
        if warning := attraction.overlap_warning(scenario.attraction, trips, instance, self._has_travel_table):
            sites.known.tables[0].note(warning)
        return instance.with_changes(setting=read_setting(scenario, document, instance, travels, forecasts.has_own))


def table_files(path: Path) -> list[Path]:
    scenario = read_versioned(path, FORMAT).validate(Scenario)
    written = [source.file for source in scenario.sources()] + ([scenario.basemap] if scenario.basemap else [])
    files = [beside(path, file) for file in written]
    return [*files, *(part for file in files for part in companions(file))]


def read_scenario(path: Path) -> Instance:
    return ScenarioReader(path).read()
