"""The planner's file: YAML beside tables, read into an Instance."""

import difflib
import functools
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from metaloc import Findings, did_you_mean
from metaloc.files import Document, Table, beside, fold, read_table, read_versioned
from metaloc_mcflp.io import site_terms, travel
from metaloc_mcflp.io.demand import Axes, read_demand
from metaloc_mcflp.io.names import Names, read_ids
from metaloc_mcflp.io.scenario_schema import FORMAT, Scenario, Source
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import trips_within
from metaloc_mcflp.model.instance import Instance, Labels, check_size

_PLACE = ("id", "name", "lat", "lon", "x", "y")
_RULES = ("existing", "forced", "forced_from", "ruled_out")
_SYNONYMS = {"lat": ("latitude",), "lon": ("longitude", "long", "lng")}


class _Tables:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.findings = Findings()

    def read(self, source: Source, written: Document, columns: Sequence[str], headers: Sequence[str] = ()) -> Table:
        """`columns` may be renamed in the YAML. `headers` are other words that help to find the header row."""
        known = {fold(column): column for column in columns}
        for ours in source.columns:
            if fold(ours) not in known:
                raise written.at("columns", ours).error(f"unknown column. {did_you_mean(ours, columns)}")
        file = beside(self.path, source.file)
        if not file.is_file():
            raise written.error(f"no such file: {file}. Paths are relative to the scenario.")
        aliases = {known[fold(ours)]: theirs for ours, theirs in source.columns.items()}
        table = read_table(
            file,
            [*columns, *headers],
            aliases=aliases,
            sheet=source.sheet,
            decimal=source.decimal,
            findings=self.findings,
        )
        for ours in aliases:
            table.index(ours)
        for ours, others in _SYNONYMS.items():
            if not table.has(ours):
                table.aliases[ours] = next(filter(table.has, others), ours)
        return table


def _distinct(kind: str, names: list[str], written: Document) -> Names:
    names, seen = [name.strip() for name in names], set()
    for index, name in enumerate(names):
        if fold(name) in seen:
            raise written.at(index).error(f"the {kind} '{name}' is listed twice. Keep one.")
        seen.add(fold(name))
    return Names(kind, names)


def _budget(scenario: Scenario, written: Document) -> Floats:
    if isinstance(written.data, list) and len(scenario.budget) != len(scenario.periods):
        raise written.error(
            f"{len(scenario.budget)} budgets for {len(scenario.periods)} periods. Give one for each period, "
            "or a single number for all, without thousands separators."
        )
    return np.resize(scenario.budget, len(scenario.periods)).astype(float)


def _shown_names(table: Table, ids: Names) -> list[str]:
    names = table.texts("name") if table.has("name") else ids.ids
    return [name or fallback for name, fallback in zip(names, ids.ids, strict=True)]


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
        logging.getLogger("metaloc").warning("%s: the column '%s' is not read. %s", sites.source, header, advice)


def table_files(path: Path) -> list[Path]:
    return [beside(path, source.file) for source in read_versioned(path, FORMAT).validate(Scenario).sources()]


def read_scenario(path: Path) -> Instance:
    document = read_versioned(path, FORMAT)
    scenario, tables = document.validate(Scenario), _Tables(path)
    periods = _distinct("period", scenario.periods, document.at("periods"))
    services = _distinct("service", [service.name for service in scenario.services], document.at("services"))
    budget = _budget(scenario, document.at("budget"))
    area_table = tables.read(scenario.areas, document.at("areas"), (*_PLACE, "demand", "growth", *services.ids))
    site_table = tables.read(scenario.sites, document.at("sites"), _PLACE + _RULES)
    areas, sites = read_ids(area_table, "area"), read_ids(site_table, "site")
    if not (areas and sites):
        tables.findings.raise_any()
    check_size(str(path), len(periods), len(areas), len(sites), len(services))
    _warn_of_idle_columns(site_table)

    attraction = document.at("attraction")
    travel.check_attraction(scenario.attraction, attraction)
    geographic = all(table.has("lat") and table.has("lon") for table in (area_table, site_table))
    area_xy, site_xy = (travel.read_coordinates(table, geographic) for table in (area_table, site_table))
    if scenario.travel is not None:
        table = tables.read(scenario.travel, document.at("travel"), ("area", "site", "time"), sites.ids + areas.ids)
        trips = travel.read_travel(table, areas, sites)
        if not len(trips.length):
            tables.findings.add(table.source, "no travel times, so no site reaches anyone. Fill in the table.")
    elif area_xy is None or site_xy is None:
        raise document.at("travel").error(
            "give a travel table, or the columns lat and lon (or x and y) in both tables."
        )
    else:
        trips = trips_within(attraction.place, area_xy, site_xy, scenario.attraction.cutoff, geographic)

    demand_table, area_column = area_table, "id"
    if scenario.demand is not None:
        columns = ("area", "service", "period", "demand", "growth")
        demand_table, area_column = (
            tables.read(scenario.demand, document.at("demand"), columns, periods.ids + services.ids),
            "area",
        )
    overrides = [
        tables.read(source, written, site_terms.KEYS + site_terms.TERMS)
        for source, written in zip(scenario.overrides, document.at("overrides").items(), strict=True)
    ]
    build = functools.partial(
        Instance,
        demand=read_demand(demand_table, area_column, Axes(periods, areas, services), scenario.growth),
        attractiveness=travel.attractiveness(trips, scenario.attraction, (len(areas), len(sites))),
        budget=budget,
        service_weight=np.array([service.weight for service in scenario.services]),
        **site_terms.read_terms(scenario, overrides, periods, sites, services),
        **site_terms.read_rules(site_table, periods, services),
        demand_xy=area_xy,
        site_xy=site_xy,
        geographic=geographic,
        names=Labels(
            periods.ids,
            services.ids,
            areas.ids,
            _shown_names(area_table, areas),
            sites.ids,
            _shown_names(site_table, sites),
        ),
        about={"title": scenario.name or (path.resolve().parent.name if path.stem == "scenario" else path.stem)},
    )
    tables.findings.raise_any()  # first, since these name the cells
    return build()
