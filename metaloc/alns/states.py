"""Any state as JSON data and back. Reading builds only classes that the program uses, and calls none of them.

Numbers, texts and lists stand for themselves. Everything else is a JSON object whose keys say what it is.
"""

import collections
import contextlib
import copyreg
import datetime
import decimal
import enum
import fractions
import functools
import inspect
import json
import logging
import math
import pathlib
import secrets
import sys
from collections.abc import Callable, Iterable
from types import BuiltinFunctionType, MethodDescriptorType, SimpleNamespace, WrapperDescriptorType
from typing import Any

import numpy as np

from metaloc.errors import InputError
from metaloc.fingerprints import of_objects

_PLAIN = (bool, int, float, str, type(None))
#: Subclasses come before their bases, so the first that fits a value is the closest.
_MAPPINGS = (collections.Counter, collections.OrderedDict, collections.defaultdict, dict)
_COLLECTIONS = (list, tuple, set, frozenset, collections.deque)
_BUILT_IN: dict[str, Any] = {
    kind.__name__: kind for kind in (*_MAPPINGS, *_COLLECTIONS, np.ndarray, SimpleNamespace, int, float, str)
}
#: For each kind of simple value: how to make its arguments, and how to make it again from them.
_VALUES: dict[type, tuple[Callable[[Any], tuple[Any, ...]], Callable[..., Any]]] = {
    **{
        kind: (lambda value: (value.isoformat(),), kind.fromisoformat)
        for kind in (datetime.date, datetime.datetime, datetime.time)
    },
    **{kind: (lambda value: (value.hex(),), kind.fromhex) for kind in (bytes, bytearray)},
    **{kind: (lambda value: (str(value),), kind) for kind in (decimal.Decimal, fractions.Fraction, complex)},
    type(pathlib.Path()): (lambda value: (str(value),), pathlib.Path),
    datetime.timedelta: (lambda value: (value.days, value.seconds, value.microseconds), datetime.timedelta),
    range: (lambda value: (value.start, value.stop, value.step), range),
}
_ADVICE = "Override `encode` and `decode` of AlnsProblem."


class _UnstorableError(Exception):
    """Its argument is the value that cannot be stored."""


def _attributes(value: Any) -> dict[str, Any]:
    slots = copyreg._slotnames(type(value))  # type: ignore[attr-defined]
    return getattr(value, "__dict__", {}) | {name: getattr(value, name) for name in slots if hasattr(value, name)}


def _base_of(kind: type) -> Any:
    """The built-in class that holds the contents of its objects."""
    return next((base for base in _BUILT_IN.values() if issubclass(kind, base)), object)


def _items(value: Any) -> list[Any]:
    """What a container holds, even if its class iterates in another way."""
    base = _base_of(type(value))
    if base in _MAPPINGS:
        return [part for pair in base.items(value) for part in pair]
    if base is np.ndarray:
        return np.asarray(value).ravel().tolist() if value.dtype.hasobject else []
    return list(base.__iter__(value)) if base in _COLLECTIONS else []


def _is_code(value: Any) -> bool:
    return inspect.isclass(value) or inspect.isfunction(value)


class StateCodec:
    """What a state shares with the initial one, such as the instance's data, is not written but named."""

    def __init__(self, initial: Any, operators: Iterable[Any] = ()) -> None:
        self.initial = initial
        self.shared = {name: value for name, value in _attributes(initial).items() if type(value) not in _PLAIN}
        #: The classes and functions that stored states may name.
        self._code: dict[str, Any] = {}
        #: Values that could not be stored. They come back only in this process.
        self.unstored: dict[str, Any] = {}
        waiting, seen = [initial], {}
        while waiting:
            value = waiting.pop()
            if type(value) in _PLAIN or id(value) in seen or inspect.ismodule(value):
                continue
            seen[id(value)] = value
            self.name_of(value if _is_code(value) else type(value))
            if isinstance(value, collections.defaultdict):
                waiting.append(value.default_factory)
            waiting += [] if _is_code(value) else [*_items(value), *_attributes(value).values()]
        home = type(initial).__module__
        for each in list(vars(sys.modules[home]).values()) if home in sys.modules else ():
            if inspect.isclass(each) and each.__module__ == home:
                self.name_of(each)
        homes = (getattr(getattr(each, "func", each), "__module__", home) for each in operators)
        self._modules = sorted({home, *map(str, homes)})

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"unstored": {}}

    def name_of(self, code: Any) -> str:
        """The name under which a class or a function is stored. Only a name that is taken gets a number."""
        name, number = code.__name__, 1
        while (_BUILT_IN.get(name) or self._code.setdefault(name, code)) is not code:
            number += 1
            name = f"{code.__name__} {number}"
        return str(name)

    def named(self, name: str) -> Any:
        """A class that a worker met first is looked for beside the state's class and the operators."""
        if name in _BUILT_IN or name in self._code:
            return (_BUILT_IN | self._code)[name]
        for module in filter(None, map(sys.modules.get, self._modules)):
            found = vars(module).get(name)
            is_standard = str(getattr(found, "__module__", "")).partition(".")[0] in sys.stdlib_module_names
            if inspect.isclass(found) and not is_standard:
                return found
        raise KeyError(name)

    def check(self) -> None:
        """Raise InputError unless the initial state can be stored."""
        try:
            self.decode(json.loads(json.dumps(_Writer(self, is_strict=True).whole(self.initial))))
        except _UnstorableError as error:
            kind = type(error.args[0]).__name__
            raise InputError(f"The state holds a {kind}, which a result cannot store. {_ADVICE}") from None
        except RecursionError:
            raise InputError(f"The state is nested too deeply for a result to store it. {_ADVICE}") from None

    def encode(self, state: Any) -> Any:
        """This comes at the end of a search, so it leaves out what it cannot store, rather than lose the state."""
        writer = _Writer(self, is_strict=False)
        try:
            return writer.whole(state)
        except RecursionError:
            return writer.left_out(state)

    def decode(self, data: Any) -> Any:
        try:
            return _Reader(self).read(data)
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
            raise InputError(f"solution: not a state of this problem ({error!r}).") from None


class _Writer:
    """Encodes one state. An object that stands in several places is written once, with a label."""

    def __init__(self, codec: StateCodec, is_strict: bool) -> None:
        self._codec, self._is_strict = codec, is_strict
        self._shared = {id(value): name for name, value in codec.shared.items() if not isinstance(value, list)}
        #: By their ids: the objects that were met, which keeps the ids in use, and the labels of those met again.
        self._met: dict[int, Any] = {}
        self._labels: dict[int, int] = {}

    def whole(self, state: Any) -> Any:
        data = self._write(state)
        if self._labels:  # only now is it known which objects need one
            self._met.clear()
            data = self._write(state)
        return data

    def left_out(self, value: Any) -> Any:
        if self._is_strict:
            raise _UnstorableError(value)
        unstored = self._codec.unstored
        key = next((key for key, known in unstored.items() if known is value), None) or secrets.token_hex(8)
        if not unstored:
            logging.getLogger("metaloc").warning(
                "The state holds a %s, which a result cannot store. In any other process it comes back as None. %s",
                *(type(value).__name__, _ADVICE),
            )
        unstored[key] = value
        return {"unstored": key}

    def _write(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if type(value) in _PLAIN:
            return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value
        if id(value) in self._shared:
            return {"initial": self._shared[id(value)]}
        if type(value) in _VALUES:
            return {"value": type(value).__name__, "arguments": list(_VALUES[type(value)][0](value))}
        if _is_code(value):
            return {"code": self._codec.name_of(value)}
        if isinstance(value, enum.Enum):
            return {"class": self._codec.name_of(type(value)), "member": self._write(value.value)}
        if isinstance(value, tuple | frozenset):  # they cannot change, so copies will do
            return self._object(value)
        if id(value) in self._met:
            return {"same": self._labels.setdefault(id(value), len(self._labels))}
        self._met[id(value)] = value
        label, data = self._labels.get(id(value)), self._object(value)
        return data if label is None else {"label": label, "object": data}

    def _object(self, value: Any) -> Any:
        kind: type = type(value)
        base = _base_of(kind)
        if kind is list:
            return list(map(self._write, value))
        if base is object and not _is_plain_python(kind):
            return self._unknown(value)
        data: dict[str, Any] = {} if kind is base else {"class": self._codec.name_of(kind)}
        data |= self._contents(value, base)
        if kind is not base or base is SimpleNamespace:
            data["attributes"] = {name: self._write(item) for name, item in _attributes(value).items()}
        return data

    def _unknown(self, value: Any) -> Any:
        """It may be a mere copy of some of the instance's data."""
        for name, shared in self._codec.shared.items():
            if type(shared) is type(value) and _are_equal(shared, value):
                return {"initial": name}
        return self.left_out(value)

    def _contents(self, value: Any, base: Any) -> dict[str, Any]:
        if base is np.ndarray:
            array = np.asarray(value)
            dtype = self._write(np.lib.format.dtype_to_descr(array.dtype))
            return {"array": self._write(array.ravel().tolist()), "dtype": dtype, "shape": list(array.shape)}
        if base in (int, float, str):
            return {"plain": self._write(base.__getnewargs__(value)[0])}
        if base is SimpleNamespace:
            return {"class": self._codec.name_of(type(value))}
        items = list(map(self._write, _items(value)))
        if base in _MAPPINGS:
            items = [list(pair) for pair in zip(items[::2], items[1::2], strict=True)]
        data: dict[str, Any] = {} if base is object else {base.__name__: items}
        if base is collections.defaultdict:
            data["default"] = self._write(value.default_factory)
        if base is collections.deque and value.maxlen is not None:
            data["most"] = value.maxlen
        return data


@functools.cache
def _is_plain_python(kind: type) -> bool:
    """Whether its objects consist of their attributes alone. Compiled code may keep more inside them."""
    compiled_members = (BuiltinFunctionType, MethodDescriptorType, WrapperDescriptorType)
    own = (member for each in kind.__mro__[:-1] for name, member in vars(each).items() if name != "__hash__")
    return not any(isinstance(member, compiled_members) for member in own)


def _are_equal(first: Any, second: Any) -> bool:
    """By what pickle would save of them. That is not known for objects which it cannot save."""
    with contextlib.suppress(Exception):
        first.__reduce_ex__(4)
        return of_objects(first) == of_objects(second)
    return False


class _Reader:
    """Decodes one state. An object is made first and filled afterwards, since its parts may refer back to it."""

    def __init__(self, codec: StateCodec) -> None:
        self._codec = codec
        self._labelled: dict[int | None, Any] = {}

    def read(self, data: Any, label: int | None = None) -> Any:
        match data:
            case list():
                return self._object({"list": data}, label)
            case {"float": text}:
                return float(text)
            case {"initial": name}:
                return self._codec.shared[name]
            case {"value": name, "arguments": arguments}:
                return {kind.__name__: make for kind, (_, make) in _VALUES.items()}[name](*arguments)
            case {"code": name}:
                return self._codec.named(name)
            case {"class": name, "member": value}:
                return enum.Enum.__new__(self._codec.named(name), self.read(value))  # this only looks it up
            case {"same": label}:
                return self._labelled[label]
            case {"label": label, "object": inner}:
                return self._labelled.setdefault(label, self.read(inner, label))
            case {"unstored": key}:
                return self._codec.unstored.get(key)
            case {"class": name, "items": items}:  # a named tuple, as release 0.3 wrote it
                return self._object({"class": name, "tuple": items}, label)
            case dict():
                return self._object(data, label)
        return data

    def _object(self, data: dict[str, Any], label: int | None) -> Any:
        if "class" in data:
            kind = self._codec.named(data["class"])
        else:
            kind = np.ndarray if "array" in data else _BUILT_IN[min(data.keys() & _BUILT_IN.keys())]
        base = _base_of(kind)
        contents = data.get(base.__name__, [])
        if base is np.ndarray:
            made = self._array(data).view(kind)
        elif base in (int, float, str):
            made = base.__new__(kind, self.read(data["plain"]))
        elif base in (tuple, frozenset):
            made = base.__new__(kind, map(self.read, contents))
        else:
            made = base.__new__(kind)
        self._labelled[label] = made
        for name, item in data.get("attributes", {}).items():
            object.__setattr__(made, name, self.read(item))
        if base is collections.defaultdict:
            base.__init__(made, self.read(data["default"]))
        if base in _MAPPINGS:
            for key, item in contents:
                base.__setitem__(made, self.read(key), self.read(item))
        elif base is collections.deque:
            base.__init__(made, map(self.read, contents), data.get("most"))
        elif base in (list, set):
            base.__init__(made, list(map(self.read, contents)))
        return made

    def _array(self, data: dict[str, Any]) -> Any:
        values, dtype = self.read(data["array"]), np.lib.format.descr_to_dtype(self.read(data["dtype"]))
        if "shape" not in data:  # release 0.3 wrote nested lists
            return np.array(values, dtype)
        return np.fromiter(values, dtype, len(values)).reshape(data["shape"])
