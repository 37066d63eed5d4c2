"""Lists, shares, periods and amounts as they stand in a sentence."""

import re
from collections.abc import Sequence

from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import units_of
from metaloc_mcflp.model.units import with_unit

MOST_LISTED = 8
#: People are said as whole numbers, unless no period has this many in all.
FEW_PEOPLE = 10
#: Less than this share of a period's demand is rounding, and counts as nobody.
NOBODY = 1e-9


def listed(items: Sequence[str], joint: str = "and") -> str:
    """Such as `a, b and c`. A long list ends with the number of the others."""
    if len(items) > MOST_LISTED:
        items = [*items[: MOST_LISTED - 1], f"{len(items) - MOST_LISTED + 1:,} others"]
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)


def percent(share: float, digits: int = 4) -> str:
    """With this many significant digits."""
    return "under 0.01%" if 0 < share < 1e-4 else f"{float(f'{100 * share:.{digits}g}'):,.10g}%"


def period_name(label: str) -> str:
    """For use after `in`: a year stands alone, but `in 2` would make no sense."""
    return f"period {label}" if re.fullmatch(r"\d{1,3}", label) else label


def rounded_people(people: float, most: float) -> float:
    """For reading. `most` is the largest demand of any period."""
    return float(round(people) if most >= FEW_PEOPLE else f"{people:.3g}") + 0.0


def people_text(count: float, unit: str, adjective: str = "") -> str:
    """Such as `1,200 people`, or with an adjective `1 more person`."""
    return with_unit(count, unit).replace(" ", f" {adjective} " if adjective else " ", 1)


class Wording:
    """Says people, money and periods in an instance's own units and names."""

    def __init__(self, instance: Instance) -> None:
        self.units, self._periods = units_of(instance), instance.labels.periods
        self._most = float(instance.mean_future().demand.sum(axis=(1, 2)).max())

    def count(self, people: float) -> float:
        """Rounded for reading."""
        if abs(people) <= NOBODY * self._most:
            return 0.0
        return rounded_people(people, self._most)

    def number(self, people: float) -> str:
        return with_unit(self.count(people), "")

    def people(self, people: float, adjective: str = "") -> str:
        return people_text(self.count(people), self.units.people, adjective)

    def money(self, amount: float) -> str:
        return with_unit(amount, self.units.money)

    def period(self, period: int) -> str:
        return period_name(self._periods[period])
