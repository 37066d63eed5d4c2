"""Any state as JSON data and back. Reading builds only classes that the program uses, and calls none of them."""

import collections
import copyreg
import math
import sys
from typing import Any

import numpy as np

from metaloc.errors import InputError

_PLAIN = (int, float, str, type(None))
_CONTAINERS = {kind.__name__: kind for kind in (tuple, set, frozenset, collections.deque)}


def _attributes(value: Any) -> dict[str, Any]:
    slots = copyreg._slotnames(type(value))  # type: ignore[attr-defined]
    return getattr(value, "__dict__", {}) | {name: getattr(value, name) for name in slots if hasattr(value, name)}


class StateCodec:
    """What a state shares with the initial one, such as the instance's data, is not written but named."""

    def __init__(self, initial: Any) -> None:
        self._shared = {name: value for name, value in _attributes(initial).items() if not isinstance(value, _PLAIN)}
        self._classes: dict[str, type] = {}
        self._learn_classes(initial, set())
        module = sys.modules.get(type(initial).__module__)
        for each in vars(module).values() if module else ():
            if isinstance(each, type) and each.__module__ == type(initial).__module__:
                self._classes.setdefault(each.__name__, each)

    def _learn_classes(self, value: Any, seen: set[int]) -> None:
        if id(value) in seen or isinstance(value, (*_PLAIN, np.ndarray)) or callable(value):
            return
        seen.add(id(value))
        if type(value).__module__ not in ("builtins", "collections"):
            self._classes[type(value).__name__] = type(value)
        items = list(value.values()) if isinstance(value, dict) else []
        items += value if isinstance(value, list | tuple | set | frozenset | collections.deque) else []
        for each in (*items, *_attributes(value).values()):
            self._learn_classes(each, seen)

    def encode(self, state: Any) -> Any:
        try:
            return self._encoded(state)
        except RecursionError:
            raise InputError("The state refers to itself. Override `encode` and `decode` of AlnsProblem.") from None

    def _encoded(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, _PLAIN):
            return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value
        for name in (name for name, shared in self._shared.items() if value is shared and not isinstance(value, list)):
            return {"initial": name}
        if isinstance(value, np.ndarray):
            return {"array": self._encoded(value.tolist()), "dtype": value.dtype.str}
        if isinstance(value, dict):
            return {"dict": [[self._encoded(key), self._encoded(item)] for key, item in value.items()]}
        if type(value) is list:
            return list(map(self._encoded, value))
        if type(value).__name__ in _CONTAINERS:
            return {type(value).__name__: list(map(self._encoded, value))}
        if isinstance(value, tuple):  # a named one
            self._classes[type(value).__name__] = type(value)
            return {"class": type(value).__name__, "items": list(map(self._encoded, value))}
        if callable(value) or not (hasattr(value, "__dict__") or hasattr(value, "__slots__")):
            raise InputError(
                f"The state holds a {type(value).__name__}. Override `encode` and `decode` of AlnsProblem."
            )
        self._classes[type(value).__name__] = type(value)
        own = {name: self._encoded(item) for name, item in _attributes(value).items()}
        return {"class": type(value).__name__, "attributes": own}

    def decode(self, data: Any) -> Any:
        try:
            return self._decoded(data)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"solution: not a state of this problem ({error!r}).") from None

    def _decoded(self, data: Any) -> Any:
        match data:
            case list():
                return list(map(self._decoded, data))
            case {"float": text}:
                return float(text)
            case {"initial": name}:
                return self._shared[name]
            case {"array": values, "dtype": kind}:
                return np.array(self._decoded(values), kind)
            case {"dict": pairs}:
                return dict(self._decoded(pairs))
            case {"class": name, "items": items}:
                return tuple.__new__(self._classes[name], self._decoded(items))
            case {"class": name, "attributes": attributes}:
                made: Any = object.__new__(self._classes[name])
                for key, item in attributes.items():
                    object.__setattr__(made, key, self._decoded(item))
                return made
            case dict():
                ((kind, items),) = data.items()
                return _CONTAINERS[kind](self._decoded(items))
        return data
