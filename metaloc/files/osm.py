"""OpenStreetMap extracts, read with osmium: ways as arrays, and tagged objects as shapes."""

import array
import contextlib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.text import MOST_FILE_BYTES, read_bytes

#: The most points that may be read from one extract. This also limits what a packed file can grow to.
MOST_POINTS = 20_000_000
ANY_VALUE = "*"

#: osmium holds a coordinate as a whole number of these steps to a degree.
_STEPS = 10_000_000
_ENDINGS = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")
_CUT_IT = "Cut out your region, for example with `osmium extract`."


class OsmWays(NamedTuple):
    """Ways, with their points one after another."""

    #: The distinct sets of tags.
    tag_sets: list[dict[str, str]]
    #: For each way, its position in `tag_sets`.
    tag_set: NDArray[np.int64]
    #: For each point: the position of its way, the id of its node, and where it lies (NaN if the extract lacks it).
    way: NDArray[np.int64]
    node: NDArray[np.int64]
    lon_lat: NDArray[np.float64]


class OsmObject(NamedTuple):
    """A node, way or relation."""

    #: Such as n12, w34 or r56.
    id: str
    tags: dict[str, str]
    #: A shapely geometry in longitude and latitude, or None if the extract holds none of its points.
    shape: Any

    def has(self, key: str, values: Collection[str]) -> bool:
        """Whether its tag `key` has one of the values. A tag may list several, with semicolons. `*` is any value."""
        return _has_value(self.tags.get(key), values)


class OsmExtract:
    """A file of OpenStreetMap data, as PBF or as XML that may be packed with gzip or bzip2."""

    def __init__(self, path: Path) -> None:
        self.path, start = path, read_bytes(path, 4096, whole=False)
        if path.stat().st_size > MOST_FILE_BYTES:
            raise InputError(f"{path}: larger than the limit of {MOST_FILE_BYTES // 2**20} MB. {_CUT_IT}")
        formats = {
            "pbf": b"OSMHeader" in start[:32],
            "osm.gz": start.startswith(b"\x1f\x8b"),
            "osm.bz2": start.startswith(b"BZh"),
            "osm": b"<osm" in start.replace(b"\0", b""),
        }
        self._format = next((name for name, fits in formats.items() if fits), "")
        if not self._format:
            raise InputError(f"{path}: not an OpenStreetMap extract. Download the region as .osm.pbf or .osm.")

    @staticmethod
    def is_named_like_one(path: Path) -> bool:
        """Whether the file's ending is that of an extract."""
        return path.name.lower().endswith(_ENDINGS)

    @contextlib.contextmanager
    def _opened(self) -> Iterator[tuple[Any, Any]]:
        """osmium, and the file for it to read."""
        try:
            import osmium
        except ImportError:
            advice = 'In the metaloc folder, run: pip install ".[roads]"'
            raise InputError(f"{self.path}: OpenStreetMap extracts need an extra. {advice}") from None
        try:
            # The path is made absolute, since osmium would download a name that begins like an address.
            yield osmium, osmium.io.File(str(self.path.resolve()), self._format)
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise InputError(f"{self.path}: cannot be read ({error}). Download the extract again.") from None

    def _located_ways(self, osmium: Any, file: Any, *filters: Any) -> Any:
        """The nodes are read in a pass of their own, since some servers write them after the ways."""
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        with osmium.io.Reader(file, osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)
        ways = osmium.FileProcessor(file, osmium.osm.WAY)
        for each in (*filters, locations):
            ways.with_filter(each)
        return ways

    def _check_count(self, points: int) -> None:
        if points > MOST_POINTS:
            raise InputError(f"{self.path}: more than {MOST_POINTS:,} points to read, which is the limit. {_CUT_IT}")

    def ways(self, key: str, kept_keys: Collection[str]) -> OsmWays:
        """The ways that have the tag `key`, such as `highway`. Of their other tags, only `kept_keys` are read."""
        kept, codes = {key, *kept_keys}, dict[tuple[tuple[str, str], ...], int]()
        tag_set, sizes, numbers = array.array("q"), array.array("q"), array.array("q")
        with self._opened() as (osmium, file):
            for way in self._located_ways(osmium, file, osmium.filter.KeyFilter(key)):
                tags = tuple((tag.k, tag.v) for tag in way.tags if tag.k in kept)
                tag_set.append(codes.setdefault(tags, len(codes)))
                sizes.append(len(way.nodes))
                for node in way.nodes:
                    location = node.location
                    numbers.extend((node.ref, location.x, location.y))
                self._check_count(len(numbers) // 3)
            points = np.array(numbers, np.int64).reshape(-1, 3)
            node_ids, lon_lat = points[:, 0].copy(), points[:, 1:] / _STEPS
            if len(drawn := np.flatnonzero(node_ids < 0)):
                new = _new_nodes(osmium, file)
                lon_lat[drawn] = [new.get(each, (np.nan, np.nan)) for each in node_ids[drawn].tolist()]
        lon_lat[(np.abs(lon_lat) > [180, 90]).any(axis=1)] = np.nan
        way_of_point = np.repeat(np.arange(len(sizes)), sizes)
        return OsmWays(list(map(dict, codes)), np.array(tag_set, np.int64), way_of_point, node_ids, lon_lat)

    def node_tags(self, key: str) -> dict[int, dict[str, str]]:
        """By id, the tags of the nodes that have the tag `key`, such as `barrier`."""
        with self._opened() as (osmium, file):
            nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter(key))
            return {node.id: dict(node.tags) for node in nodes}

    def objects(self, wanted: Mapping[str, Collection[str]]) -> list[OsmObject]:
        """The nodes, ways and relations that have, for any of these keys, one of its values. `*` is any value."""
        import shapely

        def matching(objects: Any) -> Iterator[Any]:
            for count, each in enumerate(objects):
                self._check_count(count)
                if any(_has_value(each.tags.get(key), values) for key, values in wanted.items()):
                    yield each

        with self._opened() as (osmium, file):
            with_key, found, members = osmium.filter.KeyFilter(*wanted), [], {}
            for each in matching(osmium.FileProcessor(file).with_filter(with_key)):
                name, shape = f"{each.type_str()}{each.id}", None
                if each.is_relation():
                    members[name] = [member.ref for member in each.members if member.type == "w"]
                elif each.is_way():
                    members[name] = [each.id]
                elif each.location.valid():
                    shape = shapely.Point(each.location.lon, each.location.lat)
                found.append(OsmObject(name, dict(each.tags), shape))
            lines = self._lines(osmium, file, {way for ways in members.values() for way in ways})
        shapes = {name: _outline([lines.get(way, []) for way in ways]) for name, ways in members.items()}
        return list({each.id: each._replace(shape=shapes.get(each.id, each.shape)) for each in found}.values())

    def _lines(self, osmium: Any, file: Any, ids: set[int]) -> dict[int, list[tuple[float, float]]]:
        """By id, the points of these ways that the extract holds."""
        if not ids:
            return {}
        new = _new_nodes(osmium, file) if min(ids) < 0 else {}
        filters = [] if min(ids) < 0 else [osmium.filter.IdFilter(ids)]  # it takes no negative ids
        return {
            way.id: [new.get(at.ref) or (at.lon, at.lat) for at in way.nodes if at.ref in new or at.location.valid()]
            for way in self._located_ways(osmium, file, *filters)
            if way.id in ids
        }


def _new_nodes(osmium: Any, file: Any) -> dict[int, tuple[float, float]]:
    """An editor gives negative ids to what was drawn in it, and osmium's index leaves those out."""
    nodes = osmium.FileProcessor(file, osmium.osm.NODE)
    return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}


def _has_value(written: str | None, values: Collection[str]) -> bool:
    if written is None:
        return False
    return any(part.strip() in values for part in written.split(";")) or (ANY_VALUE in values and written != "no")


def _outline(lines: list[list[tuple[float, float]]]) -> Any:
    """The area that the lines enclose, or else their points."""
    import shapely

    points = [point for line in lines for point in line]
    area = shapely.build_area(shapely.MultiLineString([line for line in lines if len(line) > 1]))
    if not area.is_empty and area.is_valid:
        return area
    return shapely.MultiPoint(points) if points else None
