"""Arrays that took long to compute, kept in the user's cache folder for the next run."""

import contextlib
import hashlib
import io
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.files.writing import write_bytes

FORMAT = "metaloc-arrays/1"
#: Beyond this size of a folder, the files that were used longest ago are deleted.
MOST_KEPT_BYTES = 2**30

Arrays = dict[str, NDArray[Any]]


def _root() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "metaloc"


def _fingerprint(inputs: Iterable[Any]) -> str:
    digest = hashlib.sha256(FORMAT.encode())
    for each in inputs:
        if isinstance(each, Path):
            with each.open("rb") as stream:
                part = hashlib.file_digest(stream, "sha256")
        elif isinstance(each, np.ndarray):
            part = hashlib.sha256(f"{each.dtype}{each.shape}".encode() + each.tobytes())
        else:
            part = hashlib.sha256(json.dumps(each, sort_keys=True).encode())
        digest.update(part.digest())
    return digest.hexdigest()


def _load(file: Path) -> Arrays | None:
    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            arrays = dict(stored)  # this verifies the checksum of each array
        stamp = arrays.pop("_stamp").tolist()
    except Exception:  # damage can raise almost anything, and only means that the work is done again
        return None
    with contextlib.suppress(OSError):
        os.utime(file)
    return arrays if stamp == [FORMAT, file.stem, *arrays] else None


def _store(file: Path, arrays: Arrays) -> None:
    content, stamped = io.BytesIO(), dict[str, Any](arrays, _stamp=np.array([FORMAT, file.stem, *arrays]))
    np.savez(content, **stamped)
    write_bytes(file, content.getvalue())
    total = 0
    for each in sorted(file.parent.glob("*.npz"), key=lambda each: each.stat().st_mtime, reverse=True):
        total += each.stat().st_size
        if total > MOST_KEPT_BYTES and each != file:
            each.unlink()


def cached_arrays(name: str, inputs: Iterable[Any], compute: Callable[[], Arrays]) -> Arrays:
    """What `compute` returns, or what it returned earlier for the same inputs. `name` names the cache's folder.

    An input is a Path, which stands for the file's content, an array or JSON data. A cache that is damaged or cannot
    be written only costs time.
    """
    inputs = list(inputs)
    try:
        file = _root() / name / f"{_fingerprint(inputs)}.npz"
    except (OSError, RuntimeError):
        return compute()
    arrays = _load(file)
    if arrays is None:
        arrays = compute()
        with contextlib.suppress(OSError, InputError):
            if _fingerprint(inputs) == file.stem:  # a file may have changed in the meantime
                _store(file, arrays)
    return arrays
