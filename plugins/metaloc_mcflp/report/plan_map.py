"""The map of a plan. Its data travel compressed, and map.js draws them."""

import base64
import gzip
import json
from importlib import resources
from typing import Any

import numpy as np

from metaloc_mcflp.io.scenario.places.region import Region
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.report.geometry import Projection, as_steps, cells

#: If more than this share of the areas lie far from the others, they are a region of their own, and stay in view.
MOST_ASTRAY = 0.34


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


def _data(plan: dict[str, Any]) -> dict[str, Any]:
    places, demand, flows = plan["places"], np.array(plan["demand"]), plan.get("flows")
    points = np.array(places["areas"] + places["sites"])
    is_astray = Region(np.array(places["areas"]), places["geographic"]).is_astray(points)
    is_astray &= is_astray[: len(places["areas"])].mean() <= MOST_ASTRAY
    project = Projection(points[~is_astray], places["geographic"])
    areas, outlines = project(places["areas"]), places.get("boundaries")
    shapes = _cells(areas, demand) if outlines is None else [list(map(project, rings)) for rings in outlines]
    return {
        "labels": plan["labels"],
        "existing": plan["existing"],
        "areas": areas.round().astype(int).tolist(),
        "sites": project(places["sites"]).round().astype(int).tolist(),
        "shapes": [list(map(as_steps, rings)) for rings in shapes],
        "strays": np.flatnonzero(is_astray).tolist(),
        "step": project.step,
        "unit": " km" if places["geographic"] else "",
        "demand": _listed(demand),
        "totals": demand.sum(axis=1).tolist(),
        "after": _coverage(plan, demand),
        "before": _coverage(plan["before"], demand) if plan.get("before") else None,
        "flows": flows and flows | {"amount": _listed(np.array(flows["amount"], float))},
    }


def plan_map(plan: dict[str, Any]) -> str:
    """HTML for the contents of a plan.json that has places."""
    import jinja2

    data, folder = _data(plan), resources.files(__package__)
    packed = gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    markup, *scripts = (
        folder.joinpath(name).read_text(encoding="utf-8") for name in ("map.html", "camera.js", "map.js")
    )
    template = jinja2.Environment(autoescape=True).from_string(markup)
    credit = plan.get("provenance", {}).get("credit")
    return template.render(data=data, credit=credit, packed=base64.b64encode(packed).decode(), scripts=scripts)
