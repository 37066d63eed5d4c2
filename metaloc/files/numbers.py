"""Numbers as people type them: `1,020`, `0,5`, `1 234,5`."""

import math
import re

_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": " ", "'": " ", "\u2212": "-"})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group} ][0-9]{{3}})+|[1-9][0-9]?({group}[0-9]{{2}})+{group}[0-9]{{3}}"
    return re.compile(rf"[-+]?(({whole})({decimal}[0-9]*)?|{decimal}[0-9]+)([eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_PLAIN = re.compile(r"[0-9]{1,20}(?:\.[0-9]+)?")


def parse_number(text: str, decimal: str) -> float | None:
    """The finite value of the text under this decimal mark, or None."""
    if decimal == "." and _PLAIN.fullmatch(text):  # most cells of a large table, and quicker
        return float(text)
    text = text.translate(_SPACES)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(text.replace(" ", "").replace("," if decimal == "." else ".", "").replace(",", "."))
    return value if math.isfinite(value) else None


def shown_decimal(text: str) -> str | None:
    """The decimal mark, where the text can be read in only one way."""
    fitting = [mark for mark in ".," if parse_number(text, mark) is not None]
    return fitting[0] if len(fitting) == 1 else None
