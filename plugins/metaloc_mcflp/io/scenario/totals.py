"""Rows of totals and subtotals, which census tables set among their areas."""

import re
from collections.abc import Callable

import numpy as np

from metaloc import some_of
from metaloc.files import Table
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.model.arrays import Floats

_WORD = r"((grand|sub)[ _-]?)?(totals?|totale|totaal|totalt|sum|summe|gesamt|insgesamt|zusammen|ensemble)"
_ALL = r"overall|all( (area|ward|zone|district|region|tract|borough|person|resident|age|service|year)s| people)?"
_TOTAL = re.compile(rf"[\W_]*{_WORD}([\W_].*)?|.*[\W_]{_WORD}[\W_]*|{_ALL}", re.IGNORECASE)
#: A total may differ from the sum of its parts by this share, since offices round and perturb small counts.
ROUNDED = 0.02
#: Without a word for it, a row is only suspected of being the total of all where there are this many others.
LEAST_PARTS = 3


def says_total(text: str) -> bool:
    return len(text) < 200 and bool(_TOTAL.fullmatch(text))


def leave_out_totals(table: Table, read_amounts: Callable[[], Floats]) -> None:
    """Take out the areas that are called totals and add up as such. `read_amounts` gives each row's demand."""
    labels = [table.peek(column) for column in ("id", "name") if table.has(column)]
    said = np.array([list(map(says_total, texts)) for texts in labels], bool)
    is_called = np.asarray(said[~said.all(axis=1)].any(axis=0))  # words that every row has tell nothing
    for row in (row for row, text in enumerate(labels[0]) if not text):
        is_called[row] = any(map(says_total, table.rows[row]))
    if not is_called.any():
        return
    amounts = read_amounts()
    before = np.cumsum(np.where(is_called, 0, amounts))
    # The parts of a total lie between it and another total, or the table's end.
    marks = np.concatenate([[0], before[is_called], before[-1:]])
    is_total = is_called.copy()
    for row in np.flatnonzero(is_called & (amounts > 0)).tolist():
        sums = np.append(np.abs(marks - before[row]), before[-1])
        is_total[row] = (np.abs(sums - amounts[row]) <= ROUNDED * amounts[row]).any()
    if 2 * np.count_nonzero(is_total & (amounts > 0)) > np.count_nonzero(is_called):
        is_total = is_called  # the few others lack suppressed or rounded parts
    if doubtful := [f"'{labels[0][row]}'" for row in np.flatnonzero(is_called & ~is_total)]:
        table.note(
            f"{some_of(doubtful)} may be totals, but the other rows do not add up to them, so they count as areas. "
            "Remove them if they are totals."
        )
    table.leave_out(is_total, "as totals", "id")


def _heads_of_blocks(amounts: Floats) -> list[int]:
    """The rows that are each the sum of those up to the next, if the whole table falls into two or more such blocks."""
    through, heads, row = np.cumsum(amounts), list[int](), 0
    while row < len(amounts):
        last = int(np.searchsorted(through, (through[row] + amounts[row]) * (1 + 1e-12), side="right")) - 1
        if last <= row or not np.isclose(through[last] - through[row], amounts[row], rtol=1e-9):
            return []
        heads, row = [*heads, row], last + 1
    return heads if len(heads) > 1 and len(amounts) > 2 * len(heads) and len(set(amounts)) > 2 else []


def _sums_its_neighbours(amounts: Floats, through: Floats, row: int) -> bool:
    """Whether it equals the sum of two or more rows straight below or above it. `through` begins with 0."""
    below = np.searchsorted(through, through[row + 1] + amounts[row] * (1 - 1e-9))
    above = np.searchsorted(through, through[row] - amounts[row] * (1 + 1e-9))
    sums = [through[below] - through[row + 1]] if row + 3 <= below < len(through) else []
    sums += [through[row] - through[above]] if above <= row - 2 else []
    return bool(np.isclose(sums, amounts[row], rtol=1e-9).any())


def warn_of_unnamed_totals(table: Table, amounts: Floats, is_reached: np.ndarray) -> None:
    """A region's row among its areas has no word to give it away, only its sum."""
    last, through = len(amounts) - 1, np.append(0, np.cumsum(amounts))
    suspects = {*_heads_of_blocks(amounts), *(last - row for row in _heads_of_blocks(amounts[::-1]))}
    suspects |= {
        row
        for row in np.flatnonzero(~is_reached & (amounts > 0)).tolist()
        if _sums_its_neighbours(amounts, through, row)
    }
    largest = int(amounts.argmax())
    if np.count_nonzero(amounts) > LEAST_PARTS and np.isclose(2 * amounts[largest], amounts.sum(), rtol=1e-3):
        suspects.add(largest)
    elif largest in (0, last):  # perhaps a total above the subtotals
        rest = np.delete(np.arange(len(amounts)), largest)
        if heads := [*rest[_heads_of_blocks(amounts[rest])], *rest[::-1][_heads_of_blocks(amounts[rest[::-1]])]]:
            suspects |= {largest, *heads}
    if suspects:
        ids = table.peek("id")
        table.note(
            f"the demand of {some_of([repr(ids[row]) for row in sorted(suspects)])} is the sum of other rows. "
            "They count as areas. If they are totals, remove them or choose the rows with `where`."
        )


def leave_out_rows_of(table: Table, column: str | int, kept: Names, listed: Names) -> None:
    """Rows for totals go, and those for places that were `listed` in their own table but not `kept`."""
    cells = table.peek(column)
    if "" in cells and kept.kind == "area":  # a row of totals may have its word in another column
        is_total = [not text and any(map(says_total, table.rows[row])) for row, text in enumerate(cells)]
        table.leave_out(np.array(is_total, bool), "as totals")
    others = [text for text in set(cells) if text and not kept.has(text)]
    for texts, why, warn in (
        (set(filter(says_total, others)), "as totals", True),
        (set(filter(listed.has, others)), f"with their {kept.kind}s", False),
    ):
        if texts:
            table.leave_out(np.array([text in texts for text in table.peek(column)], bool), why, column, warn)
