"""The main roads and the place names of a region, from an OpenStreetMap extract, for a plan's map."""

import functools
import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import InputError
from metaloc.files import OsmExtract, OsmObject, OsmWays
from metaloc_mcflp.io.scenario.places.region import Region
from metaloc_mcflp.io.scenario.roads.keeping import Arrays, kept
from metaloc_mcflp.io.scenario.roads.reading import CREDIT
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance

#: By the value of the tags `highway` and `place`. Rank 1 is the most important.
ROAD_RANKS = {"motorway": 1, "trunk": 1, "primary": 2, "secondary": 3, "tertiary": 4}
PLACE_RANKS = {
    "city": 1,
    "town": 2,
    "borough": 2,
    "suburb": 3,
    "village": 3,
    "quarter": 4,
    "neighbourhood": 4,
    "hamlet": 4,
}
MOST_POINTS, MOST_PLACES = 30_000, 300
#: The frame reaches beyond the places by this share of its longer side, and at least by this many degrees.
MARGIN, LEAST_MARGIN = 0.15, 0.01
#: As a share of the frame's longer side: how far a simplified road may lie from the real one.
TOLERANCE = 1 / 5000


def _around(longitude: float, points: Floats) -> Floats:
    """With longitudes that go on across the 180th meridian."""
    return np.column_stack([points[:, 0] - 360 * np.round((points[:, 0] - longitude) / 360), points[:, 1]])


def frame_of(instance: Instance) -> Floats:
    """West, south, east and north of an instance on the globe. A place that is astray does not widen it."""
    import shapely

    assert instance.demand_xy is not None and instance.site_xy is not None
    points, region = np.vstack([instance.demand_xy, instance.site_xy]), Region(instance.demand_xy, geographic=True)
    if instance.boundaries is not None:
        points = np.vstack([points, shapely.bounds(instance.boundaries).reshape(-1, 2)])
    points = points[np.isfinite(points).all(axis=1)]
    points = _around(region.middle[0], points[~region.is_astray(points)])
    margin = max(LEAST_MARGIN, MARGIN * np.ptp(points, axis=0).max())
    return np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _pieces(ways: OsmWays, frame: Floats) -> dict[tuple[int, str], list[Any]]:
    """The ways as lines, by their rank and their name. A way is broken where the extract lacks a point."""
    import shapely

    points = _around(frame[::2].mean(), ways.lon_lat)
    is_known = np.isfinite(points[:, 0])
    piece = np.cumsum(~is_known | (np.diff(ways.way, prepend=-1) != 0))
    is_kept = is_known & (np.bincount(piece, is_known)[piece] > 1)
    _, first, numbers = np.unique(piece[is_kept], return_index=True, return_inverse=True)
    lines: Any = np.asarray(shapely.linestrings(points[is_kept], indices=numbers)) if len(first) else []
    found = defaultdict(list)
    for line, tag_set in zip(lines, ways.tag_set[ways.way[is_kept][first]].tolist(), strict=True):
        tags = ways.tag_sets[tag_set]
        found[ROAD_RANKS[tags["highway"]], tags.get("ref", "").replace(";", ", ") or tags.get("name", "")].append(line)
    return found


def _roads(extract: OsmExtract, frame: Floats) -> Arrays:
    """By rank, and then with the longest first. Those that would make too many points are left out."""
    import shapely

    pieces, roads = _pieces(extract.ways("highway", ("ref", "name"), ROAD_RANKS), frame), []
    tolerance = TOLERANCE * (frame[2:] - frame[:2]).max()
    for (rank, name), lines in pieces.items():
        inside = shapely.clip_by_rect(shapely.line_merge(shapely.multilinestrings(lines)), *frame)
        simple = shapely.simplify(shapely.get_parts(inside), tolerance, preserve_topology=False)
        roads += [(rank, name, line) for line in simple if line.length > tolerance]
    roads.sort(key=lambda road: (road[0], -road[2].length))
    sizes = np.array([len(line.coords) for _, _, line in roads], np.int64)
    ranks, count = np.array([road[0] for road in roads], np.int64), np.count_nonzero(sizes.cumsum() <= MOST_POINTS)
    if count < len(roads) and ranks[count] > ranks[0]:  # half of a class of roads would look like gaps in the network
        count = np.count_nonzero(ranks < ranks[count])
    return {
        "road_rank": ranks[:count],
        "road_name": np.array([name for _, name, _ in roads[:count]], str),
        "road_end": sizes[:count].cumsum(),
        "road_points": shapely.get_coordinates([line for _, _, line in roads[:count]]),
    }


def _importance(place: OsmObject) -> tuple[int, float]:
    people = place.tags.get("population", "")
    return PLACE_RANKS[place.tags["place"]], -float(people) if people.isdecimal() else 0


def _places(extract: OsmExtract, frame: Floats) -> Arrays:
    """By rank, and then with the most people first. A place that is mapped as a point needs no outline."""
    named = [
        each
        for each in extract.objects({"place": list(PLACE_RANKS)})
        if each.tags["place"] in PLACE_RANKS and each.tags.get("name", "").strip() and each.shape is not None
    ]
    of_points = {each.tags["name"] for each in named if each.shape.geom_type == "Point"}
    places = []
    for each in sorted(named, key=_importance):
        point = _around(frame[::2].mean(), np.array(each.shape.centroid.coords))[0]
        is_repeat = each.shape.geom_type != "Point" and each.tags["name"] in of_points
        if (frame[:2] <= point).all() and (point <= frame[2:]).all() and not is_repeat:
            places.append((PLACE_RANKS[each.tags["place"]], each.tags["name"].strip(), point))
    del places[MOST_PLACES:]
    return {
        "place_rank": np.array([rank for rank, _, _ in places], np.int64),
        "place_name": np.array([name for _, name, _ in places], str),
        "place_point": np.array([point for _, _, point in places], float).reshape(-1, 2),
    }


class ExtractBasemap:
    """Only a plan's files need it, so the extract is not read for it before then."""

    def __init__(self, file: Path, frame: Floats) -> None:
        self._file, self._frame = file.resolve(), frame

    def _compute(self) -> Arrays:
        extract = OsmExtract(self._file)
        return _roads(extract, self._frame) | _places(extract, self._frame)

    def read(self) -> dict[str, Any] | None:
        """None if the extract has nothing to draw in the frame. A damaged one raises InputError."""
        found = kept([Path(__file__), self._file, self._frame], self._compute)
        lines = [line.ravel().tolist() for line in np.split(found["road_points"].round(6), found["road_end"])[:-1]]
        roads = zip(found["road_rank"].tolist(), found["road_name"].tolist(), lines, strict=True)
        points = found["place_point"].round(6).tolist()
        places = zip(found["place_rank"].tolist(), found["place_name"].tolist(), points, strict=True)
        features = {
            "roads": [{"rank": rank, "name": name, "line": line} for rank, name, line in roads],
            "places": [{"rank": rank, "name": name, "at": point} for rank, name, point in places],
        }
        return {**features, "credit": CREDIT} if lines or points else None

    @functools.cached_property
    def features(self) -> dict[str, Any] | None:
        """The extract may have gone since the scenario was read, and that must not cost the plan."""
        try:
            return self.read()
        except InputError as error:
            logging.getLogger("metaloc").warning("The map has no roads and no place names. %s", error)
            return None
