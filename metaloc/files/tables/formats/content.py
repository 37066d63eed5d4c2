"""A file's content: as it lies on the disk, or unpacked from gzip or zip."""

import dataclasses
import functools
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath

from metaloc.errors import InputError, did_you_mean
from metaloc.files.text import MOST_FILE_BYTES, fold, read_bytes

#: This many first bytes show what kind of file it is.
START = 4096
#: An archive may hold a packed file, but no deeper.
MOST_PACKINGS = 2
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")

#: In an archive, the files with these endings are tables. One of a later group counts only without the earlier ones.
_TABLES = (
    ".shp .gpkg .geojson .topojson .kml .kmz .csv .tsv .xlsx .xlsm .xls .ods .parquet .geoparquet .gz .zip",
    ".json .dbf",
    ".txt .tab .dat",
)
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)

Note = Callable[[str], None]


def _none(ending: str) -> bytes | None:
    return None


@dataclasses.dataclass(frozen=True)
class Content:
    #: What messages call it.
    place: str
    #: The file's own name.
    name: str
    start: bytes
    read: Callable[[], bytes]
    #: Reads the file that has the same name but for this ending, as the parts of a Shapefile have.
    sibling: Callable[[str], bytes | None] = _none
    #: Where it lies, unless it was unpacked.
    path: Path | None = None
    #: The sheet, layer or packed file that the user named.
    wanted: str | None = None
    #: What must stand before the name of a sheet or a layer, to choose this file in its archive.
    prefix: str = ""

    @property
    def ending(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def listed(self, names: Iterable[str]) -> str:
        """Sheets or layers, as the user would have to write them."""
        return ", ".join(self.prefix + name for name in names)

    def choose(self, names: list[str], kind: str) -> str:
        """The sheet or layer that the user named, or the only one."""
        if not names:
            raise self.error(f"it holds no {kind}. Export the data again.")
        if self.wanted is None:
            if len(names) > 1:
                raise self.error(f"name the {kind} with the table's option `{kind}`: {self.listed(names):.1000}.")
            return names[0]
        for name in sorted(names, key=lambda name: name != self.wanted):
            if fold(name) == fold(self.wanted):
                return name
        advice = did_you_mean(self.prefix + self.wanted, [self.prefix + name for name in names])
        raise self.error(f"no {kind} named '{self.wanted}'. {advice}")


def too_large(place: str) -> InputError:
    return InputError(f"{place}: unpacks to more than the limit of {MOST_FILE_BYTES // 2**20} MB. Export a part of it.")


def _part_beside(path: Path, ending: str) -> Path | None:
    return next((part for part in map(path.with_suffix, (ending, ending.upper())) if part.is_file()), None)


def companions(path: Path) -> list[Path]:
    """The other files that a table is read from."""
    endings = {".shp": SHAPEFILE_PARTS, ".dbf": (".cpg",)}.get(path.suffix.lower(), ())
    return [part for ending in endings if (part := _part_beside(path, ending))]


def _damaged(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: cannot be unpacked ({error}). Download it again, or unpack it yourself.")


def _from_gzip(content: Content) -> Content:
    def read(most: int = MOST_FILE_BYTES + 1) -> bytes:
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(content.read())) as stream:
                data = stream.read(most)
        except _FAULTS as error:
            raise _damaged(content.place, error) from None
        if len(data) > MOST_FILE_BYTES:
            raise too_large(content.place)
        return data

    name = PurePosixPath(content.name).stem if content.ending in (".gz", ".gzip") else content.name
    return dataclasses.replace(content, name=name, start=read(START), read=read, sibling=_none, path=None)


def open_zip(content: Content) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(content.read()))
    except _FAULTS as error:
        raise _damaged(content.place, error) from None


def check_unpacked_size(place: str, members: Iterable[zipfile.ZipInfo]) -> None:
    """Before anything is unpacked. Only these two methods of packing let us stop at the size that a file states."""
    total = 0
    for member in members:
        total += member.file_size
        if member.flag_bits & 1:
            raise InputError(f"{place}: it is locked with a password. Unpack it, and name the file itself.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{place}: it is packed by an unusual method. Unpack it, and name the file itself.")
    if total > MOST_FILE_BYTES:
        raise too_large(place)


def read_member(archive: zipfile.ZipFile, name: str, place: str, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with archive.open(name) as stream:
            return stream.read(min(most, archive.getinfo(name).file_size + 1))
    except _FAULTS as error:
        raise _damaged(place, error) from None


def _tables_in(names: list[str]) -> list[str]:
    for endings in _TABLES:
        if found := [name for name in names if PurePosixPath(name).suffix.lower() in endings.split()]:
            return found
    return []


def _named_member(names: list[str], wanted: str) -> tuple[str, str | None] | None:
    """The file that `wanted` names by its path, its name or its stem, and the sheet or layer that follows a slash."""
    for name in names:
        if fold(wanted) == fold(name) or fold(wanted).startswith(f"{fold(name)}/"):
            return name, wanted[len(name) + 1 :] or None
    for attribute in ("name", "stem"):
        fitting = [name for name in names if fold(getattr(PurePosixPath(name), attribute)) == fold(wanted)]
        if len(fitting := _tables_in(fitting)) == 1:
            return fitting[0], None
    return None


def _choose_member(content: Content, names: list[str]) -> tuple[str, str | None]:
    tables = _tables_in(names)
    if content.ending == ".kmz":  # its first KML file is the document, and the others are only linked from that
        tables = [name for name in tables if name.lower().endswith(".kml")][:1]
    if not tables:
        if any(".gdb/" in name.lower() for name in names):
            raise content.error("it holds a file geodatabase, which metaloc does not read. Export it as GeoPackage.")
        raise content.error(f"it holds no table that metaloc reads, only: {', '.join(names) or 'nothing':.300}.")
    named = _named_member(names, content.wanted) if content.wanted else None
    # With only one table, `wards` means a sheet or a layer in it, even if the file is called so too.
    if len(tables) == 1 and (named is None or fold(PurePosixPath(tables[0]).stem) == fold(content.wanted)):
        return tables[0], content.wanted
    return named or (content.choose(tables, "layer"), None)


def _from_zip(content: Content, archive: zipfile.ZipFile, note: Note) -> Content:
    """Nothing is written to the disk under a name that the archive gives."""
    members = {
        each.filename: each
        for each in archive.infolist()
        if not each.is_dir() and not PurePosixPath(each.filename).name.startswith(".")
    }
    name, wanted = _choose_member(content, list(members))
    stem = name.lower().removesuffix(PurePosixPath(name).suffix.lower())
    parts = {ending: each for each in members for ending in SHAPEFILE_PARTS if each.lower() == stem + ending}
    check_unpacked_size(content.place, [members[each] for each in {name, *parts.values()}])
    read, has_others = functools.partial(read_member, archive, place=content.place), len(_tables_in(list(members))) > 1
    note(f"the file '{name}' in it is read.")
    return Content(
        place=content.place,
        name=name,
        start=read(name, most=START),
        read=functools.partial(read, name),
        sibling=lambda ending: read(parts[ending]) if ending in parts else None,
        wanted=wanted,
        prefix=f"{content.prefix}{name}/" if has_others and content.ending != ".kmz" else content.prefix,
    )


def _is_document(archive: zipfile.ZipFile) -> bool:
    """Workbooks and other office files are zip archives too."""
    return not {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}.isdisjoint(archive.namelist())


def open_content(path: Path, wanted: str | None, note: Note) -> Content:
    """The first bytes decide whether a file is packed, since browsers often unpack a download but keep its name."""

    def sibling(ending: str) -> bytes | None:
        part = _part_beside(path, ending)
        return None if part is None else part.read_bytes()

    start = read_bytes(path, START, whole=False)
    content = Content(str(path), path.name, start, functools.partial(read_bytes, path), sibling, path, wanted)
    for _ in range(MOST_PACKINGS + 1):
        if content.start.startswith(b"\x1f\x8b"):
            content = _from_gzip(content)
        elif content.start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_document(zipped := open_zip(content)):
            content = _from_zip(content, zipped, note)
        else:
            return content
    raise content.error("it is packed too many times over. Unpack it, and name the file itself.")
