"""The places of an extract that have certain tags, as a table."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from metaloc import Findings, InputError, did_you_mean, some_of
from metaloc.files import OsmExtract, OsmObject, Table, fold
from metaloc_mcflp.io.scenario.roads.keeping import Arrays, kept

_OWN_COLUMNS = ("id", "name", "lat", "lon")


def _unmatched(extract: OsmExtract, tags: Mapping[str, list[str]], found: list[OsmObject]) -> list[str]:
    """A warning for each value that nothing has."""
    warnings = []
    for key, values in tags.items():
        absent = [value for value in values if not any(each.has(key, [value]) for each in found)]
        present = extract.values(key) if absent else []
        for value in absent:
            hint = did_you_mean(value, present) if present else f"Nothing has the key '{key}'. Check its spelling."
            warnings.append(f"nothing has the tag {key}={value}. {hint}")
    return warnings


def _repeats(found: list[OsmObject], keys: Iterable[str]) -> set[str]:
    """Mappers often tag both a building and a point in it. A point with a name of its own is another place."""
    import shapely

    shapes, repeats = np.array([each.shape for each in found], object), set()
    for outer, inner in shapely.STRtree(shapes).query(shapes, "contains").T.tolist():
        outline, point = found[outer], found[inner]
        if outline.shape.area == 0 or point.shape.geom_type != "Point":
            continue
        name, outline_name = (fold(each.tags.get("name", "")) for each in (point, outline))
        if all(outline.tags.get(key) == point.tags.get(key) for key in keys):
            if name in ("", outline_name):
                repeats.add(point.id)
            elif not outline_name:
                repeats.add(outline.id)
    return repeats


def _name(place: OsmObject, tags: Mapping[str, list[str]]) -> str:
    """Its own, or else one such as `community centre w12`."""
    if name := place.tags.get("name", "").strip():
        return name
    key, value = next((key, value) for key in tags for value in tags[key] if place.has(key, [value]))
    kind = place.tags[key] if value == "*" else value
    return f"{(key if kind == 'yes' else kind).replace('_', ' ')} {place.id}"


def _find(file: Path, tags: Mapping[str, list[str]], keys: list[str]) -> Arrays:
    """The table's rows, the ids of the repeats that were left out, and the warnings."""
    extract = OsmExtract(file)
    found = extract.objects(tags)
    warnings = _unmatched(extract, tags, found)
    if lost := [each.id for each in found if each.shape is None]:
        warnings.append(f"{some_of(lost)} left out, for lack of a position. Download the extract with all its nodes.")
    found = [each for each in found if each.shape is not None]
    if not found:
        raise InputError("\n".join(f"{file}: {warning}" for warning in warnings))
    repeats, rows = _repeats(found, tags), []
    for place in (each for each in found if each.id not in repeats):
        centre, values = place.shape.centroid, [place.tags.get(key, "") for key in keys]
        rows.append([place.id, _name(place, tags), f"{centre.y:.7f}", f"{centre.x:.7f}", *values])
    return {"rows": np.array(rows), "repeats": np.array(sorted(repeats), str), "warnings": np.array(warnings, str)}


def read_tagged(file: Path, tags: Mapping[str, list[str]], other_keys: Iterable[str], findings: Findings) -> Table:
    """Its columns are id, name, lat and lon, and one for each key of `tags` and of `other_keys`."""
    keys = [key for key in dict.fromkeys([*tags, *other_keys]) if fold(key) not in _OWN_COLUMNS]
    found = kept([file, list(tags.items()), keys], lambda: _find(file, tags, keys))
    rows = found["rows"].tolist()
    numbers = list(range(1, len(rows) + 1))
    table = Table(str(file), [*_OWN_COLUMNS, *keys], rows, numbers, {}, findings, decimal=".", header_row=0)
    table.used |= {table.index(key): "tags" for key in tags if key in keys}
    for warning in found["warnings"].tolist():
        table.note(warning)
    if repeats := found["repeats"].tolist():
        table.note(f"{some_of(repeats)} left out, where a point and its building are the same place.", warn=False)
    return table
