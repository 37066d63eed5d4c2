"""The unit of a travel, as people spell it and as the headings of routing tools state it."""

from metaloc.files import fold

_SPELLINGS = {
    "seconds": ("s", "sec", "secs", "second"),
    "minutes": ("min", "mins", "minute"),
    "hours": ("h", "hr", "hrs", "hour"),
    "metres": ("m", "metre", "meter", "meters"),
    "km": ("kms", "kilometre", "kilometres", "kilometer", "kilometers"),
    "feet": ("ft", "foot"),
    "miles": ("mi", "mile"),
}
_UNITS = {spelling: unit for unit, others in _SPELLINGS.items() for spelling in (unit, *others)}
#: In a heading these may mean something else, as `min` does in `travel_time_min` beside `travel_time_max`.
_UNCLEAR = ("s", "second", "min", "minute", "h", "hour", "m", "foot", "ft", "mi")


def usual_spelling(unit: str) -> str:
    """A unit that is none of the usual ones stays as it is written."""
    return _UNITS.get(fold(unit).removesuffix("."), unit)


def unit_in(heading: str) -> str:
    """The unit that a heading such as `Total_Minutes` or `distance (km)` ends with, or nothing."""
    words = fold(heading.replace("(", " ").replace("[", " ").rstrip(")] ")).split("_")
    return "" if words[-1] in _UNCLEAR else _UNITS.get(words[-1], "")
