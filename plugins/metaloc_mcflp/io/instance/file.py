"""The instance file, in JSON: `mcflp/1`, or `mcflp-sparse/1` where attractiveness is a list of pairs.

`mcflp-nearest/1` is either of them with `overlap: nearest`. It is a format and not a key, because earlier releases
ignore a key that they do not know, and would solve another model.
"""

import difflib
import itertools
import logging
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import InputError, did_you_mean
from metaloc.files import Document, fold, read_versioned, write_json
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import SHAPES, Instance, check_size
from metaloc_mcflp.model.reach import Overlap, Reach

FORMAT = "mcflp/1"
SPARSE_FORMAT = "mcflp-sparse/1"
NEAREST_FORMAT = "mcflp-nearest/1"
#: A table of more cells than this is written as pairs, if that is shorter.
MOST_DENSE_CELLS = 250_000
LARGEST = 1e15

_REQUIRED = ("demand", "attractiveness", "budget", "opening_cost", "upgrade_cost", "service_cost")
_PAIR_KEYS = ("area", "site", "share")
_LEVELS = ("initial_levels", "min_level", "max_level")


def _first_lengths(data: Any) -> list[int]:
    lengths = []
    while isinstance(data, list):
        lengths.append(len(data))
        data = data[0] if data else None
    return lengths


def read_array(field: Document, axes: list[str], sizes: dict[str, int], null: float = np.nan) -> Floats:
    """Nested lists as an array, or an error at the first entry of the wrong length or type."""
    shape = [sizes[axis] for axis in axes]
    entries = [field.data]
    for depth, size in enumerate(shape):
        for index, entry in enumerate(entries):
            if not isinstance(entry, list) or len(entry) != size:
                found = f"{len(entry)} entries" if isinstance(entry, list) else f"{entry!r:.40}"
                whole = " × ".join(f"{sizes[axis]} {axis}" for axis in axes)
                place = field.at(*map(int, np.unravel_index(index, shape[:depth]))) if depth else field
                raise place.error(
                    f"wrong shape: expected a list of {size} {axes[depth]}, found {found}. In all: {whole}."
                )
        entries = list(itertools.chain.from_iterable(entries))
    if not set(map(type, entries)) <= {float}:
        for index, entry in enumerate(entries):
            if entry is None:
                entries[index] = null
            elif type(entry) not in (int, float) or (type(entry) is int and abs(entry) > 1e300):
                raise field.at(*map(int, np.unravel_index(index, shape))).error(
                    f"expected a number, found {entry!r:.40}."
                )
    return np.array(entries, dtype=float).reshape(shape)


def check_range(field: Document, values: Floats, low: float, high: float, whole: bool = False) -> None:
    wrong = ~((values >= low) & (values <= high)) | (whole and values != np.floor(values))
    if wrong.any():
        entry = field.at(*map(int, np.argwhere(wrong)[0]))
        allowed = f"from {low:g} to {min(high, LARGEST):g}"
        found = "null" if entry.data is None else str(entry.data).replace("nan", "NaN")
        raise entry.error(f"expected a {'whole ' * whole}number {allowed}, found {found}.")


def _read_pairs(field: Document, sizes: dict[str, int]) -> Reach:
    for key in field.data:
        if fold(key) not in _PAIR_KEYS:
            raise field.at(key).error(f"unknown key. {did_you_mean(key, _PAIR_KEYS)}")
    listed = []
    for key, highest in zip(_PAIR_KEYS, (sizes["areas"] - 1, sizes["sites"] - 1, 1), strict=True):
        if not isinstance(field.at(key).data, list):
            raise field.at(key).error("expected a list with one entry for each pair of an area and a site.")
        listed.append(read_array(field.at(key), ["pairs"], {"pairs": len(field.at("area").data)}))
        check_range(field.at(key), listed[-1], 0, highest, whole=key != "share")
    area, site = listed[0].astype(np.int64), listed[1].astype(np.int64)
    _, firsts = np.unique(area * sizes["sites"] + site, return_index=True)
    if len(firsts) < len(area):
        again = int(np.setdiff1d(np.arange(len(area)), firsts)[0])
        raise field.at("site", again).error(f"area {area[again]} and site {site[again]} are listed twice. Keep one.")
    return Reach.from_pairs(area, site, listed[2], (sizes["areas"], sizes["sites"]))


def _read_field(field: Document, key: str, sizes: dict[str, int]) -> Any:
    axes = SHAPES[key].split()
    if key == "attractiveness" and isinstance(field.data, dict):
        return _read_pairs(field, sizes)
    if key == "capacity":
        by_period = len(_first_lengths(field.data)) == 3
        values = read_array(field, axes if by_period else axes[1:], sizes, null=np.inf)
        check_range(field, values, 0, np.inf)
        return values
    values = read_array(field, axes, sizes)
    if key == "upgrade_cost":  # only the entries above the diagonal are read
        values = np.triu(values, 1)
    high = sizes["services"] if key in _LEVELS else 1 if key == "attractiveness" else LARGEST
    check_range(field, values, -high if key.endswith("_xy") else 0, high, whole=key in _LEVELS)
    return values.astype(np.int64) if key in _LEVELS else values


def _read_overlap(document: Document) -> Overlap:
    if fold(document.at("format").data) == fold(NEAREST_FORMAT):
        return "nearest"
    if fold(document.at("overlap").data) == "nearest":
        raise document.at("overlap").error(f"an instance file says this by its format. Make that '{NEAREST_FORMAT}'.")
    return "add"


def _check_keys(document: Document) -> None:
    known = [*SHAPES, "format", "about"]
    for key in document.data:
        if key not in known:
            if difflib.get_close_matches(key.lower(), known, cutoff=0.75):
                raise document.at(key).error(f"unknown key. {did_you_mean(key, known)}")
            logging.getLogger("metaloc").warning("%s: unknown key, ignored.", document.at(key).place)
    for key in _REQUIRED:
        if document.at(key).data is None:
            raise document.at(key).error(f"this key is required. Give it the shape {SHAPES[key].replace(' ', ' × ')}.")


def _read_sizes(document: Document) -> dict[str, int]:
    sizes, is_sparse = {"coordinates": 2}, isinstance(document.at("attractiveness").data, dict)
    for key in ("demand", "opening_cost" if is_sparse else "attractiveness"):
        axes, lengths = SHAPES[key].split(), _first_lengths(document.at(key).data)
        if len(lengths) != len(axes) or 0 in lengths:
            raise document.at(key).error(f"wrong shape: expected {' × '.join(axes)}, with at least one of each.")
        sizes = dict(zip(axes, lengths, strict=True)) | sizes
    check_size(document.source, sizes["periods"], sizes["areas"], sizes["sites"], sizes["services"])
    return sizes


def read_instance(path: Path) -> Instance:
    document = read_versioned(path, FORMAT, SPARSE_FORMAT, NEAREST_FORMAT)
    overlap = _read_overlap(document)
    _check_keys(document)
    sizes = _read_sizes(document)
    fields = {key: _read_field(document.at(key), key, sizes) for key in SHAPES if document.at(key).data is not None}
    fields["capacity"] = np.broadcast_to(fields.get("capacity", np.inf), fields["service_cost"].shape)
    fields.setdefault("initial_levels", np.zeros(sizes["sites"], np.int64))
    fields.setdefault("service_weight", np.ones(sizes["services"]))
    about = document.at("about").data
    about = (
        {key: value for key, value in about.items() if isinstance(value, str | int)} if isinstance(about, dict) else {}
    )
    return Instance(**fields, about=about, overlap=overlap)


def _as_lists(values: Any) -> Any:
    if np.isinf(values).any():
        return np.where(np.isinf(values), np.array(None), values).tolist()
    return (values.astype(np.int64) if (values == np.floor(values)).all() else values).tolist()


def write_instance(instance: Instance, path: str | Path, *, sparse: bool | None = None) -> None:
    """Write an instance file, which has no place for a scenario's names.

    It is `mcflp-sparse/1` if `sparse`, else `mcflp/1`. By default it is sparse where a large table is mostly zeros.
    With `overlap="nearest"` it is `mcflp-nearest/1`, which holds either kind of table.
    """
    if not instance.is_plain:
        raise InputError(f"{path}: an instance file has no place for standards or futures. Keep them in a scenario.")
    reach, cells = instance.reach, instance.areas * instance.sites
    if sparse is None:
        sparse = cells > MOST_DENSE_CELLS and len(_PAIR_KEYS) * len(reach.share) < cells
    data: dict[str, Any] = {"format": SPARSE_FORMAT if sparse else FORMAT, "about": instance.about}
    if instance.overlap == "nearest":
        data["format"] = NEAREST_FORMAT
    for key in SHAPES:
        if key == "attractiveness" and sparse:
            data[key] = {name: _as_lists(getattr(reach, name)) for name in _PAIR_KEYS}
        elif key == "attractiveness":
            data[key] = _as_lists(reach.dense())
        elif getattr(instance, key) is not None:
            data[key] = _as_lists(getattr(instance, key))
    if np.isinf(instance.capacity).all():
        data["capacity"] = None
    elif (instance.capacity == instance.capacity[0]).all():
        data["capacity"] = _as_lists(instance.capacity[0])
    write_json(Path(path), data)
