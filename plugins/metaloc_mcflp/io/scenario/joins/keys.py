"""The two sides of a join: the scenario's places, and a column that may name them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from metaloc.files import Document, Table, is_missing, whole_number
from metaloc_mcflp.io.names import UNKNOWN, Names
from metaloc_mcflp.model.arrays import Ints


def bare(text: str) -> str:
    """Without accents, punctuation, leading zeros, or the prefix that the US census puts before a code."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", whole_number(text)).casefold())
    return re.sub(r"^\d{7}us", "", letters).lstrip("0")


@dataclass(frozen=True)
class Known:
    """The scenario's areas, or its sites."""

    ids: Names
    #: What the report calls each: its name, or else its id.
    labels: list[str]
    #: The tables that list them, and the scenario's entry for each.
    tables: Sequence[Table]
    entries: Sequence[Document]

    @classmethod
    def of(cls, ids: Names, tables: Sequence[Table], entries: Sequence[Document]) -> Self:
        """The tables have one row for each id between them."""
        names = [name for each in tables for name in (each.texts("name") if each.has("name") else [""] * len(each))]
        labels = [fallback if is_missing(name) else name for name, fallback in zip(names, ids.ids, strict=True)]
        return cls(ids, labels, tables, entries)

    @cached_property
    def by_name(self) -> Names:
        """A name that several places share stands for none of them."""
        counts = Counter(self.labels)
        pairs = zip(self.labels, self.ids.ids, strict=True)
        return Names(self.ids.kind, [name if counts[name] == 1 else f"{name} ({code})" for name, code in pairs])

    @property
    def subheads(self) -> set[str]:
        """The texts that were left out of the column of ids as a second header."""
        return {row[each.index("id")] for each in self.tables for row in each.subheads} - {""}


@dataclass(frozen=True, eq=False)
class Key:
    """A column of a table, or the header of a matrix, read as places."""

    #: The column's position, or None for the header.
    column: int | None
    #: The distinct texts, and each row's position among them.
    texts: list[str]
    codes: Ints
    known: Known
    is_by_name: bool = False

    @classmethod
    def of(cls, table: Table, column: str | int, known: Known) -> Self:
        """The column does not count as read."""
        cells = table.peek(column)
        codes = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        rows = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        return cls(table.index(column), list(codes), rows, known)

    @classmethod
    def of_header(cls, headings: list[str], known: Known) -> Self:
        return cls(None, headings, np.arange(len(headings)), known)

    def read_as(self, known: Known) -> Self:
        return replace(self, known=known)

    def without_zeros(self) -> Self:
        return replace(self, texts=[text.lstrip("0") or "0" for text in self.texts])

    def by_name(self) -> Self:
        return replace(self, is_by_name=True)

    def or_by_name(self) -> Self:
        """Read as the places' names, if that finds more of them than their ids do."""
        if self.covered == len(self.names) or self.known.labels == self.known.ids.ids:
            return self
        by_name = self.by_name()
        return by_name if by_name.covered > self.covered else self

    @property
    def names(self) -> Names:
        return self.known.by_name if self.is_by_name else self.known.ids

    @cached_property
    def found(self) -> Ints:
        """Each text's place, or UNKNOWN."""
        find = self.names.find_heading if self.column is None else self.names.find
        return np.array([find(text) if text else UNKNOWN for text in self.texts], np.int64)

    @property
    def places(self) -> Ints:
        """Each row's place, or UNKNOWN."""
        return self.found[self.codes]

    @cached_property
    def covered(self) -> int:
        """How many of the places it names."""
        return len(set(self.found.tolist()) - {UNKNOWN})

    @cached_property
    def nearly_covered(self) -> int:
        """How many it would name if zeros and punctuation made no difference."""
        theirs = set(map(bare, filter(None, self.texts)))
        return sum(bare(name) in theirs for name in self.names.ids)

    def is_enough(self, count: int) -> bool:
        """Whether that many places are half of those that the rows could name."""
        return count > 0 and 2 * count >= min(len(self.names), len(self.codes))

    @property
    def fits(self) -> bool:
        return self.is_enough(self.covered)

    @property
    def has_repeats(self) -> bool:
        return int(np.count_nonzero(self.places != UNKNOWN)) > self.covered

    @property
    def counts_rows(self) -> bool:
        return len(self.texts) == len(self.codes) and is_row_count(self.texts)


def is_row_count(texts: list[str]) -> bool:
    return bool(texts) and texts in ([str(first + row) for row in range(len(texts))] for first in (0, 1))
