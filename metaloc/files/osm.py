"""OpenStreetMap extracts, read with osmium: ways as arrays, and tagged objects as shapes."""

import contextlib
import functools
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.text import MOST_FILE_BYTES, read_bytes

#: The most points that may be read from one extract.
MOST_POINTS = 20_000_000
ANY_VALUE = "*"

_BATCH_BYTES = 2**22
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

    def _check_count(self, points: int) -> None:
        if points > MOST_POINTS:
            raise InputError(f"{self.path}: more than {MOST_POINTS:,} points to read, which is the limit. {_CUT_IT}")

    def ways(self, key: str, kept_keys: Collection[str], values: Collection[str] = ()) -> OsmWays:
        """The ways that have the tag `key`, such as `highway`, with one of the `values` if any are given.

        Of their other tags, only `kept_keys` are read.
        """
        kept, codes = {key, *kept_keys}, dict[tuple[tuple[str, str], ...], int]()

        @functools.lru_cache(maxsize=2**16)
        def code_of(field: bytes) -> int:
            return codes.setdefault(_listed_tags(field, kept), len(codes))

        tag_set, sizes, batches = list[int](), list[int](), [np.zeros((0, 3))]
        # To visit each way in Python takes several times as long as to have osmium list them in a file, as OPL.
        with self._opened() as (osmium, file), tempfile.TemporaryDirectory(prefix="metaloc-") as scratch:
            listing = Path(scratch) / "ways.opl"
            target = osmium.io.File(str(listing), "opl,locations_on_ways=true,add_metadata=false")
            locations = _locations(osmium, file)
            tags = [(key, value) for value in values]
            wanted = osmium.filter.TagFilter(*tags) if tags else osmium.filter.KeyFilter(key)
            with osmium.io.Reader(file, osmium.osm.WAY) as reader, osmium.SimpleWriter(target) as writer:
                osmium.apply(reader, wanted, locations, writer)
            del locations
            with listing.open("rb") as stream:
                while lines := stream.readlines(_BATCH_BYTES):
                    _, tag_fields, node_fields = zip(*map(bytes.split, lines), strict=True)
                    tag_set += map(code_of, tag_fields)
                    sizes += (field.count(b"x") for field in node_fields)
                    batches.append(_listed_nodes(node_fields))
                    self._check_count(sum(map(len, batches)))
            points = np.concatenate(batches)
            node_ids, lon_lat = points[:, 0].astype(np.int64), points[:, 1:].copy()
            if len(drawn := np.flatnonzero(node_ids < 0)):
                new = _new_nodes(osmium, file)
                lon_lat[drawn] = [new.get(each, (np.nan, np.nan)) for each in node_ids[drawn].tolist()]
        way_of_point = np.repeat(np.arange(len(sizes)), np.array(sizes, np.int64))
        return OsmWays(list(map(dict, codes)), np.array(tag_set, np.int64), way_of_point, node_ids, lon_lat)

    def node_tags(self, key: str) -> dict[int, dict[str, str]]:
        """By id, the tags of the nodes that have the tag `key`, such as `barrier`."""
        with self._opened() as (osmium, file):
            nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter(key))
            return {node.id: dict(node.tags) for node in nodes}

    def values(self, key: str) -> list[str]:
        """The values that the tag `key` has anywhere, with the most frequent first."""
        with self._opened() as (osmium, file):
            objects = osmium.FileProcessor(file).with_filter(osmium.filter.KeyFilter(key))
            return [value for value, _ in Counter(each.tags[key] for each in objects).most_common()]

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
            lines = _lines(osmium, file, {way for ways in members.values() for way in ways})
        shapes = {name: _outline([lines.get(way, []) for way in ways]) for name, ways in members.items()}
        return list({each.id: each._replace(shape=shapes.get(each.id, each.shape)) for each in found}.values())


def _locations(osmium: Any, file: Any) -> Any:
    """A filter that locates the nodes of ways. They get a pass of their own, since some servers write them last."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    return locations


def _unescaped(text: str) -> str:
    return re.sub(r"%(\w+)%", lambda found: chr(int(found[1], 16)), text) if "%" in text else text


def _listed_tags(field: bytes, kept: set[str]) -> tuple[tuple[str, str], ...]:
    """From a field such as `Thighway=primary,name=High%20%Street`."""
    pairs = (pair.partition("=") for pair in field[1:].decode().split(","))
    return tuple((_unescaped(key), _unescaped(value)) for key, _, value in pairs if _unescaped(key) in kept)


def _listed_nodes(fields: Sequence[bytes]) -> NDArray[np.float64]:
    """Rows of id, longitude and latitude, from fields such as `Nn7x-2.96y51.56,n8xy`. Node 8 has no position."""
    numbers = b" ".join(fields).translate(bytes.maketrans(b"Nn,", b"   ")).replace(b"xy", b" NAN NAN")
    return np.array(numbers.translate(bytes.maketrans(b"xy", b"  ")).split(), np.float64).reshape(-1, 3)


def _lines(osmium: Any, file: Any, ids: set[int]) -> dict[int, list[tuple[float, float]]]:
    """By id, the points of these ways that the extract holds."""
    if not ids:
        return {}
    ways, new = osmium.FileProcessor(file, osmium.osm.WAY), _new_nodes(osmium, file) if min(ids) < 0 else {}
    if min(ids) >= 0:  # the filter takes no others
        ways.with_filter(osmium.filter.IdFilter(ids))
    return {
        way.id: [new.get(at.ref) or (at.lon, at.lat) for at in way.nodes if at.ref in new or at.location.valid()]
        for way in ways.with_filter(_locations(osmium, file))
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
    area = shapely.build_area(shapely.MultiLineString([line for line in lines if len(set(line)) > 1]))
    if not area.is_empty and area.is_valid:
        return area
    return shapely.MultiPoint(points) if points else None
