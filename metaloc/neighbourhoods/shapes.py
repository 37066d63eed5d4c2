"""The usual shapes of a solution. Each brings a start, a check, and ready-made moves and kicks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metaloc.errors import InputError
from metaloc.neighbourhoods.problems import Array, ArrayProblem


class Permutation(ArrayProblem):
    """A solution is an array with each of the items 0 to `size` - 1 once: a tour, an order of jobs, a placement.

    A position is a place in that array or an item, as the problem's neighbourhoods choose.
    """

    neighbourhoods = ("swap", "insert", "reverse")
    kicks = ("swap_blocks", "swap")

    def random_solution(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self.size)

    def flaw(self, solution: Array) -> str | None:
        is_held = np.zeros(self.size + 2, bool)
        is_held[np.minimum(solution.astype(np.uint64), self.size)] = True  # unsigned, a negative item is too large
        missing = int(is_held.argmin())
        if missing >= self.size:
            return None
        return f"each item from 0 to {self.size - 1} must stand once, but {missing} is missing"

    def changed_positions(self, before: Array, after: Array) -> NDArray[np.int64]:
        """The places that differ and those beside them, and the items in all these."""
        differs = before != after
        places = np.flatnonzero(differs | np.roll(differs, 1) | np.roll(differs, -1))
        return np.concatenate([places, after[places]])


class Subset(ArrayProblem):
    """A solution is an array of `size` booleans, which say whether each item is chosen. Files list the chosen items.

    Args:
        size: The number of items.
        data: As for `ArrayProblem`.
        count: How many items must be chosen, if that is fixed.
    """

    neighbourhoods = ("flip", "exchange")

    def __init__(self, size: int, data: Any = None, count: int | None = None) -> None:
        super().__init__(size, data)
        if count is not None and not (hasattr(count, "__index__") and 0 <= count <= size):
            raise InputError(f"{type(self).__name__}: `count` must be a whole number from 0 to {size}, not {count!r}.")
        self.count = None if count is None else int(count)

    def random_solution(self, rng: np.random.Generator) -> Array:
        return rng.permutation(self.size) < (rng.integers(self.size + 1) if self.count is None else self.count)

    def flaw(self, solution: Array) -> str | None:
        chosen = np.count_nonzero(solution)
        return None if self.count in (None, chosen) else f"{self.count} items must be chosen, not {chosen}"

    def searches(self) -> dict[str, dict[str, Any]]:
        searches = super().searches()
        if self.count is not None and self.neighbourhoods is Subset.neighbourhoods:
            for search in (search for search in searches.values() if "extends" not in search):
                search["neighbourhoods"] = ["exchange"]
        return searches

    def encode(self, solution: Any) -> Any:
        """A list is JSON data already."""
        return solution if isinstance(solution, list) else np.flatnonzero(solution).tolist()

    def decode(self, data: Any) -> Array:
        is_list = isinstance(data, list) and all(type(item) is int and 0 <= item < self.size for item in data)
        if not is_list or len(set(data)) < len(data):
            raise InputError(f"solution: expected a list of the chosen items, each once, from 0 to {self.size - 1}.")
        return super().decode(np.isin(np.arange(self.size), data))


class Assignment(ArrayProblem):
    """A solution is an array that gives each of `size` items one of the values 0 to `choices` - 1.

    Args:
        size: The number of items.
        data: As for `ArrayProblem`.
        choices: The number of values, such as machines, colours or clusters.
    """

    neighbourhoods = ("reassign", "swap")

    def __init__(self, size: int, data: Any = None, *, choices: int) -> None:
        super().__init__(size, data)
        if not hasattr(choices, "__index__") or choices < 1:
            raise InputError(f"{type(self).__name__}: `choices` must be a whole number from 1 up, not {choices!r}.")
        self.choices = int(choices)

    def random_solution(self, rng: np.random.Generator) -> Array:
        return rng.integers(self.choices, size=self.size)

    def flaw(self, solution: Array) -> str | None:
        item = int(solution.astype(np.uint64).argmax())  # unsigned, a negative value is the largest
        if 0 <= solution[item] < self.choices:
            return None
        return f"each value must be from 0 to {self.choices - 1}, but item {item} has {solution[item]}"
