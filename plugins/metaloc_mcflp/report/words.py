"""Plain words for a page's lists, periods and headings."""

import re
from collections.abc import Sequence

#: In inches. The letters of a chart this wide can still be read on a phone.
CHART_WIDTH = 5.0
ACCESS = "Access is the share of people who would come to an open site, whether or not it has room for them."


def joined(items: Sequence[str]) -> str:
    """Such as `A, B and C`."""
    if len(items) < 2:
        return "".join(items)
    if any(", " in item for item in items):
        return f"{'; '.join(items[:-1])}; and {items[-1]}"
    return f"{', '.join(items[:-1])} and {items[-1]}"


def sentences(*texts: str) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(filter(None, texts))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def period_noun(labels: Sequence[str]) -> str:
    """`year` if the labels are years that follow each other, and else `period`."""
    years = [int(found[1]) for label in labels if (found := re.fullmatch(r"(\d{4})(/\d\d)?", label))]
    return "year" if years and years == list(range(years[0], years[0] + len(labels))) else "period"


def percent(share: float) -> str:
    """In whole numbers, but never rounded to all or to nobody."""
    text = f"{share:.0%}"
    if text == "100%" and share < 1 - 1e-6:
        return "over 99%"
    return "under 1%" if text == "0%" and share > 1e-6 else text


def has_words(names: Sequence[str]) -> bool:
    """Whether groups have names, and not numbers or ranges such as `1 to 5`."""
    return all(any(map(str.isalpha, name.replace(" to ", ""))) for name in names)


def spaced(column: str) -> str:
    """A column's name for use in a sentence."""
    return column.replace("_", " ")


def heading(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text
