"""Where an instance's data come from, as far as the reader of a plan must know it."""

from typing import NamedTuple


class Doubt(NamedTuple):
    """A place whose travel times may be wrong."""

    #: `area` or `site`.
    kind: str
    id: str
    reason: str
    #: From the place to the way that it was joined to.
    metres: int


class Provenance(NamedTuple):
    #: The credit that the data's licence asks for.
    credit: str
    #: What travel is measured in, such as `minutes on foot at 4 km/h, over the roads of town.osm.pbf`.
    travel: str = ""
    doubts: tuple[Doubt, ...] = ()
