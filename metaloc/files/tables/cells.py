"""What a single cell may mean, as spreadsheets, R, pandas and census offices write it."""

import re
import unicodedata

from metaloc.files.writing import FORMULA_STARTS

DASHES = frozenset({"-", "--", "\u2013", "\u2014", "\u2212"})
MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "<null>", "\\n", "none"}) | DASHES
INFINITE = frozenset({"inf", "infinity", "\u221e"})

_INVISIBLE = str.maketrans({"\u200b": "", "\u00a0": " "})
_SUPPRESSED = re.compile(
    r"\.{1,3}|\u2026|:(?: [a-z]{1,3})?|\*+|(<=?|\u2264) ?\d+"
    r"|[\[(]?([cdfsuxz]|np|n\.p\.|low|supp\w*|confid\w*|withheld|redacted)[\])]?",
    re.IGNORECASE,
)
#: Three zeros could be a thousand. The second form is how R writes a round number, and loses no digits.
_AS_FLOAT = re.compile(r"(-?(?:0|[1-9][0-9]*))(?:[.,]00?|\.0{4,})|([1-9])e\+([01][0-9])")


class Stored(str):
    """The text of a cell that the file stores as a number, so its decimal mark is beyond doubt."""


class Uncomputed(str):
    """The address of a formula whose value the workbook does not hold."""


def clean(cell: str) -> str:
    if isinstance(cell, Stored | Uncomputed):
        return cell
    cell = cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    return cell[1:] if cell.startswith("'") and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell


def is_missing(text: str) -> bool:
    """Empty, or a word for that, such as NA or NULL."""
    return text.casefold() in MISSING


def is_infinite(text: str) -> bool:
    return text.casefold().lstrip("+-") in INFINITE


def is_suppressed(text: str) -> bool:
    """A mark that stands for a count which its office does not publish."""
    return bool(_SUPPRESSED.fullmatch(text))


def whole_number(text: str) -> str:
    """`101` for `101.0`, as a column of ids comes out once it has been held as decimals. Other text stays as it is."""
    found = _AS_FLOAT.fullmatch(text)
    return text if found is None else found[1] or found[2] + "0" * int(found[3])
