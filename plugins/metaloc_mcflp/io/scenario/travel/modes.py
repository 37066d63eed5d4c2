"""A scenario's ways to travel: the first, from which the attraction follows, and those that are only reported."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from metaloc import some_of
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.joins.keys import Known
from metaloc_mcflp.io.scenario.roads.reading import CREDIT, MANNERS, read_roads
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.roads.travel import RoadTravel
from metaloc_mcflp.io.scenario.schema import PlaceSource, Scenario, TravelSource
from metaloc_mcflp.io.scenario.sources import Sources
from metaloc_mcflp.io.scenario.travel import attraction, no_route
from metaloc_mcflp.io.scenario.travel.table import read_travel
from metaloc_mcflp.io.scenario.units import unit_in
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.distances import Trips, sampled_trips, trips_within
from metaloc_mcflp.model.provenance import Provenance
from metaloc_mcflp.model.travel import StraightLines, Travel, from_table
from metaloc_mcflp.model.units import TIMES


class Positions(NamedTuple):
    area_xy: Floats | None
    site_xy: Floats | None
    geographic: bool


def _without_codes(table: Table, trips: Trips, cutoff: float | None, written: Document) -> tuple[Trips, list[float]]:
    """The trips with no route in place of a number such as 9999, and those numbers. The search still sees them."""
    codes, lengths = no_route.likely_codes(trips.length), trips.length
    if codes:
        is_code, named = np.isin(lengths, codes), some_of([f"{code:.10g}" for code in codes])
        lengths = np.where(is_code, np.inf, lengths)
        note = f"the travel figures take {named} to mean no route ({np.count_nonzero(is_code):,} trips)."
        if cutoff is not None and min(codes) <= cutoff:
            advice = entry_with(written, no_route=[int(code) if code == int(code) else code for code in codes[-3:]])
            table.note(f"{note} But the plan takes it as a trip within the cutoff. To rule it out, write {advice}.")
        else:
            table.note(f"{note} If it is a real travel, add `no_route: []`.", warn=False)
    if odd := no_route.odd_longest(lengths):
        table.note(
            f"many trips take exactly {odd:.10g}, and all others far less. If that means no route, add "
            f"`no_route: {odd:.10g}`. If it is a real travel, add `no_route: []`."
        )
    return trips._replace(length=lengths), codes


class Modes:
    def __init__(
        self, scenario: Scenario, document: Document, sources: Sources, ends: tuple[Known, Known], positions: Positions
    ) -> None:
        """`ends` are the areas and the sites."""
        self._scenario, self._document, self._sources = scenario, document, sources
        self._ends, self._positions, self._area_table = ends, positions, ends[0].tables[0]

    def _require_unit(self, unit: str, reason: str, advice: str) -> None:
        """Refuse a `units.travel` that contradicts what is known of the first travel."""
        if (stated := self._scenario.units.travel) not in (None, unit):
            raise self._document.at("units", "travel").error(f"{reason}, not in {stated}. {advice}")

    def _check_scale(self, table: Table, trips: Trips) -> None:
        mismatch = attraction.unit_mismatch(self._scenario.attraction, trips, len(self._ends[0].ids))
        if mismatch and not self._sources.findings.messages:
            table.note(mismatch)

    def _in_straight_lines(self) -> tuple[Trips, Travel]:
        (area_xy, site_xy, geographic), unit = self._positions, self._scenario.units.travel or ""
        if area_xy is None or site_xy is None:
            raise self._document.at("travel").error(
                "give a travel table, or in both tables the columns lat and lon, or x and y, or a geometry."
            )
        if not (np.isfinite(area_xy).all() and np.isfinite(site_xy).all()):
            self._sources.findings.raise_any()
        if geographic:
            unit, advice = "km", "Leave this key out, and give the cutoff in km. Or give a table of `travel`."
            self._require_unit(unit, "travel between positions on the globe is in km", advice)
        elif unit in TIMES:
            advice = "Name the unit of x and y, such as km. Or give a table of `travel`."
            self._require_unit("", "a straight line between positions is measured in a length", advice)
        self._check_scale(self._area_table, sampled_trips(area_xy, site_xy, geographic))
        place = self._document.at("attraction").place
        trips = trips_within(place, area_xy, site_xy, self._scenario.attraction.cutoff, geographic)
        how = (
            f"measured {f'in {unit}, ' * bool(unit)}in a straight line from a point in each area. Real trips are longer"
        )
        return trips, Travel("in a straight line", unit, how, StraightLines(area_xy, site_xy, geographic))

    def _over_roads(
        self, roads: Roads, written: Document, cutoff: float | None
    ) -> tuple[RoadTravel, Travel, Provenance]:
        areas, sites = self._ends
        ids, tables, place = (
            (areas.ids, sites.ids),
            (areas.tables[0], sites.tables[0]),
            self._document.at("attraction").place,
        )
        found, provenance = read_roads(roads, written, ids, tables, self._positions, cutoff, place)
        doubts = (each for each in provenance.doubts if each.kind == "area")
        name, how = roads.name or MANNERS[roads.mode], f"in {provenance.travel}"
        return found, Travel(name, "minutes", how, found.routes, frozenset(each.id for each in doubts)), provenance

    def _unit_of(self, table: Table, source: TravelSource, written: Document) -> str:
        """The table's own `unit`, or what its heading says, or else the scenario's unit of travel."""
        headings = [table.header[at] for at, meaning in table.used.items() if meaning == "time"]
        headed = unit_in(headings[0]) if headings else ""
        if headed and source.unit not in (None, headed):
            raise written.at("unit").error(
                f"the column '{headings[0]}' of {source.file} is in {headed}, not in {source.unit}. "
                "Correct the unit or the heading."
            )
        # Without a first table or roads, `units.travel` is that of the positions, and says nothing of a table.
        return source.unit or headed or (self._scenario.travel and self._scenario.units.travel) or ""

    def _from_table(self, source: TravelSource, written: Document, cutoff: float | None) -> tuple[Table, Trips, Travel]:
        xy, (areas, sites) = [self._positions.area_xy, self._positions.site_xy], self._ends
        table, trips = read_travel(self._sources, source, written, self._ends, xy, cutoff)
        real, codes = (
            (trips, source.no_route) if source.no_route is not None else _without_codes(table, trips, cutoff, written)
        )
        unit, file = self._unit_of(table, source, written), Path(source.file.replace("\\", "/"))
        how = f"in {unit}, from {file.name}" if unit else f"from {file.name}, in a unit that the scenario does not name"
        if codes:
            how += f". There, {some_of([f'{code:.10g}' for code in codes])} means that there is no route"
        name = source.name or (file.stem if self._scenario.other_travel else "travel")
        return table, trips, Travel(name, unit, how, from_table(real, len(areas.ids), len(sites.ids)))

    def first(self) -> tuple[Trips, Travel, Provenance | None]:
        """The trips include all those within the cutoff."""
        source, written, cutoff = self._scenario.travel, self._document.at("travel"), self._scenario.attraction.cutoff
        if isinstance(source, Roads):
            advice = "Leave this key out, and give the cutoff in minutes."
            self._require_unit("minutes", "travel over roads is in minutes", advice)
            found, travel, provenance = self._over_roads(source, written, cutoff)
            self._check_scale(self._area_table, found.with_nearest())
            return found.trips, travel, provenance
        if source is None:
            trips, travel = self._in_straight_lines()
        else:
            table, trips, travel = self._from_table(source, written, cutoff)
            reason = (
                f"the travel in {source.file} is in {travel.unit}, as its {'`unit`' if source.unit else 'heading'} says"
            )
            self._require_unit(travel.unit, reason, "Correct one of the two.")
            self._check_scale(table, trips)
        has_tags = any(isinstance(each, PlaceSource) and each.tags for each in self._scenario.sources())
        return trips, travel, Provenance(CREDIT) if has_tags else None

    def others(self, first: Travel) -> list[Travel]:
        travels = [first]
        for source, written in zip(self._scenario.other_travel, self._document.at("other_travel").items(), strict=True):
            if isinstance(source, Roads):
                _, travel, _ = self._over_roads(source, written, cutoff=0.0)  # no search needs its trips
            else:
                _, _, travel = self._from_table(source, written, cutoff=None)
            if any(fold(travel.name) == fold(each.name) for each in travels):
                raise written.error(f"two ways to travel are called '{travel.name}'. Give this one another `name`.")
            travels.append(travel)
        return travels[1:]
