import bz2
import gzip
import re
import sys

import numpy as np
import osmium
import pytest

from extracts import extract_text, lon_lat, street
from metaloc import InputError
from metaloc.files import OsmExtract, osm
from support import write

SQUARE = [(0, 1), (2, 1), (2, 3), (0, 3), (0, 1)]
WAYS = [street((0, 0), (1, 0), (2, 0), name="High Street", oneway="yes"), (SQUARE[:3], {}), (SQUARE[2:], {})]
HALL = (
    '<relation id="7"><member type="way" ref="2" role="outer"/><member type="way" ref="3" role="outer"/>'
    '<tag k="type" v="multipolygon"/><tag k="amenity" v="townhall"/></relation>'
)
TEXT = extract_text(WAYS, {(1, 0): {"barrier": "gate"}}, more=HALL)


def as_pbf(folder):
    with osmium.SimpleWriter(str(folder / "made.pbf")) as writer:
        for each in osmium.FileProcessor(str(write(folder / "made.osm", TEXT))):
            writer.add(each)
    return (folder / "made.pbf").read_bytes()


def ways_first(_):
    lines = TEXT.splitlines()
    return "\n".join([*lines[:2], *reversed(lines[2:-1]), lines[-1]]).encode()


FORMS = {
    "xml": lambda _: TEXT.encode(),
    "pbf": as_pbf,
    "gzip": lambda _: gzip.compress(TEXT.encode()),
    "bzip2": lambda _: bz2.compress(TEXT.encode()),
    "ways first": ways_first,
    "drawn in an editor": lambda _: re.sub(r'(id|ref)="', r'\1="-', TEXT).encode(),
}


def extract_of(folder, content):
    (folder / "map").write_bytes(content)
    return OsmExtract(folder / "map")


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_known_by_its_content_and_read_alike(tmp_path, form):
    extract = extract_of(tmp_path, FORMS[form](tmp_path))
    ways = extract.ways("highway", ["oneway"])
    assert ways.tag_sets == [{"highway": "residential", "oneway": "yes"}]
    assert (ways.way.tolist(), np.abs(ways.node).tolist()) == ([0, 0, 0], [2, 1, 3])
    assert ways.lon_lat.tolist() == [list(lon_lat(point)) for point in WAYS[0][0]]
    assert extract.node_tags("barrier") == {ways.node[1]: {"barrier": "gate"}}
    (hall,) = extract.objects({"amenity": ["townhall"]})
    assert hall.id.replace("-", "") == "r7"
    assert hall.shape.geom_type == "Polygon"
    assert hall.shape.centroid.coords[0] == pytest.approx(lon_lat((1, 2)), abs=1e-7)


def test_any_text_in_a_tag_is_read_as_written_and_a_way_may_be_empty(tmp_path):
    names = ["Rue de l'Église, 5% = 東", "x y,n1xy", "%20%", ""]
    text = extract_text([street(*[(0, 0), (1, 1)][:at], name=name, **{"a b": "c"}) for at, name in enumerate(names)])
    ways = extract_of(tmp_path, text.encode()).ways("highway", ["name", "a b"])
    assert [(tags["name"], tags["a b"]) for tags in ways.tag_sets] == [(name, "c") for name in names]
    assert ways.way.tolist() == [1, 2, 2, 3, 3]


def test_a_node_that_the_extract_lacks_has_no_position(tmp_path):
    extract = extract_of(tmp_path, re.sub(r'<node id="[3-7]".*', "", TEXT).encode())
    assert np.isnan(extract.ways("highway", []).lon_lat[:, 0]).tolist() == [False, False, True]
    assert extract.objects({"amenity": ["*"]})[0].shape is None


@pytest.mark.parametrize("form", ["xml", "pbf", "gzip", "bzip2"])
def test_a_download_that_broke_off_is_refused(tmp_path, form):
    with pytest.raises(InputError, match=r"map: cannot be read .* Download the extract again"):
        extract_of(tmp_path, FORMS[form](tmp_path)[:-30]).ways("highway", [])


@pytest.mark.parametrize("content", [b"", b"<html>Too many requests</html>", b"id,lat,lon"])
def test_other_files_are_refused(tmp_path, content):
    with pytest.raises(InputError, match="not an OpenStreetMap extract"):
        extract_of(tmp_path, content)


@pytest.mark.parametrize("limit", ["MOST_POINTS", "MOST_FILE_BYTES"])
def test_the_limits_hold(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(osm, limit, 2)
    with pytest.raises(InputError, match="Cut out your region"):
        extract_of(tmp_path, TEXT.encode()).ways("highway", [])


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=re.escape('pip install ".[roads]"')):
        extract_of(tmp_path, TEXT.encode()).ways("highway", [])
