"""Steps on a permutation that is a closed tour, for neighbourhoods, which compile them as their own helpers.

`data` is a problem's named tuple with the working array `place`, which says where each city stands in `tour`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["find_places", "is_between", "step", "two_opt"]

Tour = NDArray[np.int64]


def find_places(data: Any, tour: Tour) -> None:
    """Fill `data.place`. A problem can use it as its `refresh`."""
    for place in range(len(tour)):
        data.place[tour[place]] = place


def step(data: Any, tour: Tour, city: int, way: int = 1) -> int:
    """The next city if `way` is 1, or the one before if it is -1."""
    place = data.place[city] + way
    found: int = tour[place if place < len(tour) else 0]
    return found


def is_between(data: Any, first: int, city: int, last: int, way: int = 1) -> bool:
    """Whether a walk from `first` in the direction `way` comes to `city` before `last`. `first` itself counts."""
    start, middle, end = way * data.place[first], way * data.place[city], way * data.place[last]
    return bool(start <= middle < end if start <= end else middle >= start or middle < end)


def two_opt(data: Any, tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a-b and c-d by a-c and b-d. b and d follow a and c in the same direction.

    It reverses the shorter of the two paths between the edges, and keeps `data.place` up to date.
    """
    place, size = data.place, len(tour)
    left, right = (place[b], place[c]) if step(data, tour, a, 1) == b else (place[c], place[b])
    length = right - left + 1 if right >= left else right - left + 1 + size
    if 2 * length > size:
        left, right, length = right + 1, left - 1, size - length
    for _ in range(length // 2):
        left, right = left if left < size else 0, right if right >= 0 else size - 1
        one, other = tour[left], tour[right]
        tour[left], tour[right], place[one], place[other] = other, one, right, left
        left, right = left + 1, right - 1
