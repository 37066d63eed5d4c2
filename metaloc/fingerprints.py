"""Fingerprints of code and data in memory that are the same in every process."""

import enum
import functools
import hashlib
import inspect
import numbers
import secrets
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np

#: Their releases key numba's cache already, or do not change what is compiled.
_LIBRARIES = ("builtins", "llvmlite", "math", "numba", "numpy")
#: A kernel's fingerprint begins with this if it holds only within this process.
_FLEETING = "fleeting"
_THIS_PROCESS = secrets.token_bytes(16)
#: Values that are known only by their ids. They are kept, so that no id is used twice.
_known_by_id: dict[int, Any] = {}


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class _Walk(ABC):
    """Turns a value into bytes. For a function, that is its code, what it reads, and the same for what it calls."""

    def __init__(self) -> None:
        #: The objects are kept, so that no id is used twice.
        self._seen: dict[tuple[Any, ...], Any] = {}

    def is_new(self, value: Any, *more: str) -> bool:
        is_new = (id(value), *more) not in self._seen
        self._seen[id(value), *more] = value
        return is_new

    @abstractmethod
    def looks_into(self, code: Any) -> bool:
        """Whether the contents of this module, class or function count, or only its name."""

    @abstractmethod
    def members(self, holder: Any, names: list[str]) -> tuple[Any, ...]:
        """The contents of a module or a class that count."""

    @abstractmethod
    def other(self, value: Any, names: list[str]) -> Iterator[bytes]:
        """The parts of a value of a kind that `parts` does not know."""

    def function(self, function: Any) -> Iterator[bytes]:
        codes = list(_codes(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        for code in codes:
            yield code.co_code + repr(code.co_names).encode()
            yield from self.parts(tuple(each for each in code.co_consts if not isinstance(each, CodeType)), names)
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        read = [function.__globals__[name] for name in names if name in function.__globals__]
        yield from self.parts((function.__defaults__, function.__kwdefaults__, *enclosed, *read), names)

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


def _is_of_a_library(code: Any) -> bool:
    home = code.__name__ if isinstance(code, ModuleType) else code.__module__ or ""
    return home.partition(".")[0] in _LIBRARIES


@functools.lru_cache(maxsize=1)
def _overloads(*_sizes: int) -> dict[int | str, list[Any]]:
    """The functions that users have given to numba's `overload` and its kin.

    They are keyed by the id of the function that they implement, or by the name of the attribute.
    """
    from numba.core.typing.templates import builtin_registry as registry

    templates = [(id(value), each) for value, kind in registry.globals for each in getattr(kind, "templates", ())]
    templates += [(getattr(each, "_attr", ""), each) for each in registry.attributes]
    found: dict[int | str, list[Any]] = {}
    for key, template in templates:
        if (function := getattr(template, "_overload_func", None)) and not _is_of_a_library(function):
            found.setdefault(key, []).append(function)
    return found


class _KernelWalk(_Walk):
    """All that numba freezes into a kernel."""

    def __init__(self) -> None:
        from numba.core.typing.templates import builtin_registry as registry

        super().__init__()
        #: It has met a value whose contents it cannot read.
        self.is_fleeting = False
        #: It is inside code that Python runs in order to compile, and which can therefore use any value at all.
        self._is_in_python = False
        self._overloads = _overloads(len(registry.globals), len(registry.attributes))

    def looks_into(self, code: Any) -> bool:
        return not _is_of_a_library(code)

    def members(self, holder: Any, names: list[str]) -> tuple[Any, ...]:
        if isinstance(holder, ModuleType):  # asking for any name could make it import or warn
            return tuple(vars(holder).get(name) for name in names)
        whole = [list(holder.__members__.items())] if issubclass(holder, enum.Enum) else []
        whole += [vars(holder).get("class_type")]  # that of a jitclass
        return (*whole, *(getattr(holder, name, None) for name in ("_fields", "_field_defaults", *names)))

    def function(self, function: Any) -> Iterator[bytes]:
        yield from super().function(function)
        yield bytes(["_sums_in_any_order" in vars(function)])
        for code in _codes(function.__code__):
            yield repr(code.co_varnames).encode() + code.co_exceptiontable
            for name in code.co_names:
                yield from self._run_by_python(self._overloads.get(name, []))

    def parts(self, value: Any, names: list[str]) -> Iterator[bytes]:
        yield from self._run_by_python(self._overloads.get(id(value), []))
        if inspect.isfunction(getattr(value, "py_func", None)):
            signatures = () if getattr(value, "_can_compile", True) else tuple(map(str, value.nopython_signatures))
            yield from self.parts((getattr(value, "targetoptions", ()), getattr(value, "locals", ()), signatures), [])
        if isinstance(value, np.generic):  # how it prints can be changed
            yield value.tobytes()
        yield from super().parts(value, names)

    def _run_by_python(self, functions: list[Any]) -> Iterator[bytes]:
        for function in filter(self.is_new, functions):
            before, self._is_in_python = self._is_in_python, True
            yield from self.function(function)
            self._is_in_python = before

    def other(self, value: Any, names: list[str]) -> Iterator[bytes]:
        yield type(value).__name__.encode()
        if isinstance(value, set | frozenset):
            yield from sorted(b"".join(self.parts(item, names)) for item in value)
        elif isinstance(value, list | dict):
            yield from self.parts(_contents(value), names) if self.is_new(value) else ()
        elif inspect.isfunction(definition := getattr(value, "_defn", None)):  # numba's `intrinsic`
            yield from (
                self._run_by_python([definition]) if self.looks_into(definition) else [definition.__name__.encode()]
            )
        elif (contents := _frozen_contents(value)) is not None:
            yield from self.parts(contents, names)
        elif self._is_in_python or _can_be_compiled_in(value):
            self.is_fleeting, _known_by_id[id(value)] = True, value
            yield _THIS_PROCESS + str(id(value)).encode()


def _frozen_contents(value: Any) -> tuple[Any, ...] | None:
    """What a kernel can get from a value, or None if that is not known."""
    from numba import types
    from numba.np.ufunc.dufunc import DUFunc

    if isinstance(value, slice | range):  # from Python 3.14 on, slices are among a function's constants
        return value.start, value.stop, value.step
    if isinstance(value, enum.Enum):
        return value.name, value.value
    if isinstance(value, DUFunc):  # from `vectorize`
        return value._dispatcher, tuple(value.types) if value._frozen else ()
    if isinstance(value, types.Type) and not isinstance(value, types.ClassType | types.ClassInstanceType):
        return (str(value),)
    name = getattr(value, "__name__", None)
    homes = [getattr(value, "__module__", None) or "numpy", type(getattr(value, "__self__", None)).__module__]
    for home in (each for each in homes if each.partition(".")[0] in (*_LIBRARIES, *sys.stdlib_module_names)):
        for module in (home, home.lstrip("_"), "numpy.random"):  # such as math.exp, numpy.add or random.random
            if isinstance(name, str) and getattr(sys.modules.get(module), name, None) is value:
                return module, name
    return None


def _can_be_compiled_in(value: Any) -> bool:
    """If not, the function only seems to use it. A global logger `log` and `math.log` have a name in common."""
    import numba

    try:
        numba.typeof(value)
    except (ValueError, numba.NumbaError):
        return isinstance(value, numba.types.Type)
    return True


class _ObjectWalk(_Walk):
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
    """It changes with anything that changes the compiled code. See also `is_lasting`."""
    walk = _KernelWalk()
    digest = _digest(walk.function(function))
    return _FLEETING + digest if walk.is_fleeting else digest


def is_lasting(text: str) -> bool:
    """Whether the kernels' fingerprints in this text hold in other processes too. If not, a cache is of no use."""
    return _FLEETING not in text


def combined(*texts: str) -> str:
    """One fingerprint for texts that may hold kernels' fingerprints. It lasts only if they all do."""
    digest = _digest(text.encode() for text in texts)
    return digest if all(map(is_lasting, texts)) else _FLEETING + digest


def of_objects(*objects: Any) -> str:
    return _digest(_ObjectWalk().parts(objects, []))
