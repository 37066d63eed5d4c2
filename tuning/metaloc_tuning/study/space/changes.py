"""The changes that lead from the default to a setting, and the setting with each of them undone."""

from collections.abc import Iterator, Sequence
from typing import Any

from metaloc import InputError
from metaloc_tuning.study.space.conditions import plain
from metaloc_tuning.study.space.designs import Design
from metaloc_tuning.study.space.space import Space

Overrides = dict[str, Any]


def settings_text(overrides: Overrides, most: int | None = None) -> str:
    texts = [f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={value}" for key, value in overrides.items()]
    more = f" and {len(texts) - most} more" if most is not None and len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def _in_a_list(design: Design, names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each change, and the list without it."""
    for name in names:
        if name not in design.default:
            yield f"{design.slot} with {name}", [each for each in names if each != name]
    for place, name in enumerate(design.default):
        if name not in names:
            yield f"{design.slot} without {name}", [*names[:place], name, *names[place:]]
    former = iter(name for name in design.default if name in names)
    reordered = [next(former) if name in design.default else name for name in names]
    if reordered != names:
        yield f"the order of the {design.slot}", reordered


def _each_undone(space: Space, overrides: Overrides, order: Sequence[str]) -> Iterator[tuple[str, Overrides]]:
    for key in order:
        value = overrides[key]
        others = {other: each for other, each in overrides.items() if other != key}
        design = space.designs.get(key)
        if design and plain(value if design.is_list else [value]) == design.default:
            continue
        if design and design.is_list and (len(value), len(design.default)) != (1, 1):
            for text, names in _in_a_list(design, plain(value)):
                if len(names) >= design.least:
                    yield text, overrides | {key: design.value(names)}
        else:
            yield settings_text({key: plain(value)}), others


def _tidied(space: Space, undone: Overrides, original: Overrides) -> Overrides | None:
    """Without the parameters that no longer apply. None if that is forbidden, or no valid search."""

    def chosen_in(overrides: Overrides) -> Overrides:
        return {key: value for key, value in overrides.items() if key in space.choices}

    values = {key: plain(undone.get(key, space.base.get(key, []))) for key in space.choices}
    kept = {key: value for key, value in chosen_in(undone).items() if space.applies(key, values)}
    try:
        axes = space.parameter_axes(kept)
    except InputError:
        return None
    same = {axis.name for axis in space.parameter_axes(chosen_in(original))}
    for axis in axes:
        if space.applies(axis.asked, values):
            if axis.key in undone and axis.name in same:
                kept[axis.key] = undone[axis.key]
            if (value := kept.get(axis.key, axis.default)) is not None:
                values[axis.asked] = value
    return kept if not space.is_forbidden(values) and space.is_valid(kept) else None


def undone_changes(space: Space, overrides: Overrides, order: Sequence[str] = ()) -> dict[str, Overrides | None]:
    """By each change as text: the overrides without it, which are empty for the default.

    They are None where a change cannot be undone by itself. The changes follow any `order` of the keys.
    """
    resolved, changes = space.resolve(overrides), {}
    for text, undone in _each_undone(space, overrides, order or list(overrides)):
        tidied = _tidied(space, undone, overrides)
        if tidied is None or space.resolve(tidied) != resolved:
            changes[text] = {} if tidied and space.is_default(tidied) else tidied
    return changes
