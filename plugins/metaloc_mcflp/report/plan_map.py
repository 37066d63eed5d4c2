"""The map of a plan. Its data travel compressed, and the scripts in map/ draw them."""

import base64
import gzip
import json
from importlib import resources
from typing import Any

import numpy as np

from metaloc.report import Section
from metaloc_mcflp.io.plan.aim_tables import UNGROUPED
from metaloc_mcflp.io.scenario.places.region import Region
from metaloc_mcflp.io.sentences import period_name
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.report.geometry import Projection, as_steps, cells
from metaloc_mcflp.report.step_sections import reasons_by_site
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.travel_sections import travel_title
from metaloc_mcflp.report.words import has_words

#: If more than this share of the areas lie far from the others, they are a region of their own, and stay in view.
MOST_ASTRAY = 0.34
#: Groups count as districts if this share of the areas are in the same group as their nearest neighbour.
COMPACT = 0.9
SCRIPTS = ("camera.js", "places.js", "views.js", "labels.js", "drawing.js", "panels.js", "travel.js", "main.js")


def _listed(values: Floats) -> list[Any]:
    """Flat, with as many decimals as a reader could want."""
    largest = np.abs(values).max(initial=0)
    listed: list[Any] = values.round(1 if largest >= 100 else 3 if largest >= 0.1 else 12).ravel().tolist()
    return listed


def _coverage(plan: dict[str, Any], demand: Floats) -> dict[str, Any]:
    """Shares in thousandths. A plan of release 0.2 or earlier has no access."""
    shares = {"served": np.array(plan["served"]) / np.where(demand > 0, demand, 1)}
    shares |= {"access": np.array(plan["access"])} if "access" in plan else {}
    thousandths = {key: (1000 * values).round().astype(int).ravel().tolist() for key, values in shares.items()}
    return thousandths | {"totals": np.sum(plan["served"], axis=1).tolist(), "solution": plan["solution"]}


def _cells(areas: Floats, demand: Floats) -> list[Any]:
    """An area without demand may have been given the position of another. It must not cover that one."""
    has_demand = np.asarray(demand.any(axis=(0, 2)))
    taken = set(map(tuple, areas[has_demand].tolist()))
    found = zip(cells(areas), areas.tolist(), has_demand, strict=True)
    return [rings if is_lived_in or tuple(point) not in taken else [] for rings, point, is_lived_in in found]


def _travel_edges(trips: Floats, cutoff: float | None) -> list[float]:
    """Where the colours change. The third edge is the longest trip that people make, or else a long one."""
    trips = trips[trips > 0]
    long = float(np.quantile(trips, 0.9)) if len(trips) else 3.0
    third = float(f"{long / 3:.1g}")
    if cutoff and cutoff <= 3 * long:
        return [float(f"{cutoff / 3:.2g}"), float(f"{2 * cutoff / 3:.2g}"), cutoff, 2 * cutoff]
    return [float(f"{times * third:.2g}") for times in (1, 2, 3, 6)]


def _travel(mode: dict[str, Any], demand: Floats) -> dict[str, Any]:
    """Today's travel in whole ticks, and then its change in each period, which is mostly 0 and packs well."""
    trips = np.array([mode["before"], *mode["after"]], float)
    edges = _travel_edges(trips[-1][demand[-1] > 0], mode["cutoff"])
    in_unit = 10.0 ** (2 - np.floor(np.log10(edges[2])))
    # Rounding up keeps a trip that is just beyond an edge on that side of it.
    ticks = np.nan_to_num(np.ceil((trips * in_unit).round(6)), nan=-1).astype(np.int64)
    changes = np.diff(ticks, axis=0, prepend=0).ravel().tolist()
    return {"title": travel_title(mode), "unit": mode["unit"], "edges": edges, "ticksInUnit": in_unit, "ticks": changes}


def _districts(groupings: dict[str, Any], areas: Floats) -> list[dict[str, Any]]:
    """Names for a map without an extract: those of the first grouping whose groups lie apart, such as boroughs."""
    from scipy.spatial import KDTree

    neighbour = KDTree(areas).query(areas, [min(2, len(areas))])[1][:, 0]
    for groups in groupings.values():
        group = np.array(groups["of_area"])
        if len(groups["names"]) > 1 and has_words(groups["names"]) and (group == group[neighbour]).mean() >= COMPACT:
            members = {name: areas[group == at] for at, name in enumerate(groups["names"]) if name != UNGROUPED}
            return [
                {"rank": 1, "name": name, "point": own[np.hypot(*(own - own.mean(axis=0)).T).argmin()].round().tolist()}
                for name, own in members.items()
                if len(own)
            ]
    return []


def _basemap(plan: dict[str, Any], project: Projection) -> dict[str, Any]:
    basemap = plan.get("basemap") or {}
    return {
        "roads": [
            {"rank": road["rank"], "name": road["name"], "steps": as_steps(project(road["line"]))}
            for road in basemap.get("roads", [])
        ],
        "towns": [
            {"rank": town["rank"], "name": town["name"], "point": project(town["at"])[0].round().tolist()}
            for town in basemap.get("places", [])
        ]
        or _districts(plan.get("area_groups", {}), project(plan["places"]["areas"])),
    }


def _scale_unit(plan: dict[str, Any]) -> str:
    """On a plane, only travel in a straight line tells what the positions are measured in."""
    if plan["places"]["geographic"]:
        return " km"
    straight = (mode["unit"] for mode in plan.get("travel", []) if mode["name"] == "in a straight line")
    return " " + (next(straight, "") or "map units")


def _data(plan: dict[str, Any]) -> dict[str, Any]:
    places, demand, flows = plan["places"], np.array(plan["demand"]), plan.get("flows")
    points = np.array(places["areas"] + places["sites"])
    is_astray = Region(np.array(places["areas"]), places["geographic"]).is_astray(points)
    is_astray &= is_astray[: len(places["areas"])].mean() <= MOST_ASTRAY
    project = Projection(points[~is_astray], places["geographic"])
    areas, outlines = project(places["areas"]), places.get("boundaries")
    shapes = _cells(areas, demand) if outlines is None else [list(map(project, rings)) for rings in outlines]
    doubtful = {each["id"] for each in plan.get("provenance", {}).get("doubts", []) if each["kind"] == "area"}
    return {
        "labels": plan["labels"],
        "existing": plan["existing"],
        "areas": areas.round().astype(int).tolist(),
        "sites": project(places["sites"]).round().astype(int).tolist(),
        "shapes": [list(map(as_steps, rings)) for rings in shapes],
        "strays": np.flatnonzero(is_astray).tolist(),
        "step": project.step,
        "unit": _scale_unit(plan),
        "periods": list(map(period_name, plan["labels"]["periods"])),
        "travel": [_travel(mode, demand) for mode in plan.get("travel", [])],
        **_basemap(plan, project),
        "hatched": [at for at, area in enumerate(plan["labels"]["area_ids"]) if area in doubtful],
        "demand": _listed(demand),
        "totals": demand.sum(axis=1).tolist(),
        "after": _coverage(plan, demand),
        "before": _coverage(plan["before"], demand) if plan.get("before") else None,
        "flows": flows and flows | {"amount": _listed(np.array(flows["amount"], float))},
    }


def map_sections(plan: StoredPlan, title: str = "Map") -> list[Section]:
    """There is none for a plan without positions."""
    import jinja2

    if not (places := plan.data["places"]):
        return []
    data, folder = _data(plan.data) | {"reasons": reasons_by_site(plan)}, resources.files(__package__) / "map"
    data |= {"people": plan.units.people, "countsApart": plan.counts_apart}
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    markup, style, *scripts = (
        folder.joinpath(name).read_text(encoding="utf-8") for name in ("map.html", "map.css", *SCRIPTS)
    )
    template = jinja2.Environment(autoescape=True).from_string(markup)
    html = template.render(
        data=data,
        packed=base64.b64encode(packed).decode(),
        style=style,
        scripts=scripts,
        credit=plan.data.get("provenance", {}).get("credit"),
        has_outlines=bool(places.get("boundaries")),
    )
    return [Section(title, html=html)]
