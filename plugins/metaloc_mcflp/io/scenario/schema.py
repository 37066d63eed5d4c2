"""The keys of a planner's file, `mcflp-scenario/1`. docs/scenario.md is their reference."""

from typing import Annotated, Any, Literal

from annotated_types import Ge, Gt, Le, MinLen
from pydantic import BeforeValidator, model_validator

from metaloc.files import Schema, fold
from metaloc_mcflp.io.instance_file import LARGEST

FORMAT = "mcflp-scenario/1"

Amount = Annotated[float, Ge(0), Le(LARGEST)]
_listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_folded = BeforeValidator(fold)


class Source(Schema):
    """A table: its path alone, or these keys."""

    file: str
    sheet: str | None = None
    layer: str | None = None
    header: Annotated[int, Ge(1), Le(100_000)] | None = None
    columns: dict[str, str] = {}
    where: dict[str, Any] = {}
    decimal: Literal[".", ","] | None = None
    suppressed: Amount | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class PlaceSource(Source):
    crs: str | None = None


class TravelSource(Source):
    rows: Annotated[Literal["areas", "sites"], _folded] | None = None


class Service(Schema):
    name: str
    weight: Amount = 1.0
    capacity: Amount | None = None
    service_cost: Amount = 0.0
    opening_cost: Amount = 0.0
    running_cost: Amount = 0.0


class Attraction(Schema):
    form: Annotated[Literal["exponential", "power", "step"], _folded]
    eta: Amount | None = None
    cutoff: Amount | None = None


class Scenario(Schema):
    format: str
    name: str | None = None
    periods: Annotated[list[str], MinLen(1), _listed]
    budget: Annotated[list[Amount], _listed]
    services: Annotated[list[Service], MinLen(1)]
    areas: PlaceSource
    sites: PlaceSource
    demand: Source | None = None
    growth: Annotated[float, Gt(-1), Le(10)] | None = None
    travel: TravelSource | None = None
    overrides: Annotated[list[Source], _listed] = []
    closing_cost: Amount | None = None
    attraction: Attraction

    def sources(self) -> list[Source]:
        return [each for each in (self.areas, self.sites, self.demand, self.travel, *self.overrides) if each]
