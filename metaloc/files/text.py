"""The one place where bytes become text."""

import codecs
import re
import unicodedata
from pathlib import Path

from metaloc.errors import InputError

MOST_FILE_BYTES = 512 * 2**20

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, most_bytes: int = MOST_FILE_BYTES, *, whole: bool = True) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}. Check the path.")
        if whole and path.stat().st_size > most_bytes:
            raise InputError(f"{path}: larger than the limit of {most_bytes // 2**20} MB for this kind of file.")
        with path.open("rb") as stream:
            return stream.read(-1 if whole else most_bytes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def read_text(path: Path, most_bytes: int = MOST_FILE_BYTES) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    data = read_bytes(path, most_bytes)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
        if "\ufffd" in text:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            raise InputError(f"{path}, line {line}: the text encoding is unknown. Save the file as UTF-8.") from None
    del data  # each step below may copy the text, which can be hundreds of megabytes
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def peek(path: Path, size: int = 2**16) -> str:
    """The start of a file as text, for recognising its format."""
    data = read_bytes(path, size, whole=False)
    return data.decode(_encoding(data), errors="replace")


def beside(file: Path, written: str) -> Path:
    """A path written in a file, which is relative to that file's folder."""
    return file.parent / Path(written.strip().replace("\\", "/"))


def fold(name: object) -> str:
    """A name without the differences that people overlook: letter case, stray spaces, `_` or `-` for a space."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", str(name)).strip().casefold())
