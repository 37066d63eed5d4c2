"""Rows that a join gives to the same place, and the columns in which they differ."""

from collections.abc import Collection

import numpy as np

from metaloc.files import Table
from metaloc_mcflp.model.arrays import Ints


def coded(table: Table, column: int, rows: Ints) -> tuple[list[str], Ints]:
    """The distinct texts in these rows, and each row's position among them."""
    cells, codes = table.peek(column), dict[str, int]()
    found = [codes.setdefault(cells[row], len(codes)) for row in rows.tolist()]
    return list(codes), np.array(found, np.int64)


def combined(first: Ints, second: Ints) -> Ints:
    """A number for each row, counted from 0, that is equal where both of the given ones are."""
    return np.unique(first * (second.max(initial=0) + 1) + second, return_inverse=True)[1]


def count(codes: Ints) -> int:
    return len(np.unique(codes))


def telling_columns(table: Table, rows: Ints, keys: Ints, free: Collection[int]) -> dict[int, list[str]]:
    """The few columns that tell rows with equal keys apart, each with its values."""
    most = int(np.unique(keys, return_counts=True)[1].max())
    columns = {at: found for at in free if 1 < len((found := coded(table, at, rows))[0]) <= most}
    telling = {}
    while columns:
        best = max(columns, key=lambda at: (count(combined(keys, columns[at][1])), -len(columns[at][0])))
        values, codes = columns.pop(best)
        if count(combined(keys, codes)) == count(keys):
            break
        keys, telling[best] = combined(keys, codes), values
    return dict(sorted(telling.items()))
