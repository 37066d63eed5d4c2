"""Turning a generator inside out, so that its loops compile as well as loops that are written by hand.

numba compiles a generator to a state machine, in which the optimiser no longer sees the loops. So each statement
`yield item` is rewritten as a call of the code that would have received the item.
"""

import ast
import copy
import functools
import inspect
import linecache
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

_FIRST_ARGUMENTS = ("_visitor", "_given", "_state")
_VISIT = """
_item = ...
_state, _is_last = _visitor.visit(_given, _state, _item)
if _is_last:
    return _state, _item
"""
_END = "return _state, None"


def _statements(template: str, like: ast.AST) -> list[ast.stmt]:
    """They stand at the line of `like`, for error messages."""
    statements = ast.parse(template).body
    for node in (node for statement in statements for node in ast.walk(statement)):
        ast.copy_location(node, like)
    return statements


class _Rewriter(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> Any:
        if not isinstance(node.value, ast.Yield) or node.value.value is None:
            return node
        assignment, *rest = _statements(_VISIT, node)
        assert isinstance(assignment, ast.Assign)
        assignment.value = node.value.value
        return [assignment, *rest]

    def visit_Return(self, node: ast.Return) -> Any:
        return _statements(_END, node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        return node  # an inner function keeps its own returns


def _codes(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes(constant)


def _definition(code: CodeType) -> ast.FunctionDef | None:
    """None unless the source is at hand, and still is that of this code."""
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
        recompiled = _codes(compile(tree, code.co_filename, "exec", dont_inherit=True))
    except SyntaxError:
        return None
    traits = ("co_name", "co_firstlineno", "co_code", "co_consts", "co_names", "co_varnames")
    if not any(all(getattr(each, trait) == getattr(code, trait) for trait in traits) for each in recompiled):
        return None
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    return next((each for each in functions if (each.name, each.lineno) == (code.co_name, code.co_firstlineno)), None)


@functools.lru_cache(maxsize=256)
def _folded_code(code: CodeType, file: str) -> CodeType | None:
    definition = copy.deepcopy(_definition(code))
    if definition is None:
        return None
    _Rewriter().generic_visit(definition)
    definition.body += _statements(_END, definition)
    definition.args.posonlyargs[:0] = [ast.copy_location(ast.arg(name), definition) for name in _FIRST_ARGUMENTS]
    module = compile(ast.Module([definition], []), file, "exec", dont_inherit=True)
    made = next(each for each in _codes(module) if each.co_name == code.co_name)
    return None if made.co_flags & inspect.CO_GENERATOR else made


def folded(function: Any) -> Callable[..., tuple[Any, Any]] | None:
    """A generator function as one that does this, or None if it is no generator or cannot be rewritten:

    def fold(visitor, given, state, *arguments):
        for item in function(*arguments):
            state, is_last = visitor.visit(given, state, item)
            if is_last:
                return state, item
        return state, None
    """
    if not inspect.isgeneratorfunction(function):
        return None
    code = _folded_code(function.__code__, function.__code__.co_filename)
    if code is None:
        return None
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    names = function.__globals__ | dict(zip(function.__code__.co_freevars, cells, strict=True))
    made = FunctionType(code, names, function.__name__, function.__defaults__)
    made.__qualname__, made.__module__ = function.__qualname__, function.__module__
    return made
