"""Programs written against a release keep working. tests/surfaces holds what each release offered."""

import functools
import json

import pytest

from support import ROOT
from surface import surface

current = functools.cache(surface)


def still_takes(old, new):
    """Whether every call with the old arguments means the same with the new ones."""
    new = [name if (name := each.partition("=")[0]) in old else each for each in new]  # it may gain a default
    by_position = [each for each in old if not each.startswith(("*", "..."))]
    added_are_optional = all("=" in each or each.startswith(("**", "...")) for each in set(new) - set(old))
    return new[: len(by_position)] == by_position and set(old) <= set(new) and added_are_optional


@pytest.mark.parametrize("release", sorted((ROOT / "tests" / "surfaces").glob("*.json")), ids=lambda path: path.stem)
def test_a_releases_names_arguments_flags_and_parameters_are_all_still_there(release):
    released = json.loads(release.read_text(encoding="utf-8"))
    assert [name for name in released if name not in current()] == []
    assert {name: current()[name] for name, old in released.items() if not still_takes(old, current()[name])} == {}


@pytest.mark.parametrize("new", [["b=1", "a"], ["a"], ["a", "b=2"], ["a", "b=1", "c"], ["a", "c=0", "b=1"]])
def test_a_break_is_noticed(new):
    assert still_takes(["a", "b=1"], ["a", "b=1", "*c=0"]) and not still_takes(["a", "b=1"], new)
