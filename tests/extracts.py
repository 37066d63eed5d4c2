"""Tiny OpenStreetMap extracts, drawn in kilometres east and north of a point on the equator."""

import math
from xml.sax.saxutils import quoteattr

import yaml

from support import write

KM_IN_A_DEGREE = 6371.0088 * math.pi / 180


def lon_lat(point, origin=(10, 0)):
    lon, lat = (start + km / KM_IN_A_DEGREE for start, km in zip(origin, point, strict=True))
    return round((lon + 180) % 360 - 180, 7), round(lat, 7)


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def street(*points, **tags):
    """Write `__` in a key for a colon."""
    return points, {"highway": "residential"} | {key.replace("__", ":"): value for key, value in tags.items()}


def extract_text(ways, nodes=None, origin=(10, 0), more=""):
    """`ways` holds (points, tags), and `nodes` maps points to tags. Equal points are one node. Ids count from 1."""
    nodes = nodes or {}
    ids = {point: at for at, point in enumerate(dict.fromkeys([*nodes, *(p for way, _ in ways for p in way)]), 1)}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for point, at in ids.items():
        lon, lat = lon_lat(point[:2], origin)
        lines.append(f'<node id="{at}" lat="{lat:.7f}" lon="{lon:.7f}">{_tags(nodes.get(point, {}))}</node>')
    for at, (points, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        lines.append(f'<way id="{at}">{refs}{_tags(tags)}</way>')
    return "\n".join([*lines, more, "</osm>"])


def road_scenario(folder, ways, area_points, site_points, nodes=None, origin=(10, 0), cutoff=60, travel=None, **keys):
    """The areas are A0, A1, ... with 100 people each, and the sites S0, S1, ... One site can open."""
    write(folder / "town.osm", extract_text(ways, nodes, origin))
    for name, points, letter in (("areas", area_points, "A"), ("sites", site_points, "S")):
        rows = [f"{letter}{at},{','.join(map(str, lon_lat(point, origin)))}" for at, point in enumerate(points)]
        header, end = ("id,lon,lat,demand", ",100\n") if name == "areas" else ("id,lon,lat", "\n")
        write(folder / f"{name}.csv", f"{header}\n" + "".join(row + end for row in rows))
    scenario = {
        "format": "mcflp-scenario/1",
        "periods": [2030],
        "budget": 1,
        "services": [{"name": "lunch", "opening_cost": 1}],
        "areas": "areas.csv",
        "sites": "sites.csv",
        "travel": {"roads": "town.osm"} | (travel or {}),
        "attraction": {"form": "step", "cutoff": cutoff},
    }
    return write(folder / "scenario.yaml", yaml.safe_dump(scenario | keys))
