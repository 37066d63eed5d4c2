"""The places of an extract that have certain tags, as a table."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metaloc import Findings, InputError, did_you_mean, some_of
from metaloc.files import OsmExtract, OsmObject, Table, fold

_OWN_COLUMNS = ("id", "name", "lat", "lon")


def _unmatched(extract: OsmExtract, tags: Mapping[str, list[str]], found: list[OsmObject]) -> list[str]:
    """A sentence for each value that nothing has."""
    sentences = []
    for key, values in tags.items():
        if absent := [value for value in values if not any(each.has(key, [value]) for each in found)]:
            present = sorted({each.tags[key] for each in extract.objects({key: ["*"]})})
            advice = [did_you_mean(value, present) if present else f"Nothing has the key '{key}'." for value in absent]
            sentences += [
                f"nothing has the tag {key}={value}. {hint}" for value, hint in zip(absent, advice, strict=True)
            ]
    return sentences


def _repeats(found: list[OsmObject], keys: Iterable[str]) -> NDArray[np.bool_]:
    """Mappers often tag both a building and a point in it. A point with a name of its own is another place."""
    import shapely

    shapes, is_repeat = np.array([each.shape for each in found], object), np.zeros(len(found), bool)
    for outer, inner in shapely.STRtree(shapes).query(shapes, "contains").T.tolist():
        outline, point = found[outer], found[inner]
        names = [fold(each.tags.get("name", "")) for each in (outline, point)]
        is_alike = all(outline.tags.get(key) == point.tags.get(key) for key in keys)
        if is_alike and point.id[0] == "n" != outline.id[0] and (not names[1] or names[0] == names[1]):
            is_repeat[inner] = True
    return is_repeat


def read_tagged(file: Path, tags: Mapping[str, list[str]], other_keys: Iterable[str], findings: Findings) -> Table:
    """Its columns are id, name, lat and lon, and one for each key of `tags` and of `other_keys`."""
    import shapely

    extract = OsmExtract(file)
    found = extract.objects(tags)
    unmatched = _unmatched(extract, tags, found)
    if not found:
        raise InputError("\n".join(f"{file}: {sentence}" for sentence in unmatched))
    keys = [key for key in dict.fromkeys([*tags, *other_keys]) if fold(key) not in _OWN_COLUMNS]
    rows = []
    for each in found:
        centre = shapely.get_coordinates(shapely.centroid(each.shape))
        lon_lat = [f"{degrees:.7f}" for degrees in centre[0]] if len(centre) else ["", ""]
        kind = next(
            value if value != "*" else each.tags[key] for key in tags for value in tags[key] if each.has(key, [value])
        )
        name = each.tags.get("name") or f"{kind.replace('_', ' ')} {each.id}"
        rows.append([each.id, name, *reversed(lon_lat), *(each.tags.get(key, "") for key in keys)])
    numbers = list(range(1, len(rows) + 1))
    table = Table(str(file), [*_OWN_COLUMNS, *keys], rows, numbers, {}, findings, decimal=".", header_row=0)
    table.used |= {table.index(key): "tags" for key in tags if key in keys}
    for sentence in unmatched:
        table.note(sentence)
    is_repeat, is_lost = _repeats(found, tags), np.array([each.shape is None for each in found])
    for is_out, why, warn in (
        (is_repeat, "points that repeat the outline around them", False),
        (is_lost, "places whose points are not in the extract", True),
    ):
        if is_out.any():
            table.note(f"left out, as {why}: {some_of([found[at].id for at in np.flatnonzero(is_out)])}.", warn)
    table.keep(~is_repeat & ~is_lost)
    return table
