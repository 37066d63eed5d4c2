"""What a join leaves without a partner on either side, and whether that looks like a mistake."""

import difflib
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metaloc import some_of
from metaloc.files import Table, whole_number
from metaloc_mcflp.io.names import UNKNOWN
from metaloc_mcflp.io.scenario.joins.keys import Key, bare

#: An unknown name this similar to a missing one is a slip. Comparing is slow, so only a few are tried.
SIMILAR, MOST_COMPARED = 0.87, 200


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"\w+", text) if not re.search(r"\d", word)]


def _slip(strangers: list[str], lacking: list[str]) -> tuple[str, str] | None:
    """An unknown text and the id that it probably stands for. Codes that only look alike are no slip."""
    by_bare = {bare(name): name for name in lacking}
    for text in strangers:
        if bare(text) in by_bare:
            return text, by_bare[bare(text)]
    for text in strangers[:MOST_COMPARED]:
        for name in difflib.get_close_matches(text, lacking[:MOST_COMPARED], n=1, cutoff=SIMILAR):
            if _words(name) != _words(text):
                return text, name
    return None


def _is_off_by_one(texts: list[str], ids: list[str]) -> bool:
    texts = list(map(whole_number, texts))
    if not all(text.isdecimal() and len(text) < 19 for text in texts + ids):
        return False
    theirs = set(map(int, texts))
    return 0 in theirs ^ set(map(int, ids)) and any(theirs == {int(name) + step for name in ids} for step in (1, -1))


@dataclass
class Leftovers:
    table: Table
    key: Key
    #: What a place gets from the table, such as `trips`.
    what: str
    #: Each place should have as many rows as any other. A misspelling may then explain why one has fewer.
    is_even: bool = False

    @cached_property
    def strangers(self) -> list[str]:
        """The table's texts that name no place of the scenario."""
        return [self.key.texts[at] for at in np.flatnonzero(self.key.found == UNKNOWN) if self.key.texts[at]]

    @cached_property
    def absent(self) -> list[str]:
        """The scenario's places that the table does not name."""
        names = self.key.names
        return [names.ids[at] for at in np.setdiff1d(np.arange(len(names)), self.key.found)]

    def _lacking(self) -> list[str]:
        if not self.is_even:
            return self.absent
        places, names = self.key.places, self.key.names
        rows = np.bincount(places[places != UNKNOWN], minlength=len(names))
        return [names.ids[at] for at in np.flatnonzero(rows < max(1, rows.max()))]

    @cached_property
    def slip(self) -> tuple[str, str] | None:
        """A text of the table, and the id of which it seems to be another spelling."""
        lacking = self._lacking() if self.strangers else []
        return _slip(self.strangers, lacking) if lacking else None

    def _slip_text(self, theirs: str, ours: str) -> str:
        lack = f"has no {self.what}" if ours in self.absent else "lacks a row"
        fault = f"unknown {self.key.names.kind} '{theirs}', while '{ours}' {lack}."
        short, long = sorted((whole_number(theirs), ours), key=len)
        if short == long or short.rjust(len(long), "0") != long:
            return f"{fault} Spell the two alike."
        files = [each.source for each in self.key.known.tables] if short == ours else [self.table.source]
        return (
            f"{fault} {short} is {long} without its leading zero{'s' * (len(long) > len(short) + 1)}, which "
            f"spreadsheets drop. Put the zeros back in {' and '.join(files)}, and store that column as text."
        )

    @cached_property
    def doubt(self) -> tuple[str, str] | None:
        """A text that seems to stand for a place of the scenario after all, and a message about it."""
        if not self.strangers:
            return None
        kind = self.key.names.kind
        for text in self.key.known.subheads.intersection(self.strangers):
            return text, f"'{text}' has {self.what}, but its row among the {kind}s has words for numbers. Correct it."
        if self.slip:
            return self.slip[0], self._slip_text(*self.slip)
        if _is_off_by_one(self.key.texts, self.key.names.ids):
            return (
                self.strangers[0],
                f"one table counts the {kind}s from 0 and the other from 1. Use the same ids in both.",
            )
        return None

    def report(self, text: str, message: str) -> None:
        """Add a fault at the first place where the text stands."""
        if self.key.column is None:
            self.table.findings.add(f"{self.table.source}, header", message)
        else:
            self.table.report(int(np.argmax(self.key.codes == self.key.texts.index(text))), self.key.column, message)

    def report_doubt(self) -> bool:
        """Add the doubt to the faults, and say whether there is one."""
        if self.doubt:
            self.report(*self.doubt)
        return self.doubt is not None

    def absent_text(self) -> str:
        count, kind = f"{len(self.absent):,} of the {len(self.key.names):,}", self.key.names.kind
        return f"no {self.what} for {count} {kind}s ({some_of(self.absent)})."

    def report_mismatch(self, advice: str) -> None:
        """For a table that lacks places of the scenario and has others instead."""
        text, kind = self.strangers[0], self.key.names.kind
        self.report(text, f"unknown {kind} '{text:.60}', and the table has {self.absent_text()} {advice}")

    def leave_out_strangers(self, warn: bool = False) -> None:
        """Take the rows of other places out of the table, with a note. It warns if some of ours are absent."""
        key, why = self.key, f"as unused, since the scenario has no such {self.key.names.kind}"
        is_out = key.places == UNKNOWN
        is_blank = np.array([not text for text in key.texts], bool)[key.codes]
        self.table.leave_out(is_blank, "for lack of an id", warn=bool(self.absent))
        self.table.leave_out(is_out[~is_blank], why, key.column, warn or bool(self.absent))
