"""numba kernels with a cache that is always writable and never stale. Public, for plugins with compiled moves."""

import contextlib
import functools
import logging
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher

from metaloc.compiling.cache import KernelCache, caching_in
from metaloc.compiling.failures import CompileError
from metaloc.compiling.functions import sums_in_any_order
from metaloc.compiling.objects import record
from metaloc.compiling.primitives import present
from metaloc.compiling.specialising import specialise

__all__ = [
    "CompileError",
    "announce_compiling",
    "direct",
    "kernel",
    "present",
    "record",
    "routine",
    "specialise",
    "subroutine",
    "sums_in_any_order",
]

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")


def kernel(function: Function) -> Function:
    """Compile a function that works on the arrays it is given and allocates none.

    That lets numba drop reference counting, which otherwise costs more than the work in small kernels.
    """
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
    if not numba.config.DISABLE_JIT:
        with caching_in("kernels"), contextlib.suppress(RuntimeError):  # code without a file has no cache
            compiled._cache = KernelCache(function)
    return cast(Function, compiled)


class _Internal(CPUDispatcher):  # type: ignore[misc]
    """Its machine code has no entry for Python, and a call from there would crash. A kernel takes such calls."""

    @functools.cached_property
    def as_kernel(self) -> Any:
        return kernel(self.py_func)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.as_kernel(*arguments, **keywords)


def _internal(function: Function, inlined: bool) -> Function:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inlined, "_nrt": False}
    compiled = numba.njit(error_model="numpy", **options)(function)
    if numba.config.DISABLE_JIT:
        return function
    compiled.__class__ = _Internal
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
    """A kernel for other kernels to call. It is inlined, so large tuples of arrays cost nothing to pass.

    Python can call it too, for example in a test. It is then compiled once more, as a kernel.
    """
    return _internal(function, inlined=True)


def routine(function: Function) -> Function:
    """A subroutine that is not inlined. A long one then compiles more quickly."""
    return _internal(function, inlined=False)


def direct(compiled: Callable[..., Returned], fixed: tuple[Any, ...], *examples: Any) -> Callable[..., Returned]:
    """The kernel with its first arguments fixed, for further ones of exactly the examples' types.

    It skips numba's check of the types, which takes microseconds for large tuples. Other types would be misread.
    """
    if not numba.config.DISABLE_JIT:
        compiled = cast(Any, getattr(compiled, "as_kernel", compiled)).compile(
            tuple(map(numba.typeof, (*fixed, *examples)))
        )
    return functools.partial(compiled, *fixed)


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
