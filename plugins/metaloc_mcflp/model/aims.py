"""What a plan must meet and aim at beyond one forecast: standards of access, and futures."""

from typing import Literal, NamedTuple

from metaloc_mcflp.model.arrays import Floats

Aim = Literal["expected", "regret"]
#: As a standard's `by`: every area is a group of its own.
EACH_AREA = "id"
#: A column with up to this many values is shown value by value.
FEW_GROUPS = 30


class Standard(NamedTuple):
    """A floor on the access of each group of areas."""

    share: float
    #: The service's index, or None for each of them.
    service: int | None = None
    #: One of the instance's `area_columns`, or EACH_AREA, or None for the whole region.
    by: str | None = None
    #: The index of the first period in which it holds.
    first: int = 0


class Future(NamedTuple):
    """What is None is as in the instance."""

    name: str
    #: The futures count in proportion to these.
    probability: float = 1.0
    demand: Floats | None = None
    budget: Floats | None = None
    #: The objective of the best plan for this future alone, from which regret is measured. None has it searched for.
    best: float | None = None
