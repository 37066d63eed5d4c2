"""A Parquet file, with or without GeoParquet's shapes."""

import datetime
import json
from typing import Any

import numpy as np

from metaloc.errors import InputError
from metaloc.files.documents import Document
from metaloc.files.tables.formats.content import Content, too_large
from metaloc.files.tables.formats.delimited import MOST_ROWS
from metaloc.files.tables.formats.layers import GEOMETRY, LON_LAT, Layer, cell_text
from metaloc.files.tables.packed import PackedRows
from metaloc.files.text import MOST_FILE_BYTES

BATCH_CELLS = 1_000_000


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return cell_text(value).replace("\0", "")


def _texts(column: Any) -> tuple[list[str], int]:
    """The cells, and their size as text. Equal cells share one text, so a value that is repeated takes no room yet."""
    import pyarrow

    if pyarrow.types.is_float32(column.type):  # through text, so that 0.1 does not become 0.10000000149
        column = column.cast("string").cast("float64")
    try:
        coded = column.dictionary_encode()
    except NotImplementedError:  # lists and records
        cells = list(map(_text, column.to_pylist()))
        return cells, sum(map(len, cells)) + len(cells)
    distinct = [*map(_text, coded.dictionary.to_pylist()), ""]
    codes = coded.indices.cast("int64").fill_null(len(distinct) - 1).to_numpy()
    size = np.fromiter(map(len, distinct), np.int64)[codes].sum() + len(codes)
    return np.array(distinct, object)[codes].tolist(), int(size)


def _geometry(content: Content, metadata: dict[bytes, bytes]) -> tuple[str | None, str | None]:
    """The column of the shapes and their system, as GeoParquet states them."""
    about = Document(json.loads(metadata.get(b"geo", b"{}")), content.place)
    if not isinstance(name := about.at("primary_column").data, str):
        return None, None
    column = about.at("columns", name)
    if column.at("encoding").data != "WKB":
        raise content.error("its shapes are not stored as WKB. Save it again with that encoding of the geometry.")
    if "crs" not in column.data:
        return name, LON_LAT
    crs, authority, code = (column.at("crs", *keys).data for keys in ((), ("id", "authority"), ("id", "code")))
    if code is not None:
        return name, f"{authority}:{code}"
    return name, json.dumps(crs, ensure_ascii=False) if isinstance(crs, dict) else crs and str(crs)


def _read(content: Content) -> Layer:
    import pyarrow
    from pyarrow import parquet, types

    data = pyarrow.py_buffer(content.read())  # from memory, it cannot go to other files
    about = parquet.read_metadata(data)
    if about.num_rows > MOST_ROWS:
        raise content.error(f"more than the limit of {MOST_ROWS:,} rows.")
    groups = map(about.row_group, range(about.num_row_groups))
    if max(sum(group.total_byte_size for group in groups), about.num_rows * about.num_columns) > MOST_FILE_BYTES:
        raise too_large(content.place)
    file = parquet.ParquetFile(data, read_dictionary=[about.schema.column(at).path for at in range(about.num_columns)])
    schema = file.schema_arrow
    shapes, crs = _geometry(content, schema.metadata or {})
    # pandas puts its index last, and gives it such a name if it has none.
    names = ["" if name.startswith("__index_level_") else GEOMETRY if name == shapes else name for name in schema.names]
    index = json.loads((schema.metadata or {}).get(b"pandas", b"{}")).get("index_columns", [])
    order = sorted(range(len(names)), key=lambda at: schema.field(at).name not in index)
    kinds = (types.is_integer, types.is_floating, types.is_decimal)
    stored = {position for position, at in enumerate(order) if any(test(schema.field(at).type) for test in kinds)}
    rows, size = PackedRows(stored), 0
    for batch in file.iter_batches(max(1, BATCH_CELLS // len(names)), use_threads=False):
        columns, sizes = zip(*(_texts(batch.column(at)) for at in order), strict=True)
        if (size := size + sum(sizes)) > MOST_FILE_BYTES:
            raise too_large(content.place)
        rows.add(columns)
    return Layer([cell_text(names[at]) for at in order], rows, crs)


def read_parquet(content: Content) -> Layer:
    try:
        return _read(content)
    except ImportError:
        raise content.error('Parquet needs an extra. In the metaloc folder, run: pip install ".[parquet]"') from None
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in Thrift, in Arrow or in Python, each in its own way
        raise content.error(f"cannot be read as Parquet ({error}). Save it again, or as CSV.") from None
