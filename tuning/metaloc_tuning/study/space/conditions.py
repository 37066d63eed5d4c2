"""Conditions on a setting, for `when` and `forbidden`. They are read as comparisons, and no code is run."""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any

from metaloc import did_you_mean
from metaloc.files import Document

LONGEST = 1000

_OPERATIONS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}
_STRUCTURE = (ast.BoolOp, ast.And, ast.Or, ast.Compare, ast.BinOp, ast.UnaryOp, ast.List, ast.Tuple, ast.Constant)
_WORDS = {"true": True, "false": False, "null": None}
_EXAMPLE = "such as `{method: [tabu, annealing]}` or `start < end and method == 'tabu'`"


def plain(value: Any) -> Any:
    """What a condition sees of a value: a component is its name."""
    if isinstance(value, list):
        return list(map(plain, value))
    return value.get("name", value) if isinstance(value, Mapping) else value


def _members(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute):
        return (head := _dotted(node.value)) and f"{head}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _value(node: ast.AST, values: Mapping[str, Any]) -> Any:
    """A key that does not apply raises KeyError."""
    match node:
        case ast.BoolOp(sign, parts):
            return (all if isinstance(sign, ast.And) else any)(_is_true(part, values) for part in parts)
        case ast.Compare(first, signs, others):
            sides = [_value(side, values) for side in (first, *others)]
            return all(_OPERATIONS[type(sign)](*sides[index : index + 2]) for index, sign in enumerate(signs))
        case ast.BinOp(left, sign, right):
            return _OPERATIONS[type(sign)](float(_value(left, values)), float(_value(right, values)))
        case ast.UnaryOp(sign, operand):
            return _OPERATIONS[type(sign)](_value(operand, values))
        case ast.List(items) | ast.Tuple(items):
            return [_value(item, values) for item in items]
        case ast.Constant(constant):
            return constant
    name = str(_dotted(node))
    return _WORDS[name] if name in _WORDS else values[name]


def _is_true(node: ast.AST, values: Mapping[str, Any]) -> bool:
    try:
        return bool(_value(node, values))
    except (KeyError, ZeroDivisionError):
        return False


class Condition:
    """Keys with their values, or a comparison as text. What speaks of a key that does not apply is false."""

    def __init__(self, written: Document, known: Collection[str]) -> None:
        self.written = written
        self._tree: ast.expr | None = None
        #: The keys of the space that it reads, and the values that it names for them.
        self.keys: list[str] = []
        self._named: list[Any] = []
        if isinstance(written.data, Mapping) and written.data:
            self.keys = list(written.data)
        else:
            self._parse()
        for key in self.keys:
            if key not in known:
                quotes = " If it is a value, put it in quotes." if self._tree else ""
                raise written.error(f"'{key}' is not in the space. {did_you_mean(key, known)}{quotes}")

    def _parse(self) -> None:
        text = self.written.data
        try:
            if not isinstance(text, str) or len(text) > LONGEST:
                raise SyntaxError
            self._tree = ast.parse(text.strip(), mode="eval").body
            self._read(self._tree)
        except (SyntaxError, ValueError, RecursionError):
            raise self.written.error(f"expected a condition, {_EXAMPLE}.") from None

    def _read(self, node: ast.AST) -> None:
        if name := _dotted(node):
            self.keys += [] if name in _WORDS else [name]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            self._named.append(node.value)
        elif isinstance(node, (*_STRUCTURE, ast.Load)) or type(node) in _OPERATIONS:
            for child in ast.iter_child_nodes(node):
                self._read(child)
        else:
            raise SyntaxError

    def check_values(self, options: Mapping[str, list[Any]]) -> None:
        """`options` has the values of each key that is a choice. A misspelt one would never match."""
        possible = {key: [each for value in options.get(key, []) for each in _members(value)] for key in self.keys}
        if self._tree is not None:
            pairs = [(value, [each for own in possible.values() for each in own]) for value in self._named]
        else:
            pairs = [(value, possible[key]) for key in self.keys for value in _members(self.written.data[key])]
        for value, allowed in pairs:
            if isinstance(value, Mapping | list):
                raise self.written.error(f"expected a condition, {_EXAMPLE}.")
            if value not in allowed and (allowed or not isinstance(value, int | float)):
                hint = did_you_mean(value, map(str, allowed)) if allowed else "Write a comparison such as `size > 5`."
                raise self.written.error(f"the space never has the value '{value}' there. {hint}")

    def holds(self, values: Mapping[str, Any]) -> bool:
        if self._tree is None:
            return all(
                key in values and any(each in _members(wanted) for each in _members(values[key]))
                for key, wanted in self.written.data.items()
            )
        try:
            return _is_true(self._tree, values)
        except (TypeError, ValueError):
            shown = ", ".join(f"{key}={values[key]!r}" for key in dict.fromkeys(self.keys) if key in values)
            raise self.written.error(f"this cannot be worked out for {shown}. Compare numbers with numbers.") from None
