"""Compiling a plain Python function together with the plain functions that it calls.

The function itself is never changed, so it still runs uncompiled. A copy is compiled, in which each helper is
replaced by a compiled copy of that helper.
"""

import contextlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

import numba

from metaloc.compiling.failures import CompileError, NeedsMemoryError, explained
from metaloc.compiling.inlining import InliningPipeline
from metaloc.fingerprints import of_kernel

Function = TypeVar("Function", bound=Callable[..., Any])

#: numba has its own versions of their functions, or cannot compile them at all.
_LIBRARIES = frozenset({"numba", "numpy", "scipy", *sys.stdlib_module_names}) - {"__main__"}
_ALLOCATION = re.compile(r"NRT_(MemInfo_(alloc|new)|Allocate)")


class Mode(NamedTuple):
    """How a function is compiled. What it calls is compiled in the same way."""

    #: Code that makes arrays or lists needs reference counts, which cost more than a small function's own work.
    allocates: bool = False
    checks_bounds: bool = False


_modes: list[Mode] = []
_compiled: dict[tuple[Any, ...], Any] = {}


def current_mode() -> Mode:
    """That of the function which is being compiled."""
    return _modes[-1] if _modes else Mode()


@contextlib.contextmanager
def compiling_in(mode: Mode, function: Any) -> Iterator[None]:
    """Compile `function` in this block. A failure leaves as one of our two errors, which numba does not wrap."""
    _modes.append(mode)
    try:
        yield
    except (CompileError, NeedsMemoryError):
        raise
    except Exception as error:
        if not mode.allocates:  # numba has many ways to say that, so any failure may mean it
            raise NeedsMemoryError from None
        raise explained(error, function) from None
    finally:
        _modes.pop()


def compiled_as(twin: Any) -> Callable[[Function], Function]:
    """Mark a function whose place in compiled code is taken by `twin`, which must give the same results."""

    def mark(function: Function) -> Function:
        vars(function)["_compiled_as"] = twin
        return function

    return mark


def sums_in_any_order(function: Function) -> Function:
    """Let the compiler reorder this function's arithmetic, so that it can add several numbers at a time.

    Rounding may then differ from that of the uncompiled function, unless the numbers are whole.
    """
    vars(function)["_sums_in_any_order"] = True
    return function


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_of_a_library(value: Any) -> bool:
    home = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    return home.partition(".")[0] in _LIBRARIES


def _stand_in(value: Any, names: set[str], mode: Mode, within: tuple[Any, ...] = ()) -> Any:
    """What compiled code sees in the place of a global. `names` are the attributes that the code may read."""
    if inspect.isfunction(getattr(value, "py_func", None)):
        is_lean_kernel = value.targetoptions.get("_nrt") is False
        return value if is_lean_kernel and mode == Mode() else inner_function(value.py_func, mode)
    if inspect.isfunction(value):
        if "_compiled_as" in vars(value):
            return vars(value)["_compiled_as"]
        return value if _is_of_a_library(value) else inner_function(value, mode)
    is_holder = isinstance(value, ModuleType) or (inspect.isclass(value) and not issubclass(value, tuple))
    if is_holder and not _is_of_a_library(value) and value not in within:
        holder = ModuleType(value.__name__)
        for name in (name for name in names if hasattr(value, name)):
            setattr(holder, name, _stand_in(getattr(value, name), names, mode, (*within, value)))
        return holder
    return value


def _blank_copy(function: Any, fingerprint: str) -> Any:
    """Its symbol has the fingerprint, since machine code from the cache would be linked with any of the same name."""
    cells = tuple(CellType() for _ in function.__closure__ or ())
    copy = FunctionType(function.__code__, {"__name__": __name__}, function.__name__, function.__defaults__, cells)
    copy.__module__, copy.__qualname__ = __name__, f"{function.__name__.strip('<>')}_{fingerprint}"
    return copy


def _link(copy: Any, function: Any, mode: Mode) -> None:
    names = _names(function.__code__)
    for name in names & function.__globals__.keys():
        copy.__globals__[name] = _stand_in(function.__globals__[name], names, mode)
    for cell, original in zip(copy.__closure__ or (), function.__closure__ or (), strict=True):
        cell.cell_contents = _stand_in(original.cell_contents, names, mode)


def _jit(copy: Any, mode: Mode, **options: Any) -> Any:
    flags = {"_nrt": mode.allocates, "boundscheck": mode.checks_bounds, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", **flags, **options)(copy)


def outer_function(function: Any, mode: Mode, fingerprint: str) -> Any:
    """A numba dispatcher for a function that Python calls."""
    copy = _blank_copy(function, fingerprint)
    _link(copy, function, mode)
    return _jit(copy, mode)


def inner_function(function: Any, mode: Mode) -> Any:
    """A numba dispatcher for a function that only compiled code calls, and into which it is inlined."""
    code, fingerprint = function.__code__, of_kernel(function)
    is_reordered = "_sums_in_any_order" in vars(function)
    key = (is_reordered, fingerprint, code.co_filename, code.co_firstlineno, code.co_varnames, code.co_argcount, mode)
    if key not in _compiled:
        copy = _blank_copy(function, f"{fingerprint}_{int(mode.allocates)}{int(mode.checks_bounds)}")
        fastmath = {"reassoc", "nsz"} if is_reordered else False
        dispatcher = _compiled[key] = _jit(
            copy, mode, no_cpython_wrapper=True, pipeline_class=InliningPipeline, fastmath=fastmath
        )
        _guard(dispatcher, function, mode)
        _link(copy, function, mode)  # last, since a function may call itself
    return _compiled[key]


def _guard(dispatcher: Any, function: Any, mode: Mode) -> None:
    """Make the dispatcher compile for plain types only, and fail with our errors."""
    numbas_own = dispatcher.get_call_template
    needs_memory: set[tuple[Any, ...]] = set()

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        arguments = tuple(map(numba.types.unliteral, arguments))
        if arguments in needs_memory:
            raise NeedsMemoryError
        known = set(dispatcher.overloads)
        try:
            with compiling_in(mode, function):
                template = numbas_own(arguments, keywords)
            # Some of numba's own functions allocate without asking whether the caller will ever free the memory.
            for new in dispatcher.overloads.keys() - known if not mode.allocates else ():
                if _ALLOCATION.search(dispatcher.overloads[new].library.get_llvm_str()):
                    raise NeedsMemoryError
        except NeedsMemoryError:
            needs_memory.add(arguments)
            raise
        return template

    dispatcher.get_call_template = get_call_template
