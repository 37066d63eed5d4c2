"""Layers through GDAL.

GDAL chooses its driver by a file's content, and several of its formats can point to other files or to addresses. So
it gets only files whose kind is certain: copies in a folder of ours, without the parts that point elsewhere.
"""

import contextlib
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from metaloc.files.tables.formats.content import Content
from metaloc.files.tables.formats.layers import NEEDS_GIS, known_system

#: Beyond this, a floating-point number cannot hold every whole number.
EXACT_UP_TO = 2**53


class Features(NamedTuple):
    columns: dict[str, list[Any]]
    #: As WKB in hexadecimal. None for a layer of attributes alone.
    shapes: list[str] | None
    crs: str | None


@contextlib.contextmanager
def opened(content: Content, kind: str, files: Mapping[str, bytes]) -> Iterator[Path]:
    """A temporary folder with these files. Inside the block, GDAL's errors become ours."""
    try:
        import pyogrio  # noqa: F401
    except ImportError:
        raise content.error(f"{kind} needs an extra. {NEEDS_GIS}") from None
    with tempfile.TemporaryDirectory(prefix="metaloc-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about heights and measures, which we do not read
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        try:
            yield Path(folder)
        except (RuntimeError, ValueError) as error:
            cause = str(error).replace(folder, "").partition("; It might help")[0].rstrip(".")
            raise content.error(f"cannot be read as {kind}: {cause}. Export the layer again.") from None


def layer_names(dataset: Path) -> list[str]:
    import pyogrio

    return [name for name, _ in pyogrio.list_layers(dataset)]


def _whole_numbers(
    dataset: Path | str, layer: str | int, name: str, keys: list[int], encoding: str | None
) -> list[Any]:
    """pyogrio turns a column of whole numbers into floats if one is NULL. Without those rows it keeps every digit."""
    from pyogrio.raw import read

    where = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
    options = {"columns": [name], "where": where, "read_geometry": False, "return_fids": True, "encoding": encoding}
    _, found, _, (values,) = read(dataset, layer=layer, **options)
    return list(map(dict(zip(found.tolist(), values.tolist(), strict=True)).get, keys))


def read_features(dataset: Path | str, layer: str | int = 0, encoding: str | None = None) -> Features:
    import pyogrio
    from pyogrio.raw import read

    about, keys, shapes, fields = read(
        dataset, layer=layer, encoding=encoding, return_fids=True, datetime_as_string=True
    )
    info, columns = pyogrio.read_info(dataset, layer=layer, encoding=encoding), {}
    types = dict(zip(info["fields"], info["dtypes"], strict=True))
    for name, values in zip(about["fields"], fields, strict=True):
        is_rounded = types[name] == "int64" and values.dtype.kind == "f" and (np.abs(values) >= EXACT_UP_TO).any()
        columns[name] = _whole_numbers(dataset, layer, name, keys.tolist(), encoding) if is_rounded else values.tolist()
    if key_column := info.get("fid_column"):
        columns[key_column] = keys.tolist()
    texts = None if shapes is None else [shape.hex() if shape else "" for shape in shapes]
    return Features(columns, texts, known_system(about["crs"]))
