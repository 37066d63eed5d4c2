"""Two small steps that plain Python cannot spell in a way that numba compiles well."""

from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from metaloc.compiling.functions import compiled_as

Value = TypeVar("Value")


@intrinsic  # type: ignore[untyped-decorator]
def _memcpy(typing: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, called: Any, values: Any) -> None:
        to = context.make_array(target)(context, builder, values[0])
        origin = context.make_array(source)(context, builder, values[1])
        cgutils.raw_memcpy(builder, to.data, origin.data, to.nitems, 1)

    return signature(types.none, target, source), generate


@compiled_as(_memcpy)
def copy_bytes(target: NDArray[np.uint8], source: NDArray[np.uint8]) -> None:
    """Fill `target` from the start of `source`. Both are contiguous, and they do not overlap."""
    target[:] = source[: len(target)]


@intrinsic  # type: ignore[untyped-decorator]
def _without_none(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, called: Any, values: Any) -> Any:
        if context.enable_nrt:
            context.nrt.incref(builder, value, values[0])
        return context.cast(builder, values[0], value, called.return_type)

    return signature(value.type if isinstance(value, types.Optional) else value, value), generate


@compiled_as(_without_none)
def present(value: Value | None) -> Value:
    """A value that is known not to be None. numba does not learn that from a test."""
    return cast(Value, value)
