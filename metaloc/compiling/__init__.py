"""numba kernels with a cache that is always writable and never stale. Public, for plugins with compiled moves."""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

__all__ = ["announce_compiling", "kernel", "routine", "subroutine"]

Function = TypeVar("Function", bound=Callable[..., Any])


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


@functools.cache
def _cache_folder(source_folder: Path) -> str:
    """Named after all the kernels in the folder, because numba misses edits to a callee in another file."""
    sources = [path.read_bytes() for path in sorted(source_folder.glob("*.py"))]
    return str(
        _cache_root() / hashlib.sha256(b"".join(s for s in sources if b"metaloc.compiling" in s)).hexdigest()[:16]
    )


def kernel(function: Function) -> Function:
    """Compile a function that works on the arrays it is given and allocates none.

    That lets numba drop reference counting, which otherwise costs more than the work in small kernels.
    Keep kernels that call each other in one folder.
    """
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(inspect.getfile(function)).parent)
    try:
        compiled = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


def _internal(function: Function, inlined: bool) -> Function:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inlined, "_nrt": False}
    compiled = numba.njit(error_model="numpy", **options)(function)
    for_literals = compiled.get_call_template

    def for_plain_types(arguments: Any, keywords: Any) -> Any:
        """numba takes a variable that starts as 0 for the constant 0 at first, and would compile for that as well."""
        try:
            return for_literals(tuple(map(numba.types.unliteral, arguments)), keywords)
        except numba.TypingError:
            return for_literals(arguments, keywords)

    compiled.get_call_template = for_plain_types
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """A kernel that only other kernels call. It is inlined, so large tuples of arrays cost nothing to pass."""
    return _internal(function, inlined=True)


def routine(function: Function) -> Function:
    """A subroutine that is not inlined. A long one then compiles more quickly."""
    return _internal(function, inlined=False)


@contextlib.contextmanager
def announce_compiling(what: str) -> Iterator[None]:
    """Say so, once, if the block has to compile rather than load from the cache."""

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                logging.getLogger("metaloc").info("Compiling %s. This happens once; later runs use the cache.", what)
            self.said = True

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
