"""The keys of a planner's file, `mcflp-scenario/1`. docs/scenario.md is their reference."""

import re
from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Le, MaxLen, MinLen
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from metaloc.files import Schema, fold
from metaloc_mcflp.io.instance.file import LARGEST
from metaloc_mcflp.io.scenario.roads.schema import Label, Roads, Tags, names_roads
from metaloc_mcflp.io.scenario.units import usual_spelling
from metaloc_mcflp.model.aims import Aim
from metaloc_mcflp.model.reach import Overlap

FORMAT = "mcflp-scenario/1"
MOST_FUTURES = 100

Amount = Annotated[float, Ge(0), Le(LARGEST)]
Growth = Annotated[float, Gt(-1), Le(10)]
_listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_folded = BeforeValidator(fold)


def _as_share(value: Any) -> Any:
    return float(value[:-1]) / 100 if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)? ?%", value) else value


def _as_unit(text: str) -> str:
    if re.fullmatch(r"[\d., ]+", text):
        raise ValueError("should name a unit, such as `thousand dollars` or `minutes`, and not be a number")
    return text


Unit = Annotated[Label, AfterValidator(_as_unit)]
TravelUnit = Annotated[Unit, AfterValidator(usual_spelling)]


class Span(Schema):
    """A run of columns, or a range of values. Both ends belong to it."""

    first: str | None = Field(None, alias="from")
    last: str | None = Field(None, alias="to")


#: One column, or several that are added up.
Columns = Annotated[
    Annotated[str, Tag("one")] | Annotated[list[str], MinLen(1), Tag("a list")] | Annotated[Span, Tag("a run")],
    Discriminator(lambda value: "a run" if isinstance(value, dict) else "a list" if isinstance(value, list) else "one"),
]


class Source(Schema):
    """A table: its path alone, or these keys."""

    file: str
    sheet: str | None = None
    layer: str | None = None
    header: Annotated[int, Ge(1), Le(100_000)] | None = None
    columns: dict[str, Columns] = {}
    where: dict[str, Any] = {}
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    suppressed: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class PlaceSource(Source):
    crs: str | None = None
    tags: Tags | None = None


class SiteSource(PlaceSource):
    existing: str | bool | None = None
    prefix: str = ""


class TravelSource(Source):
    rows: Annotated[Literal["areas", "sites"], _folded] | None = None
    name: Label | None = None
    unit: TravelUnit | None = None
    no_route: Annotated[list[float], _listed] | None = None


Travel = Annotated[
    Annotated[TravelSource, Tag("as a table")] | Annotated[Roads, Tag("over roads")],
    Discriminator(lambda travel: "over roads" if names_roads(travel) else "as a table"),
]


class Service(Schema):
    name: str
    weight: Amount = 1.0
    capacity: Amount | None = None
    service_cost: Amount = 0.0
    opening_cost: Amount = 0.0
    running_cost: Amount = 0.0
    rate: Annotated[Amount | None, BeforeValidator(_as_share)] = None
    where: dict[str, Any] = {}


class Attraction(Schema):
    form: Annotated[Literal["exponential", "power", "step", "linear"], _folded]
    eta: Amount | None = None
    cutoff: Amount | None = None
    overlap: Annotated[Overlap, _folded] = "add"
    steps: Annotated[int, Ge(1), Le(10**9)] | None = None


class WrittenStandard(Schema):
    share: Annotated[float, Ge(0), Le(1), BeforeValidator(_as_share)]
    service: str | None = None
    by: str | None = None
    first: str | None = Field(None, alias="from")


class WrittenFuture(Schema):
    name: str
    probability: Annotated[Annotated[float, Gt(0), Le(1)] | None, BeforeValidator(_as_share)] = None
    demand: Source | None = None
    growth: Growth | None = None
    budget: Annotated[list[Amount], _listed] | None = None
    best: Amount | None = None


class WrittenUnits(Schema):
    money: Unit | None = None
    travel: TravelUnit | None = None
    people: Unit | None = None


class Scenario(Schema):
    format: str
    name: str | None = None
    periods: Annotated[list[str], MinLen(1), _listed]
    budget: Annotated[list[Amount], _listed]
    services: Annotated[list[Service], MinLen(1)]
    areas: PlaceSource
    sites: Annotated[list[SiteSource], MinLen(1), _listed]
    demand: Source | None = None
    growth: Growth | None = None
    travel: Travel | None = None
    other_travel: Annotated[list[Travel], _listed] = []
    overrides: Annotated[list[Source], _listed] = []
    closing_cost: Amount | None = None
    attraction: Attraction
    boundaries: PlaceSource | None = None
    groups: Annotated[list[str], _listed] | None = None
    standards: Annotated[list[WrittenStandard], _listed] = []
    futures: Annotated[list[WrittenFuture], MaxLen(MOST_FUTURES), _listed] = []
    aim: Annotated[Aim, _folded] = "expected"
    units: WrittenUnits = Field(default_factory=WrittenUnits)
    basemap: str | None = None

    def sources(self) -> list[Source | Roads]:
        own = (self.areas, *self.sites, self.demand, self.travel, *self.other_travel, *self.overrides, self.boundaries)
        return [each for each in (*own, *(future.demand for future in self.futures)) if each]
