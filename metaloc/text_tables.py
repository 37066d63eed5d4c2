"""Tables and numbers as text, for the terminal, pages and exports alike."""

import decimal
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class TextTable(NamedTuple):
    header: list[str]
    numeric: list[bool]
    rows: list[list[str]]


def _column(values: list[Any]) -> list[str]:
    """Large numbers share their decimals, two at most. A column of small ones keeps four digits of each."""
    floats = [value for value in values if isinstance(value, float)]
    places = next((count for count in (0, 1) if all(round(value, count) == round(value, 6) for value in floats)), 2)
    layout = f"z,.{places}f" if max(map(abs, floats), default=0) >= 100 else "z.4g"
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
    """Three digits, rounded up, so that a guarantee stays true."""
    return f"{decimal.Context(3, decimal.ROUND_CEILING).create_decimal(100 * share):f}%"
