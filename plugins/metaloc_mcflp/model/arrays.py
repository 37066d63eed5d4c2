"""Names for the array types, and records: groups of numbers that kernels read and change by name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
#: sites × periods. 0 is closed, and level k offers services 1..k.
Plan = NDArray[np.int64]
#: Levels in one byte each, where many alternatives are held at once.
Levels = NDArray[np.int8]
#: Unsigned, so that compiled code need not test for a negative index.
Indices = NDArray[np.uint32]
#: One record, or an array of records. `table[index].field` is one number, and in Python `table["field"]` is a column.
#: A record that is taken from an array is a view, but one that a compiled function returns is a copy.
Records = Any


def record(**fields: type) -> np.dtype[Any]:
    """The type of a record whose fields are each an `int` or a `float`."""
    return np.dtype((np.record, [(name, np.int64 if kind is int else kind) for name, kind in fields.items()]))


def records(kind: np.dtype[Any], shape: int | tuple[int, ...] = (), **columns: Any) -> Records:
    """An array of records, or without a shape a single one. The fields that are not given start at 0."""
    table = np.zeros(shape, kind)
    for name, values in columns.items():
        table[name] = values
    return table[()]
