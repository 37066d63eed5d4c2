"""Fingerprints of code and data in memory that are the same in every process."""

import hashlib
import inspect
import numbers
import sys
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np

#: Their releases key numba's cache already, or do not change what is compiled.
_LIBRARIES = ("builtins", "math", "numba", "numpy")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class _KernelWalk:
    """All that numba freezes into a kernel: its code, the constants that it reads, and the same for what it calls."""

    def __init__(self) -> None:
        #: The objects are kept, so that no id is used twice.
        self._seen: dict[tuple[Any, ...], Any] = {}

    def is_new(self, value: Any, *more: str) -> bool:
        is_new = (id(value), *more) not in self._seen
        self._seen[id(value), *more] = value
        return is_new

    def looks_into(self, code: Any) -> bool:
        home = code.__name__ if isinstance(code, ModuleType) else code.__module__ or ""
        return home.partition(".")[0] not in _LIBRARIES

    def function(self, function: Any) -> Iterator[bytes]:
        codes = list(_codes(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        for code in codes:
            yield code.co_code + repr(code.co_names).encode()
            yield from self.parts(tuple(each for each in code.co_consts if not isinstance(each, CodeType)), names)
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        read = [function.__globals__[name] for name in names if name in function.__globals__]
        yield from self.parts((function.__defaults__, function.__kwdefaults__, *enclosed, *read), names)

    def members(self, holder: Any, names: list[str]) -> tuple[Any, ...]:
        return tuple(vars(holder).get(name) for name in ("_fields", *names))

    def other(self, value: Any, names: list[str]) -> Iterator[bytes]:
        yield type(value).__name__.encode()

    def parts(self, value: Any, names: list[str]) -> Iterator[bytes]:
        """`names` are those that the function uses, and so the attributes that it may read from a module or a class."""
        if isinstance(value, tuple):
            yield repr(getattr(value, "_fields", len(value))).encode()
            for item in value:
                yield from self.parts(item, names)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
        elif isinstance(value, numbers.Number | np.generic | np.dtype | str | bytes | None):
            yield repr(value).encode()
        elif isinstance(value, ModuleType | type):
            yield value.__name__.encode()
            if self.looks_into(value) and self.is_new(value, *names):
                yield from self.parts(self.members(value, names), names)
        elif inspect.isfunction(function := getattr(value, "py_func", value)):
            yield function.__name__.encode()
            if self.looks_into(function) and self.is_new(function):
                yield from self.function(function)
        else:
            yield from self.other(value, names)


class _ObjectWalk(_KernelWalk):
    """Any data, and the code that no file holds."""

    def looks_into(self, code: Any) -> bool:
        if isinstance(code, ModuleType):
            return False
        home = sys.modules.get(code.__module__) if code.__module__ != "__main__" else None
        is_importable = getattr(home, code.__qualname__.partition(".")[0], None) is not None
        return code.__module__ != "builtins" and (not is_importable or "<" in code.__qualname__)

    def members(self, holder: Any, names: list[str]) -> tuple[Any, ...]:
        own = {name: member for name, member in vars(holder).items() if not name.startswith(("__", "_abc"))}
        methods = [member for member in vars(holder).values() if inspect.isfunction(member)]
        return holder.__bases__, own, *methods

    def other(self, value: Any, names: list[str]) -> Iterator[bytes]:
        yield type(value).__name__.encode()
        if isinstance(value, set | frozenset):
            yield from sorted(b"".join(self.parts(item, names)) for item in value)
        elif self.is_new(value):
            yield from self.parts(_contents(value), names)


def _contents(value: Any) -> tuple[Any, ...]:
    if isinstance(value, list | dict):
        return tuple(value.items() if isinstance(value, dict) else value)
    for wrapped in ("__func__", "fget", "func"):  # class methods and properties
        if inspect.isfunction(function := getattr(value, wrapped, None)) and not hasattr(value, "args"):
            return (function,)
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # it cannot reach a worker either
        return ()
    return tuple(tuple(part) if isinstance(part, Iterator) else part for part in recipe)


def _digest(parts: Iterator[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part + b"\0")
    return digest.hexdigest()[:32]


def of_kernel(function: Any) -> str:
    return _digest(_KernelWalk().function(function))


def of_objects(*objects: Any) -> str:
    return _digest(_ObjectWalk().parts(objects, []))
