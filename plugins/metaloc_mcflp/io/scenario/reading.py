"""A scenario and its tables, read into an Instance."""

import difflib
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc.files import Table, beside, companions, fold, is_missing, read_versioned
from metaloc_mcflp.io.names import Names, distinct, read_ids
from metaloc_mcflp.io.scenario import site_terms, totals
from metaloc_mcflp.io.scenario.demand import Axes
from metaloc_mcflp.io.scenario.forecasts import Forecasts, heads_demand
from metaloc_mcflp.io.scenario.futures import read_budget, read_futures
from metaloc_mcflp.io.scenario.groups import AreaColumns, read_standards
from metaloc_mcflp.io.scenario.places.boundaries import joined, read_boundaries, require_all
from metaloc_mcflp.io.scenario.places.coordinates import Places, read_coordinates
from metaloc_mcflp.io.scenario.roads.reading import CREDIT, read_roads
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.schema import FORMAT, PlaceSource, Scenario, TravelSource
from metaloc_mcflp.io.scenario.sources import Sources, use_index_as
from metaloc_mcflp.io.scenario.travel import attraction, pairs
from metaloc_mcflp.io.scenario.travel.matrix import read_matrix
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import Trips, sampled_trips, trips_within
from metaloc_mcflp.model.instance import Instance, Labels, check_size
from metaloc_mcflp.model.provenance import Provenance

_COORDINATES = ("lat", "lon", "x", "y")
_PLACE = ("id", "name", *_COORDINATES, "geometry")
_RULES = ("existing", "forced", "forced_from", "ruled_out")
_NUMERIC = (*_COORDINATES, "latitude", "longitude", "demand")


def _shown_names(table: Table, ids: Names) -> list[str]:
    names = table.texts("name") if table.has("name") else ids.ids
    return [fallback if is_missing(name) else name for name, fallback in zip(names, ids.ids, strict=True)]


def _warn_of_idle_columns(sites: Table) -> None:
    """The table of sites may hold any other columns, but these two kinds were surely meant to count."""
    for header in sites.header:
        close = difflib.get_close_matches(fold(header), _RULES, n=1, cutoff=0.8)
        if fold(header) in site_terms.TERMS:
            advice = "Costs and capacities by site go in the table under `overrides`."
        elif close and not sites.has(close[0]):
            advice = f"Did you mean '{close[0]}'?"
        else:
            continue
        sites.note(f"the column '{header}' is not read. {advice}")


class ScenarioReader:
    """`sources` holds the tables that were read, also after a fault."""

    def __init__(self, path: Path) -> None:
        self.path, self.sources = path, Sources(path)
        self.document = read_versioned(path, FORMAT)
        self.scenario = self.document.validate(Scenario)
        self.periods = distinct("period", self.scenario.periods, self.document.at("periods"))
        names = [service.name for service in self.scenario.services]
        self.services = distinct("service", names, self.document.at("services"))

    def _place_table(self, key: str, columns: tuple[str, ...]) -> tuple[Table, Names]:
        """The table, and all the ids that it listed before `where`."""
        source, has_demand = getattr(self.scenario, key), key == "areas" and self.scenario.demand is None
        hints: dict[str, Any] = {"is_label": heads_demand(self.periods, self.services)} if has_demand else {}
        table = self.sources.read(source, self.document.at(key), columns, numeric=_NUMERIC, **hints)
        use_index_as(table, "id")
        if not table.has("id"):
            example = next(filter(None, table.header), "...")
            raise InputError(
                f"{table.source}: no column 'id' among {', '.join(filter(None, table.header)):.300}. "
                f"Name yours as in `{key}: {{file: {source.file}, columns: {{id: {example}}}}}`."
            )
        listed = Names(key.removesuffix("s"), list(dict.fromkeys(table.peek("id"))))
        return table.where(source.where), listed

    def _travel(self, source: TravelSource, ids: tuple[Names, Names], tables: tuple[Table, Table]) -> Trips:
        areas, sites = ids
        table = self.sources.read(
            source,
            self.document.at("travel"),
            ("area", "site", "time"),
            pairs.HEADINGS,
            numeric=pairs.TIME_HEADINGS,
            is_label=functools.cache(lambda text: sites.heads(text) or areas.heads(text)),
            is_id=lambda text: areas.has(text) or sites.has(text),
            least_names=2,
        ).where(source.where)
        doubted = {row[each.index("id")] for each in tables for row in each.subheads} - {""}
        if not pairs.is_list(table):
            trips = read_matrix(table, areas, sites, source.rows, doubted)
        elif source.rows:
            raise self.document.at("travel", "rows").error("this table is a list. Name its `columns` instead.")
        else:
            shown = Names("area", _shown_names(tables[0], areas)), Names("site", _shown_names(tables[1], sites))
            trips = pairs.read_list(table, ids, shown, doubted)
        if not len(trips.length):
            table.findings.add(table.source, "no travel times, so no site reaches anyone. Fill in the table.")
        self._check_units(table, trips, len(areas))
        return trips

    def _straight_trips(self, table: Table, area_xy: Floats | None, site_xy: Floats | None, geographic: bool) -> Trips:
        if area_xy is None or site_xy is None:
            raise self.document.at("travel").error(
                "give a travel table, or in both tables the columns lat and lon, or x and y, or a geometry."
            )
        if not (np.isfinite(area_xy).all() and np.isfinite(site_xy).all()):
            self.sources.findings.raise_any()
        self._check_units(table, sampled_trips(area_xy, site_xy, geographic), len(area_xy))
        place = self.document.at("attraction").place
        return trips_within(place, area_xy, site_xy, self.scenario.attraction.cutoff, geographic)

    def _check_units(self, table: Table, trips: Trips, areas: int) -> None:
        mismatch = attraction.unit_mismatch(self.scenario.attraction, trips, areas)
        if mismatch and not self.sources.findings.messages:
            table.note(mismatch)

    def _overrides(self, sites: Names, listed: Names) -> list[Table]:
        tables = []
        for source, written in zip(self.scenario.overrides, self.document.at("overrides").items(), strict=True):
            columns = site_terms.KEYS + site_terms.TERMS
            table = self.sources.read(source, written, columns, numeric=site_terms.TERMS, is_id=self._is_key(listed))
            totals.leave_out_rows_of(table.where(source.where), "site", sites, listed)
            tables.append(table)
        return tables

    def _is_key(self, sites: Names) -> Callable[[str], bool]:
        return lambda text: any(names.has(text) for names in (sites, self.services, self.periods))

    def _area_places(self, area_table: Table, areas: Names) -> tuple[Places, Places | None]:
        """Where the areas' positions come from, and where their outlines do."""
        own, source = Places(area_table, self.scenario.areas.crs), self.scenario.boundaries
        if source is None:
            return own, own if area_table.has("geometry") else None
        table = self.sources.read(source, self.document.at("boundaries"), ("id", "geometry")).where(source.where)
        outlines = Places(joined(table, areas), source.crs)
        if own.has_lon_lat or own.has_points:
            return own, outlines
        if not isinstance(self.scenario.travel, TravelSource):
            require_all(outlines.table, areas)
        return outlines, outlines

    def read(self) -> Instance:
        scenario, document, periods, services = self.scenario, self.document, self.periods, self.services
        budget = read_budget(scenario.budget, len(periods), document.at("budget"))
        attraction.check_attraction(scenario.attraction, document.at("attraction"))
        area_table, listed_areas = self._place_table("areas", (*_PLACE, "demand", "growth", *services.ids))
        site_table, listed_sites = self._place_table("sites", _PLACE + _RULES)
        forecasts = Forecasts(scenario, document, self.sources, Axes(periods, listed_areas, services), area_table)
        if area_table:
            totals.leave_out_totals(area_table, forecasts.rough)
        areas, sites = read_ids(area_table, "area"), read_ids(site_table, "site")
        if not (areas and sites):
            self.sources.findings.raise_any()
        check_size(str(self.path), len(periods), len(areas), len(sites), len(services))
        _warn_of_idle_columns(site_table)

        positions, outlines = self._area_places(area_table, areas)
        site_places = Places(site_table, scenario.sites.crs)
        for_travel = not isinstance(scenario.travel, TravelSource)
        area_xy, site_xy, geographic = coordinates = read_coordinates(positions, site_places, for_travel)
        has_tags = any(isinstance(source, PlaceSource) and source.tags for source in scenario.sources())
        provenance = Provenance(CREDIT) if has_tags else None
        if scenario.travel is None:
            trips = self._straight_trips(area_table, area_xy, site_xy, geographic)
        elif isinstance(scenario.travel, Roads):
            tables, cutoff = (area_table, site_table), scenario.attraction.cutoff
            travel, provenance = read_roads(scenario.travel, document, (areas, sites), tables, coordinates, cutoff)
            trips = travel.trips
            self._check_units(area_table, travel.with_nearest(), len(areas))
        else:
            trips = self._travel(scenario.travel, (areas, sites), (area_table, site_table))

        demand = forecasts.own(areas)
        terms = site_terms.read_terms(scenario, self._overrides(sites, listed_sites), periods, sites, services)
        rules = site_terms.read_rules(site_table, periods, services)
        labels = (areas.ids, _shown_names(area_table, areas), sites.ids, _shown_names(site_table, sites))
        self.sources.findings.raise_any()  # first, since these name the cells

        futures = read_futures(scenario, document, functools.partial(forecasts.of_future, areas))
        self.sources.findings.raise_any()
        check_size(str(self.path), len(periods) * max(1, len(futures)), len(areas), len(sites), len(services))
        shapes = None if outlines is None or area_xy is None else read_boundaries(outlines, areas, area_xy, geographic)
        if outlines and scenario.boundaries and shapes is None:
            outlines.table.note("it gives the map no outlines. That takes polygons, which lie around the positions.")
        columns = AreaColumns([area_table, *([outlines.table] if outlines and scenario.boundaries else [])])
        standards = read_standards(scenario, document.at("standards"), columns, periods, services)
        report_by = columns.for_report(document.at("groups"))

        is_reached = np.bincount(trips.area, minlength=len(areas)) > 0
        totals.warn_of_unnamed_totals(area_table, demand[0].sum(axis=1), is_reached)
        self.sources.note_idle_columns()
        folder_name = self.path.resolve().parent.name
        return Instance(
            demand=demand,
            attractiveness=attraction.attractiveness(trips, scenario.attraction, (len(areas), len(sites))),
            budget=budget,
            service_weight=np.array([service.weight for service in scenario.services]),
            **terms,
            **rules,
            demand_xy=area_xy,
            site_xy=site_xy,
            geographic=geographic,
            names=Labels(periods.ids, services.ids, *labels),
            about={"title": scenario.name or (folder_name if self.path.stem == "scenario" else self.path.stem)},
            standards=standards,
            futures=futures,
            aim=scenario.aim,
            area_columns=columns.kept or None,
            report_by=report_by,
            boundaries=shapes,
            provenance=provenance,
        )


def table_files(path: Path) -> list[Path]:
    files = [beside(path, source.file) for source in read_versioned(path, FORMAT).validate(Scenario).sources()]
    return [*files, *(part for file in files for part in companions(file))]


def read_scenario(path: Path) -> Instance:
    return ScenarioReader(path).read()
