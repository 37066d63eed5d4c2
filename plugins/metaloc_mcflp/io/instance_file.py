"""The instance file, `mcflp/1` (JSON)."""

import difflib
import itertools
import logging
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import did_you_mean
from metaloc.files import Document, read_versioned, write_json
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import SHAPES, Instance, check_size

FORMAT = "mcflp/1"
LARGEST = 1e15

_REQUIRED = ("demand", "attractiveness", "budget", "opening_cost", "upgrade_cost", "service_cost")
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


def _read_field(field: Document, key: str, sizes: dict[str, int]) -> Any:
    axes = SHAPES[key].split()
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
    sizes = {"coordinates": 2}
    for key in ("demand", "attractiveness"):
        axes, lengths = SHAPES[key].split(), _first_lengths(document.at(key).data)
        if len(lengths) != len(axes) or 0 in lengths:
            raise document.at(key).error(f"wrong shape: expected {' × '.join(axes)}, with at least one of each.")
        sizes = dict(zip(axes, lengths, strict=True)) | sizes
    check_size(document.source, sizes["periods"], sizes["areas"], sizes["sites"], sizes["services"])
    return sizes


def read_instance(path: Path) -> Instance:
    document = read_versioned(path, FORMAT)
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
    return Instance(**fields, about=about)


def _as_lists(values: Any) -> Any:
    if np.isinf(values).any():
        return np.where(np.isinf(values), np.array(None), values).tolist()
    return (values.astype(np.int64) if (values == np.floor(values)).all() else values).tolist()


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write an `mcflp/1` file. It has no place for a scenario's names."""
    arrays = {key: getattr(instance, key) for key in SHAPES if getattr(instance, key) is not None}
    if (instance.capacity == instance.capacity[0]).all():
        arrays["capacity"] = instance.capacity[0]
    data = {key: _as_lists(values) for key, values in arrays.items()}
    if np.isinf(instance.capacity).all():
        data["capacity"] = None
    write_json(Path(path), {"format": FORMAT, "about": instance.about, **data})
