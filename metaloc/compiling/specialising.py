"""`specialise`: plain Python that is compiled for the objects it is given, and cached."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.compiler_lock import global_compiler_lock

from metaloc.compiling.cache import SpecialisedCache, caching_in
from metaloc.compiling.failures import NeedsMemoryError
from metaloc.compiling.functions import Mode, compiling_in, outer_function
from metaloc.compiling.objects import ObjectType, describe_type, pack, repack
from metaloc.fingerprints import combined, is_lasting, of_kernel

Returned = TypeVar("Returned")

#: By fingerprint: a dispatcher, which keeps the machine code alive, and that code's entry point.
_loaded: dict[str, tuple[Any, Any]] = {}


@functools.cache
def _own_code() -> bytes:
    """This package decides what the machine code is, too."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))).digest()


def _compile(function: Any, signature: tuple[Any, ...], mode: Mode, fingerprint: str) -> tuple[Any, Any]:
    dispatcher = outer_function(function, mode, fingerprint)
    with caching_in("specialised"), contextlib.suppress(RuntimeError):  # code without a file has no cache
        if is_lasting(fingerprint):
            dispatcher._cache = SpecialisedCache(dispatcher.py_func)
    with global_compiler_lock, compiling_in(mode, function):
        return dispatcher, dispatcher.compile(signature)


def specialise(
    function: Callable[..., Returned], fixed: tuple[Any, ...], *examples: Any, checks_bounds: bool = False
) -> Callable[..., Returned]:
    """Compile a plain function, with all the functions and methods that it calls, and fix its first arguments.

    Args:
        function: It stays as it is, so it can also run uncompiled.
        fixed: Numbers, arrays, tuples of these, records, and dataclass objects that hold such values. An object's
            attributes are read now, and its methods can be called.
        examples: The further arguments. Later calls must pass exactly these types, since others would be misread.
        checks_bounds: Whether an index out of range raises an IndexError.

    Raises:
        CompileError: With the line that cannot be compiled.
    """
    if numba.config.DISABLE_JIT:
        return functools.partial(function, *fixed)
    packed = list(map(pack, fixed))
    kinds = [pack(example)[0] for example in examples]
    signature = (*(kind for kind, _ in packed), *kinds)
    described = repr([of_kernel(function), checks_bounds, *map(describe_type, signature)])
    fingerprint = combined(_own_code().hex(), described)
    if fingerprint not in _loaded:
        try:
            _loaded[fingerprint] = _compile(function, signature, Mode(False, checks_bounds), fingerprint)
        except NeedsMemoryError:
            _loaded[fingerprint] = _compile(function, signature, Mode(True, checks_bounds), fingerprint)
    call = functools.partial(_loaded[fingerprint][1], *(value for _, value in packed))
    if any(isinstance(kind, ObjectType) for kind in kinds):
        return lambda *arguments: call(*map(repack, kinds, arguments))
    return call
