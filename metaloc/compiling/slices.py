"""`target[a:b] = source` for arrays of one dimension, without reference counts.

Moves are full of such copies, as in `order[i:j] = order[i:j][::-1]`. numba's own version allocates, and takes several
seconds to compile, because it builds its error message at run time.
"""

from typing import Any

import numba
from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, compiler_machinery, ir, ir_utils
from numba.core.typing import signature
from numba.extending import intrinsic, overload


@intrinsic  # type: ignore[untyped-decorator]
def _borrow(typing: Any, like: Any, count: Any) -> Any:
    """A pointer to room for so many items of an array's type, from C's own allocator."""

    def generate(context: Any, builder: Any, called: Any, values: Any) -> Any:
        item = context.get_data_type(like.dtype)
        size = builder.mul(values[1], values[1].type(context.get_abi_sizeof(item)))
        malloc = cgutils.get_or_insert_function(
            builder.module, llvm.FunctionType(cgutils.voidptr_t, [size.type]), "malloc"
        )
        return builder.bitcast(builder.call(malloc, [size]), item.as_pointer())

    return signature(types.CPointer(like.dtype), like, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def _give_back(typing: Any, pointer: Any) -> Any:
    def generate(context: Any, builder: Any, called: Any, values: Any) -> None:
        free = cgutils.get_or_insert_function(
            builder.module, llvm.FunctionType(llvm.VoidType(), [cgutils.voidptr_t]), "free"
        )
        builder.call(free, [builder.bitcast(values[0], cgutils.voidptr_t)])

    return signature(types.none, pointer), generate


def _copy(array: Any, part: Any, source: Any) -> None:
    target = array[part]
    count, step = len(target), int(len(source) > 1)  # a lone item fills the whole slice
    if len(source) != count and len(source) != 1:
        raise ValueError("the slice and the array that is assigned to it differ in length")
    apart = abs(numba.intp(target.ctypes.data) - numba.intp(source.ctypes.data))
    if apart >= count * (abs(target.strides[0]) + abs(source.strides[0])):
        for index in range(count):
            target[index] = source[index * step]
    else:  # they may overlap
        spare = _borrow(source, count)
        for index in range(count):
            spare[index] = source[index * step]
        for index in range(count):
            target[index] = spare[index]
        _give_back(spare)


def assign(array: Any, part: Any, source: Any) -> None:
    array[part] = source


@overload(assign, jit_options={"no_cpython_wrapper": True, "no_cfunc_wrapper": True}, strict=False)  # type: ignore[untyped-decorator]
def _assign(array: Any, part: Any, source: Any) -> Any:
    are_rows = all(isinstance(each, types.Array) and each.ndim == 1 for each in (array, source))
    return _copy if are_rows and isinstance(source.dtype, types.Number | types.Boolean) else assign


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class AssignSlices(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Turns each assignment to a slice into a call of `assign`."""

    _name = "metaloc_assign_slices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            block.body = [new for statement in block.body for new in _rewritten(statement, block.scope, state.func_ir)]
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


def _rewritten(statement: Any, scope: Any, function: Any) -> list[Any]:
    if not isinstance(statement, ir.SetItem | ir.StaticSetItem):
        return [statement]
    part = statement.index if isinstance(statement, ir.SetItem) else statement.index_var
    made = ir_utils.guard(ir_utils.get_definition, function, part)
    is_call = isinstance(made, ir.Expr) and made.op == "call"
    maker = ir_utils.guard(ir_utils.get_definition, function, made.func) if is_call else None
    if not isinstance(maker, ir.Global) or maker.value is not slice:
        return [statement]
    place = statement.loc
    callee, result = scope.make_temp(place), scope.make_temp(place)
    call = ir.Expr.call(callee, [statement.target, part, statement.value], (), place)
    return [ir.Assign(ir.Global("assign", assign, place), callee, place), ir.Assign(call, result, place)]
