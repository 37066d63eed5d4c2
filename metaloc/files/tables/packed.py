"""The rows of a long table, in little more memory than their text."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: No text file that we read holds this character.
_BETWEEN = "\0"


class PackedRows(Sequence[list[str]]):
    """Reads like a list of rows. Each column of a batch of rows is kept as one string."""

    def __init__(self, stored: Collection[int] = ()) -> None:
        #: The columns that the file stores as numbers.
        self.stored = stored
        self._batches: list[list[str]] = []
        self._starts = [0]
        #: The rows that are left, once some were taken out.
        self._kept: NDArray[np.intp] | None = None
        self._open: tuple[int, list[list[str]]] = (-1, [])

    def add(self, columns: Sequence[Sequence[str]]) -> None:
        if columns[0]:
            self._batches.append([_BETWEEN.join(column) for column in columns])
            self._starts.append(self._starts[-1] + len(columns[0]))

    def __len__(self) -> int:
        return self._starts[-1] if self._kept is None else len(self._kept)

    def __getitem__(self, index: Any) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[each] for each in position]
        position = position if self._kept is None else int(self._kept[position])
        batch = int(np.searchsorted(self._starts, position, side="right")) - 1
        if self._open[0] != batch:
            self._open = (batch, [column.split(_BETWEEN) for column in self._batches[batch]])
        return [column[position - self._starts[batch]] for column in self._open[1]]

    def column(self, index: int) -> list[str]:
        cells = itertools.chain.from_iterable(batch[index].split(_BETWEEN) for batch in self._batches)
        if self._kept is None:
            return list(cells)
        is_kept = np.zeros(self._starts[-1], bool)
        is_kept[self._kept] = True
        return list(itertools.compress(cells, is_kept.tobytes()))

    def keep(self, is_kept: NDArray[np.bool_]) -> None:
        self._kept = np.flatnonzero(is_kept) if self._kept is None else self._kept[is_kept]
