"""The two ends of a travel table's trips: which holds the areas, and what to make of places that we do not know."""

import difflib
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from metaloc import InputError, some_of
from metaloc.files import Table, whole_number
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.model.arrays import Ints

#: An unknown name this similar to a missing one is a slip. Comparing is slow, so only a few are tried.
SIMILAR, MOST_COMPARED = 0.87, 200


class End(NamedTuple):
    """The places that a table names at one end of its trips."""

    #: Where they stand, for messages.
    place: str
    texts: list[str]
    is_header: bool = False

    def find_in(self, names: Names) -> Ints:
        find: Callable[[str], int] = names.find_heading if self.is_header else names.find
        return np.array([find(text) for text in self.texts], np.int64)

    def covered(self, names: Names) -> int:
        return len(set(self.find_in(names).tolist()) - {UNKNOWN})


def _bare(text: str) -> str:
    """Without accents, punctuation, leading zeros, or the prefix that the US census puts before a code."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", whole_number(text)).casefold())
    return re.sub(r"^\d{7}us", "", letters).lstrip("0")


def _slip(unknown: list[str], absent: list[str]) -> tuple[str, str] | None:
    """An unknown text and the missing id that it probably stands for. Codes that differ in a digit are no slip."""
    by_bare = {_bare(name): name for name in absent}
    for text in unknown:
        if _bare(text) in by_bare:
            return text, by_bare[_bare(text)]
    for text in unknown[:MOST_COMPARED]:
        for name in difflib.get_close_matches(text, absent[:MOST_COMPARED], n=1, cutoff=SIMILAR):
            if re.sub(r"\d", "", name) != re.sub(r"\d", "", text):
                return text, name
    return None


def _is_off_by_one(texts: list[str], ids: list[str]) -> bool:
    texts = list(map(whole_number, texts))
    if not all(text.isdecimal() and len(text) < 19 for text in texts + ids):
        return False
    theirs = set(map(int, texts))
    return 0 in theirs ^ set(map(int, ids)) and any(theirs == {int(name) + step for name in ids} for step in (1, -1))


def resolve(table: Table, end: End, names: Names, doubted: set[str]) -> Ints:
    """Each text's index, UNKNOWN for a place beyond the scenario. Refuses where that seems to be one of ours, misspelt.

    `doubted` are texts that were left out of the scenario's own tables as a second header.
    """
    found, kind = end.find_in(names), names.kind
    unknown = [text for text, index in zip(end.texts, found, strict=True) if index == UNKNOWN]
    if not unknown:
        return found
    absent = [names.ids[index] for index in np.setdiff1d(np.arange(len(names)), found)]
    place = f"{table.source}, {end.place}"
    for text in doubted.intersection(unknown):
        raise InputError(
            f"{place}: '{text}' has trips, but its row among the {kind}s has words for numbers. Correct it."
        )
    if slip := _slip(unknown, absent):
        raise InputError(f"{place}: unknown {kind} '{slip[0]}', while '{slip[1]}' has no trips. Spell the two alike.")
    if _is_off_by_one(end.texts, names.ids):
        raise InputError(
            f"{place}: one table counts the {kind}s from 0 and the other from 1. Use the same ids in both."
        )
    if 2 * len(absent) > len(names):
        raise InputError(
            f"{place}: {names.unknown(unknown[0])} Most {kind}s have no trips ({some_of(absent)}). "
            "Use the same ids in both tables, or choose the trips with `where`."
        )
    if absent:
        table.note(f"{some_of(absent)} of the {kind}s have no trips. Check that they do not stand under other ids.")
    return found
