"""A plan's places: as GeoJSON, and as the report's map needs them."""

from typing import Any

import numpy as np

from metaloc_mcflp.io.plan.plan_tables import level_name
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance

#: For the map, outlines are simplified until they have this many corners in all, or about CORNERS each.
MOST_CORNERS, CORNERS = 250_000, 12


def _point(xy: Floats) -> dict[str, Any]:
    return {"type": "Point", "coordinates": xy.tolist()}


def _cut_at_180(shape: Any) -> Any:
    """A polygon whose longitudes go on beyond the 180th meridian, as parts on both sides of it (RFC 7946, 3.1.9)."""
    import shapely
    from shapely.affinity import translate

    if shape.bounds[0] >= -180 and shape.bounds[2] <= 180:
        return shape
    globe, valid = shapely.box(-180, -90, 180, 90), shapely.make_valid(shape)
    pieces = shapely.get_parts([translate(valid, shift) & globe for shift in (0, -360, 360)])
    return shapely.MultiPolygon([piece for piece in pieces if piece.area > 0])


def _polygon(shape: Any) -> dict[str, Any]:
    """With its rings wound as GeoJSON wants them."""
    from shapely import get_coordinates, get_parts
    from shapely.geometry.polygon import orient

    parts = map(orient, get_parts(shape))
    rings = [[get_coordinates(ring).tolist() for ring in (part.exterior, *part.interiors)] for part in parts]
    return {"type": shape.geom_type, "coordinates": rings[0] if shape.geom_type == "Polygon" else rings}


def geojson(instance: Instance, plan: Plan, served: Floats, access: Floats, travel: PlanTravel) -> dict[str, Any]:
    """An area's figures are over all services, but for its travel."""
    assert instance.demand_xy is not None and instance.site_xy is not None
    labels, features, demand = instance.labels, [], instance.demand.sum(axis=2)
    for site, xy in enumerate(instance.site_xy):
        levels = {f"level {name}": level_name(instance, plan[site, t]) for t, name in enumerate(labels.periods)}
        features.append(
            (_point(xy), {"kind": "site", "id": labels.site_ids[site], "name": labels.site_names[site]} | levels)
        )
    mean_access = np.where(
        demand > 0, (instance.demand * access).sum(axis=2) / np.maximum(demand, 1e-300), access[..., 0]
    )
    tables = {"demand": demand, "served": served.sum(axis=2), "access": mean_access}
    keys = [f"{kind} {name}" for kind in tables for name in labels.periods]
    figures = np.concatenate(list(tables.values())).T.round(6).tolist()
    trips = travel.properties()
    for area, xy in enumerate(instance.demand_xy):
        names = {"kind": "area", "id": labels.area_ids[area], "name": labels.area_names[area]}
        properties = names | dict(zip(keys, figures[area], strict=True))
        properties |= {key: values[area] for key, values in trips.items()}
        shape = None if instance.boundaries is None else instance.boundaries[area]
        if shape is not None and instance.geographic:
            shape = _cut_at_180(shape)
        features.append(
            (_point(xy), properties) if shape is None else (_polygon(shape), properties | {"centre": xy.tolist()})
        )
    listed = [{"type": "Feature", "geometry": geometry, "properties": properties} for geometry, properties in features]
    return {"type": "FeatureCollection", "features": listed}


def rings_of(shapes: Any) -> list[list[list[float]]]:
    """For each polygon or None: its rings, each as x, y, x, y... without the closing corner."""
    import shapely

    parts, owners = shapely.get_parts(shapes, return_index=True)
    rings, of_part = shapely.get_rings(parts, return_index=True)
    corners, ends = shapely.get_coordinates(rings).ravel().tolist(), 2 * shapely.get_num_coordinates(rings).cumsum()
    listed: list[list[list[float]]] = [[] for _ in shapes]
    for owner, begin, end in zip(owners[of_part].tolist(), [0, *ends[:-1].tolist()], ends.tolist(), strict=False):
        listed[owner].append(corners[begin : end - 2])
    return listed


def _simplified(shapes: Any) -> Any:
    import shapely

    most, simple = max(MOST_CORNERS, CORNERS * len(shapes)), shapes
    for share in (0.002, 0.005, 0.012, 0.03, 0.08):
        if shapely.get_num_coordinates(simple).sum() > most:
            simple = shapely.simplify(simple, share * np.sqrt(np.nan_to_num(shapely.area(shapes))))
    return simple


def places(instance: Instance) -> dict[str, Any] | None:
    if instance.demand_xy is None or instance.site_xy is None:
        return None
    points = {"areas": instance.demand_xy.tolist(), "sites": instance.site_xy.tolist()}
    outlines = None if instance.boundaries is None else rings_of(_simplified(instance.boundaries))
    return points | {"geographic": instance.geographic, "boundaries": outlines}
