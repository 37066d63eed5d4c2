"""What an instance's numbers are measured in, and how to say an amount."""

import unicodedata
from typing import NamedTuple

from metaloc import spoken

TIMES, LENGTHS = ("seconds", "minutes", "hours"), ("metres", "km", "feet", "miles")
_SINGULARS = {
    "seconds": "second",
    "minutes": "minute",
    "hours": "hour",
    "metres": "metre",
    "feet": "foot",
    "miles": "mile",
    "people": "person",
}
#: After a currency's sign, these stand close to the number, as in £5m.
_SHORT_SCALES = ("k", "m", "mn", "bn")
_SCALES = {"000": "thousand", "thousand": "thousand", "million": "million", "billion": "billion"}


class Units(NamedTuple):
    """A unit that is not known is empty."""

    money: str = ""
    #: One of TIMES or LENGTHS, or the planner's own word.
    travel: str = ""
    #: What demand counts, in the plural.
    people: str = "people"


def _split_at_sign(unit: str) -> tuple[str, str]:
    """Such as `US$` and `million`. The first is empty unless the unit is a currency's sign, perhaps with a scale."""
    for end, character in enumerate(unit[:4], 1):
        if unicodedata.category(character) == "Sc" and (end == 1 or unit[: end - 1].isupper()):
            scale = unit[end:].strip()
            if scale.lower() in ("", *_SHORT_SCALES):
                return unit[:end], scale
            if word := _SCALES.get(scale.lower().lstrip("',").removesuffix("s")):
                return unit[:end], f" {word}"
    return "", unit


def with_unit(value: float, unit: str) -> str:
    """Such as `£1,500`, `£2.5 million`, `300 EUR` or `12.3 minutes`. Without a unit, the number alone."""
    if unit in TIMES + LENGTHS:  # no trip is known more exactly than this
        value = round(value) if abs(value) >= 100 else float(f"{value:.3g}")
    number, (sign, rest) = spoken(float(value)), _split_at_sign(unit)
    if sign:
        number += "0" * (not rest and number[-2:-1] == ".")  # £4.80
        return f"{'-' * number.startswith('-')}{sign}{number.removeprefix('-')}{rest}"
    return f"{number} {_SINGULARS.get(unit, unit) if number == '1' else unit}".rstrip()
