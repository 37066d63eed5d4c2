"""Tables and numbers as text, for the terminal, pages and exports alike."""

import decimal
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class TextTable(NamedTuple):
    header: list[str]
    numeric: list[bool]
    rows: list[list[str]]


def _column(values: list[Any]) -> list[str]:
    """Large numbers and round ones share their decimals, two at most. Any other column keeps four digits of each."""
    floats = [value for value in values if isinstance(value, float)]
    places = next((count for count in (0, 1) if all(round(value, count) == round(value, 6) for value in floats)), 2)
    is_fixed = max(map(abs, floats), default=0) >= 100 or all(round(value, 2) == value for value in floats)
    layout = f"z,.{places}f" if is_fixed else "z.4g"
    texts = (
        format(value, layout) if isinstance(value, float) else "" if value is None else str(value) for value in values
    )
    return ["".join(character if character.isprintable() else " " for character in text) for text in texts]


def text_table(rows: Sequence[Mapping[str, object]]) -> TextTable:
    header = list(dict.fromkeys(key for row in rows for key in row))
    values = [[row.get(key) for row in rows] for key in header]
    numeric = [any(isinstance(value, int | float) for value in column) for column in values]
    return TextTable(header, numeric, [list(row) for row in zip(*map(_column, values), strict=True)])


def columns(rows: Sequence[Mapping[str, object]]) -> str:
    """Rows as aligned text under their keys, with numbers to the right."""
    header, numeric, cells = text_table(rows)
    widths = [max(map(len, column)) for column in zip(header, *cells, strict=True)]
    layout = "  ".join(f"{{:{'>' if right else '<'}{width}}}" for right, width in zip(numeric, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in (header, *cells))


def percent_at_most(share: float) -> str:
    """A share as a percentage with two digits. It is rounded up, so that a guarantee stays true."""
    return f"{decimal.Context(2, decimal.ROUND_CEILING).create_decimal(100 * share):f}%"


def spoken(value: float, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """A number as one would say it: a whole number from 1,000 on, and four digits below that."""
    digits = max(4, decimal.Decimal(value).adjusted() + 1)
    return f"{decimal.Context(digits, rounding).create_decimal(repr(float(value))).normalize():z,f}"


def spoken_rows(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Rows rounded for reading: whole numbers in a column that reaches 100, and one or two decimals for a %."""
    largest: dict[str, float] = {}
    for key, value in (cell for row in rows for cell in row.items() if isinstance(cell[1], float)):
        largest[key] = max(largest.get(key, 0.0), abs(value))

    def rounded(key: str, value: Any) -> Any:
        if not isinstance(value, float):
            return value
        if "%" in key:
            return round(value, 1 if largest[key] >= 10 else 2)
        return round(value, 0 if largest[key] >= 100 else 2 if largest[key] >= 1 else 9)

    return [{key: rounded(key, value) for key, value in row.items()} for row in rows]
