"""The scenario's keys for roads and for places by tag."""

from typing import Annotated, Any, Literal

from annotated_types import Ge, Le, MinLen
from pydantic import AfterValidator, BeforeValidator, Field

from metaloc.files import Schema, fold

#: In km/h.
LEAST_SPEED, MOST_SPEED = 0.1, 200
LONGEST_LABEL = 60


def _as_texts(value: Any) -> Any:
    """YAML may have read the value `yes` as a truth."""
    values = value if isinstance(value, list) else [value]
    return [("yes" if each else "no") if isinstance(each, bool) else each for each in values]


def _with_folded_keys(speeds: dict[str, float]) -> dict[str, float]:
    return {fold(name): speed for name, speed in speeds.items()}


def _as_label(text: str) -> str:
    words = " ".join(text.split())
    visible = words.replace("\u200c", "").replace("\u200d", "")  # Persian and Hindi are spelt with these joiners
    if not 0 < len(visible) <= LONGEST_LABEL or not visible.isprintable():
        raise ValueError(f"should be a few words, of at most {LONGEST_LABEL} letters in all")
    return words


#: A name or a unit, which stands in headings and sentences.
Label = Annotated[str, AfterValidator(_as_label)]
#: For each key, the values that are wanted.
Tags = Annotated[dict[str, Annotated[list[str], MinLen(1), BeforeValidator(_as_texts)]], MinLen(1)]


class Roads(Schema):
    file: str = Field(alias="roads")
    mode: Annotated[Literal["walk", "cycle", "drive"], BeforeValidator(fold)] = "walk"
    speed: Annotated[float, Ge(LEAST_SPEED), Le(MOST_SPEED)] | None = None
    speeds: Annotated[dict[str, Annotated[float, Ge(0), Le(MOST_SPEED)]], AfterValidator(_with_folded_keys)] = {}
    name: Label | None = None


def names_roads(travel: Any) -> bool:
    """Whether a way to travel is meant as roads, and not as a table."""
    if isinstance(travel, dict):
        keys = set(map(fold, travel)) - {"name"}
        return "roads" in keys or ("file" not in keys and not keys.isdisjoint(Roads.model_fields))
    return isinstance(travel, Roads)
