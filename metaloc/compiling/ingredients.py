"""All that numba freezes into a kernel: its code, the constants that it reads, and the same for what it calls."""

import hashlib
import inspect
import numbers
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np

#: Their releases key the cache already, or do not change what is compiled.
_LIBRARIES = ("builtins", "math", "numba", "numpy")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _function_parts(function: Any, seen: set[Any]) -> Iterator[bytes]:
    codes = list(_codes(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    for code in codes:
        yield code.co_code + repr(code.co_names).encode()
        yield from _parts(code.co_consts, names, seen)
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    read = [function.__globals__[name] for name in names if name in function.__globals__]
    yield from _parts((function.__defaults__, *enclosed, *read), names, seen)


def _parts(value: Any, names: list[str], seen: set[Any]) -> Iterator[bytes]:
    """`names` are those that the function uses, and so the attributes that it may read from a module or a class."""
    if isinstance(value, tuple):
        yield repr(getattr(value, "_fields", len(value))).encode()
        for item in value:
            yield from _parts(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, numbers.Number | np.generic | np.dtype | str | bytes | None):
        yield repr(value).encode()
    elif isinstance(value, ModuleType | type):
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__
        yield value.__name__.encode()
        if home.partition(".")[0] not in _LIBRARIES and (value, *names) not in seen:
            seen.add((value, *names))
            yield from _parts(tuple(vars(value).get(name) for name in ("_fields", *names)), names, seen)
    elif inspect.isfunction(function := getattr(value, "py_func", value)) and function not in seen:
        seen.add(function)
        if function.__module__.partition(".")[0] not in _LIBRARIES:
            yield from _function_parts(function, seen)


def fingerprint(function: Any) -> str:
    return hashlib.sha256(b"\0".join(_function_parts(function, {function}))).hexdigest()
