"""A way to travel that names roads: its checks, its trips, and what the user is told."""

from pathlib import Path

import numpy as np

from metaloc import did_you_mean
from metaloc.files import Document, Table, beside
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.roads.doubts import find_doubts, warnings_of
from metaloc_mcflp.io.scenario.roads.rules import CLASSES, Rules
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.roads.travel import RoadTravel, road_travel
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.provenance import Provenance

CREDIT = "© OpenStreetMap contributors"
#: If every area or every site is further than this from the roads, the extract is of another region.
ELSEWHERE_KM = 10
#: A cutoff of more minutes than this was probably meant in seconds or metres.
LONGEST_LIKELY_CUTOFF = 240
FASTEST_LIKELY_SPEED = {"walk": 8, "cycle": 35}
MANNERS = {"walk": "on foot", "cycle": "by bicycle", "drive": "by car"}


def _description(roads: Roads) -> str:
    manner = MANNERS[roads.mode]
    is_by_class = roads.mode == "drive" and roads.speed is None
    pace = "at speeds by class of road" if is_by_class else f"at {Rules(roads).leg_speed:g} km/h"
    own = ", ".join(f"{name} {speed:g} km/h" if speed else f"no {name}" for name, speed in roads.speeds.items())
    return f"minutes {manner} {pace}{f' ({own})' if own else ''}, over the roads of {Path(roads.file).name}"


def read_roads(
    roads: Roads,
    written: Document,
    ids: tuple[Names, Names],
    tables: tuple[Table, Table],
    positions: tuple[Floats | None, Floats | None, bool],
    cutoff: float | None,
    cutoff_place: str,
) -> tuple[RoadTravel, Provenance]:
    """The travel, and what a plan's page says of it. Warnings go to the `tables` of the areas and of the sites.

    `positions` holds the areas', the sites', and whether they are on the globe.
    """
    (areas, sites), (area_xy, site_xy, is_on_globe) = ids, positions
    if unknown := next((name for name in roads.speeds if name not in CLASSES), None):
        raise written.at("speeds", unknown).error(f"unknown class of road. {did_you_mean(unknown, sorted(CLASSES))}")
    file = beside(Path(written.source), roads.file)
    if not file.is_file():
        raise written.at("roads").error(f"no such file: {file}. Paths are relative to the scenario.")
    if area_xy is None or site_xy is None or not is_on_globe:
        raise written.error(
            "roads need the areas and the sites on the globe. Give both tables the columns lat and lon, or a "
            "geometry. If they have the columns x and y, state their `crs`, such as EPSG:27700."
        )
    tables[0].findings.raise_any()  # a position may be missing

    travel = road_travel(file, roads, area_xy, site_xy, cutoff, cutoff_place)
    for names, leg_km in zip(ids, np.split(travel.leg_km, [len(areas)]), strict=True):
        if leg_km.min() > ELSEWHERE_KM:
            raise written.at("roads").error(
                f"no {names.kind} lies near the roads of {file.name}: the nearest, {names.ids[leg_km.argmin()]}, is "
                f"{leg_km.min():,.0f} km away. Use an extract of this region, and check that latitude and longitude "
                "are not swapped."
            )
    description, doubts = _description(roads), find_doubts(travel, areas.ids, sites.ids)
    tables[0].note(f"travel is in {description}.", warn=False)
    if cutoff and cutoff > LONGEST_LIKELY_CUTOFF:
        tables[0].note(f"the cutoff is {cutoff:g}, but travel over roads is in minutes. Is it in seconds or metres?")
    if (roads.speed or 0) > FASTEST_LIKELY_SPEED.get(roads.mode, np.inf):
        tables[0].note(f"{roads.speed:g} km/h is very fast to {roads.mode}. Is `speed` in another unit?")
    for names, table in zip(ids, tables, strict=True):
        for warning in warnings_of(doubts, names.kind, len(names), file.name, roads.mode):
            subject = warning.partition(": ")[0]
            if not any(note.startswith(subject) for note in table.notes):  # another mode may have said so
                table.note(warning)
    return travel, Provenance(CREDIT, description, tuple(doubts))
