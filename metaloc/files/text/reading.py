"""Reading a file within the limit of its size, and the names and paths that files hold."""

import functools
import logging
import re
import unicodedata
from pathlib import Path

from metaloc.errors import InputError
from metaloc.files.text.decoding import as_text, unicode_encoding

MOST_FILE_BYTES = 512 * 2**20

_GAPS = re.compile(r"[\s_-]+")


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


def read_text(path: Path, most_bytes: int = MOST_FILE_BYTES) -> str:
    """Read text with any line ending. An encoding other than UTF-8, UTF-16 or UTF-32 is guessed, with a warning."""

    def warn(text: str) -> None:
        logging.getLogger("metaloc").warning("%s: %s", path, text)

    return as_text(read_bytes(path, most_bytes), str(path), warn)


def peek(path: Path, size: int = 2**16) -> str:
    """The start of a file as text, for recognising its format."""
    data = read_bytes(path, size, whole=False)
    return data.decode(unicode_encoding(data), errors="replace")


def beside(file: Path, written: str) -> Path:
    """A path written in a file, which is relative to that file's folder."""
    return file.parent / Path(written.strip().replace("\\", "/"))


@functools.lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return _GAPS.sub("_", unicodedata.normalize("NFKC", text).strip().casefold())


def fold(name: object) -> str:
    """A name without the differences that people overlook: letter case, stray spaces, `_` or `-` for a space."""
    return _folded(str(name))
