"""Where compiled code is kept, and a cache that a damaged file cannot break."""

import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

from metaloc.fingerprints import is_lasting, of_kernel

_CHECKSUM_BYTES = hashlib.sha256().digest_size


@functools.cache
def _cache_root() -> Path:
    with contextlib.suppress(OSError, RuntimeError):
        chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        root = Path(chosen) / "metaloc"
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
        return root
    # Private to this process: a shared temporary folder could hold someone else's code.
    return Path(_scratch().name)


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="metaloc-")


@contextlib.contextmanager
def caching_in(name: str) -> Iterator[None]:
    """Functions that are decorated in this block keep their code in our folder of this name."""
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_root() / name)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = previous


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, and two processes can give one file to different keys."""

    def _dump(self, content: Any) -> bytes:
        data: bytes = super()._dump(content)
        return data + hashlib.sha256(data).digest()  # pickle ignores what follows its data

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        if hashlib.sha256(data[:-_CHECKSUM_BYTES]).digest() != data[-_CHECKSUM_BYTES:]:
            raise ValueError("the file is damaged")
        return pickle.loads(data)

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        stored_key, data = super().load(key) or (None, None)
        return data if stored_key == key else None


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache, keyed also by the constants and callees that a kernel takes from anywhere."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (*super()._index_key(signature, codegen), self._py_func.__module__, of_kernel(self._py_func))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damage shows as any error at all
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, say, costs only time
            if is_lasting(str(self._index_key(signature, compiled.library.codegen))):
                super().save_overload(signature, compiled)


class SpecialisedCache(KernelCache):
    """For a function whose name, and so whose file, has a fingerprint of all its code and its arguments' types."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return codegen.magic_tuple()
