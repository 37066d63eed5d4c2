"""A Shapefile, or the .dbf file of its attributes alone."""

import codecs
import re
from pathlib import Path, PurePosixPath
from typing import Any

from metaloc.files.tables.formats import gdal
from metaloc.files.tables.formats.content import Content, Note
from metaloc.files.tables.formats.layers import Layer, layer_of, names_other_files
from metaloc.files.text.decoding import decode

#: Read in this encoding, each character is one byte of the file.
AS_BYTES = "ISO-8859-1"
#: Where a .dbf file notes its code page, and the values that programs write there when they do not know it.
CODE_PAGE_AT, UNKNOWN_CODE_PAGES = 29, (b"\x00", b"\x57")


def _parts(content: Content, has_shapes: bool) -> dict[str, bytes]:
    endings = (".shx", ".dbf", ".prj") if has_shapes else ()
    parts = {ending: data for ending in endings if (data := content.sibling(ending)) is not None}
    if lacking := [ending for ending in endings[:2] if ending not in parts]:
        names = " and ".join(PurePosixPath(content.name).with_suffix(ending).name for ending in lacking)
        raise content.error(f"a Shapefile comes in several files. Put {names} beside the .shp file.")
    own = content.path.read_bytes() if content.path else content.read()  # a country's outlines can pass our limit
    return parts | {".shp" if has_shapes else ".dbf": own}


def _declared_encoding(content: Content) -> str | None:
    """What the .cpg file says, such as `UTF-8`, `ANSI 1251` or `88591`."""
    written = (content.sibling(".cpg") or b"").decode("ascii", "ignore").strip()[:40]
    name = re.sub(r"^8859-?", "iso8859-", re.sub(r"^(ANSI |OEM )?(?=\d{3,4}$)", "cp", written))
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _decoded(columns: dict[str, list[Any]], content: Content, encoding: str | None, note: Note) -> dict[str, list[Any]]:
    """All the text is decoded at once, since one name is too little to guess from. Each feature is a line."""
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    lines = ["\t".join(re.sub("[\t\n]", " ", cell) if isinstance(cell, str) else "" for cell in row) for row in rows]
    data = "\t".join([lines[0], "\n".join(lines[1:])]).encode(AS_BYTES)
    texts = re.split("[\t\n]", decode(data, content.place, note, encoding, unit="feature"))
    if len(texts) < len(rows) * len(columns):
        raise content.error(f"its text is not {encoding}. Correct the table's `encoding`.")
    decoded = {}
    for position, values in enumerate(columns.values()):
        name, *cells = texts[position :: len(columns)]
        decoded[name] = [text if isinstance(value, str) else value for value, text in zip(values, cells, strict=False)]
    return decoded


def _features(content: Content, dataset: Path, code_page: bytes, encoding: str | None, note: Note) -> gdal.Features:
    declared = encoding or _declared_encoding(content)
    if declared is None and code_page not in UNKNOWN_CODE_PAGES:
        return gdal.read_features(dataset)  # GDAL knows the code pages
    features = gdal.read_features(dataset, encoding=AS_BYTES)
    # A .cpg file that says UTF-8 is often wrong. Text that is UTF-8 is read so anyway.
    stated = encoding or (None if declared == "utf-8" else declared)
    return features._replace(columns=_decoded(features.columns, content, stated, note))


def read_shapefile(content: Content, has_shapes: bool, encoding: str | None, note: Note) -> Layer:
    parts = _parts(content, has_shapes)
    system = parts.get(".prj", b"").decode(AS_BYTES)
    is_held_back = names_other_files(system)
    parts[".prj"] = b"" if is_held_back else system.encode("ascii", "ignore")  # its names may be in any encoding
    files = {f"layer{ending}": data for ending, data in parts.items()}
    with gdal.opened(content, "a Shapefile", files) as folder:
        dataset, code_page = folder / f"layer.{'shp' if has_shapes else 'dbf'}", parts[".dbf"][CODE_PAGE_AT:][:1]
        columns, shapes, crs = _features(content, dataset, code_page, encoding, note)
    # The header of the .shx file takes 100 bytes, and each shape 8. The .dbf file states its number of rows.
    if has_shapes and (count := (len(parts[".shx"]) - 100) // 8) != (
        rows := int.from_bytes(parts[".dbf"][4:8], "little")
    ):
        raise content.error(f"it has {count:,} shapes but {rows:,} rows of attributes. Export the layer again.")
    return layer_of(columns, shapes, system if is_held_back else crs)
