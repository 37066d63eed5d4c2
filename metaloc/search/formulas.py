"""Limits that depend on the instance, such as `jobs * machines * 0.03`. Only arithmetic is read, and no code is run."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from metaloc.errors import did_you_mean
from metaloc.files import Document

LONGEST = 200

_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"min": min, "max": max, "sqrt": math.sqrt, "log": math.log}


def _value(node: ast.expr, known: Mapping[str, float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return float(known[name])
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
            return _OPERATIONS[type(sign)](_value(left, known), _value(right, known))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATIONS:
            return _OPERATIONS[type(sign)](_value(operand, known))
        case ast.Call(ast.Name(id=name), arguments, []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_value(each, known) for each in arguments))
    raise SyntaxError


def is_formula(data: object) -> bool:
    """Any text but a plain number."""
    try:
        float(str(data))
    except ValueError:
        return isinstance(data, str)
    return False


def evaluate_formula(written: Document, factors: Mapping[str, Any]) -> float:
    known = {
        name: value for name, value in factors.items() if hasattr(value, "__float__") and not isinstance(value, str)
    }
    text = written.data.strip().replace("×", "*").replace("^", "**")
    try:
        if len(text) > LONGEST:
            raise SyntaxError
        value = _value(ast.parse(text, mode="eval").body, known)
    except KeyError as error:
        if error.args[0] == "reference":
            raise written.error("`reference` needs an experiment with a `reference` table.") from None
        raise written.error(f"the instance has no factor {error}. {did_you_mean(error.args[0], known)}") from None
    except (SyntaxError, TypeError):
        allowed = f"numbers, + - * / ^, {', '.join(_FUNCTIONS)} and the instance's factors"
        raise written.error(f"'{text:.60}' is no number. A formula may hold {allowed}: {', '.join(known)}.") from None
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise written.error(f"'{text:.60}' has no finite value for this instance.")
    return value
