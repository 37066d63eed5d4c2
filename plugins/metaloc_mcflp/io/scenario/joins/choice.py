"""Which columns of a table name the places: those that fit best. Where two fit and disagree, the user is asked."""

import enum
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metaloc import InputError
from metaloc.files import Document, Table, fold
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.scenario.advice import entry_with
from metaloc_mcflp.io.scenario.groups import counts_people
from metaloc_mcflp.io.scenario.joins.keys import Key, Known

#: The headings under which GIS programs, databases, pandas and R number the rows that they write.
_COUNTER = re.compile(r"|x|(object|f|o|g|ogc_f|cartodb|row|feature)_?id(_\d+)?|index|row(_?n\w*)?|unnamed:_0")
_CODE = re.compile(r"(id|code|cd|nr|no|number|key|fips)\d*$")


class Trust(enum.Enum):
    """What speaks for a column, apart from how many places it names."""

    #: Its heading says that it holds the places.
    NAMED = enum.auto()
    PLAIN = enum.auto()
    #: It runs 1, 2, 3 down the rows. So may ids, but it would also fit them by chance.
    IN_ORDER = enum.auto()
    #: A program numbered the rows.
    COUNTER = enum.auto()


class Join(NamedTuple):
    """One way to read a table's rows: a key for the area, and for trips one for the site."""

    keys: tuple[Key, ...]
    trust: Trust

    @property
    def covered(self) -> int:
        return sum(key.covered for key in self.keys)

    @property
    def fits(self) -> bool:
        return all(key.fits for key in self.keys)

    def agrees_with(self, other: "Join") -> bool:
        """They disagree if they give a row to different places, or a place to different rows."""
        for own, theirs in zip(self.keys, other.keys, strict=True):
            here, there = own.places, theirs.places
            is_named_by_both = ((here >= 0) & (there >= 0)) | np.isin(there, here[here >= 0])
            if np.any((here != there) & is_named_by_both):
                return False
        return True

    def headings(self, table: Table) -> list[str]:
        """As `columns` would name them."""
        return [table.header[key.column] for key in self.keys if key.column is not None]

    def text(self, table: Table) -> str:
        return " with ".join(f"'{table.heading(key.column)}'" for key in self.keys if key.column is not None)


def _contenders(fitting: list[Join]) -> list[Join]:
    """The best first, and then those that the numbers alone cannot rule out."""
    most = max(each.covered for each in fitting)
    best = [each for each in fitting if each.covered == most]
    best = [each for each in best if each.trust is not Trust.COUNTER] or best
    if any(each.trust is Trust.PLAIN for each in best):
        return best
    # Row numbers name every place, also where the true ids lack one.
    others = [each for each in fitting if each.covered < most and each.trust is Trust.PLAIN]
    return best + [each for each in others if len(each.keys) > 1 or not each.keys[0].has_repeats]


def choose(table: Table, joins: Iterable[Join], advice: Callable[[Join], str]) -> Join:
    """The join that fits best. If none fits, the one that names most. `advice` says how the user can state a join."""
    tried = []
    for join in joins:
        tried.append(join)
        if join.trust is Trust.NAMED and all(key.covered == len(key.names) for key in join.keys):
            return join
    fitting = [each for each in tried if each.fits]
    named = [each for each in fitting if each.trust is Trust.NAMED]
    if named or not fitting:
        return max(named or tried, key=lambda each: each.covered)
    best, *others = _contenders(fitting)
    if rival := next((each for each in others if not each.agrees_with(best)), None):
        raise InputError(
            f"{table.source}: both {best.text(table)} and {rival.text(table)} fit the scenario's ids, but they "
            f"disagree. Say which is meant: {advice(best)} or {advice(rival)}."
        )
    counters = [each for each in fitting if each.trust is Trust.COUNTER and each.covered == best.covered]
    if passed_over := next((each for each in counters if not each.agrees_with(best)), None):
        table.note(f"{passed_over.text(table)} would fit the ids too, but seems only to number the rows.")
    elif best.trust is Trust.COUNTER and len(best.keys) == 1:
        table.note(f"only {best.text(table)} fits the ids, and it may just number the rows. Check that it does not.")
    return best


def is_counter(heading: str) -> bool:
    """Whether programs write their own row numbers under this heading."""
    return bool(_COUNTER.fullmatch(fold(heading)))


def _holds_counts(table: Table, column: int) -> bool:
    """Small counts of people would fit small ids by chance. But a heading such as h3 may also stand above ids."""
    if not counts_people(table.header[column]):
        return False
    texts = set(table.peek(column))
    return len(texts) < len(table) and any(map(str.isdecimal, texts))


def _candidates(table: Table, known: Known, taken: Collection[int]) -> list[Join]:
    free = [at for at in range(len(table.header)) if at not in taken and not _holds_counts(table, at)]
    keys = {at: Key.of(table, at, known).or_by_name() for at in free}
    own_headings = {fold(each.heading("id")) for each in known.tables} - {"id"}
    counted = [key.texts for at, key in keys.items() if table.header[at] and is_counter(table.header[at])]

    def trust(heading: str, key: Key) -> Trust:
        if fold(heading) in own_headings and not key.is_by_name:
            return Trust.NAMED
        is_feature_number = fold(heading) == "id" and key.texts in counted
        is_numbered = all(map(str.isdecimal, key.texts)) if heading else key.counts_rows
        if is_feature_number or (is_counter(heading) and is_numbered):
            return Trust.COUNTER
        return Trust.IN_ORDER if key.counts_rows else Trust.PLAIN

    joins = [Join((key,), trust(table.header[at], key)) for at, key in keys.items()]
    by_id = [each for each in joins if not each.keys[0].is_by_name]
    if any(each.fits and each.trust in (Trust.NAMED, Trust.PLAIN) for each in by_id):
        return by_id  # other regions may have places of the same names
    return joins


def _misspelt(joins: list[Join]) -> Key | None:
    """Where nothing but row numbers fits, the column that would fit if it were spelt like the ids."""
    fitting = [each for each in joins if each.fits]
    if any(each.trust in (Trust.NAMED, Trust.PLAIN) for each in fitting):
        return None
    keys = [each.keys[0] for each in joins if each.trust is not Trust.COUNTER and not each.fits]
    if fitting:  # only the same numbers with zeros before them, in another order, speak against those
        padded = [key for key in keys if all(map(str.isdecimal, key.texts)) and len(key.texts) == len(key.codes)]
        keys = [key for key in padded if not Join((key.without_zeros(),), Trust.PLAIN).agrees_with(fitting[0])]
    best = max(keys, key=lambda key: key.nearly_covered, default=None)
    return best if best and best.is_enough(best.nearly_covered) else None


def possible_ids(table: Table) -> list[int]:
    """The columns that have another value in each row, and no other meaning. Codes come before names."""
    known = {table.index(ours) for ours in ("id", "lat", "lon", "x", "y", "geometry", "demand") if table.has(ours)}
    cells = {
        at: table.peek(at)
        for at, heading in enumerate(table.header)
        if at not in known and not is_counter(heading) and not counts_people(heading)
    }
    unique = [at for at, texts in cells.items() if all(texts) and len(set(texts)) == len(texts)]
    unique = [at for at in unique if not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]", text) for text in cells[at])] or unique
    return sorted(
        unique, key=lambda at: (any(" " in text for text in cells[at]), not _CODE.search(fold(table.header[at])))
    )


def other_ids_advice(table: Table, keys: Iterable[Key], known: Known) -> str:
    """If one of the keys would fit another column of the places' own table, the advice to take their ids from it."""
    own, columns = known.tables[0], [key for key in keys if key.column is not None]
    for at in possible_ids(own) if len(known.tables) == 1 else ():
        other = Known.of(Names(known.ids.kind, own.peek(at)), known.tables, known.entries)
        for key in (replace(key, known=other, is_by_name=False) for key in columns):
            if key.fits and not is_counter(heading := table.header[key.column or 0]):
                advice = entry_with(known.entries[0], columns={"id": own.header[at]})
                return f"But its '{heading}' fits '{own.header[at]}' of {own.source}. Write {advice}."
    return ""


def _search(table: Table, ours: str, known: Known, written: Document, taken: Collection[int]) -> Key:
    def advice(join: Join) -> str:
        return entry_with(written, columns={ours: join.headings(table)[0]})

    joins = _candidates(table, known, taken)
    if key := _misspelt(joins):
        return key
    best = choose(table, joins, advice) if joins else None
    if best and (best.fits or not table):
        return best.keys[0]
    kind, headings = known.ids.kind, ", ".join(filter(None, table.header))
    fault = f"{table.source}: no column holds the {kind}s' ids, such as '{known.ids.ids[0]}'."
    if other_ids := other_ids_advice(table, [each.keys[0] for each in joins], known):
        raise InputError(f"{fault} {other_ids}")
    for column in filter(table.has, (ours, "id")):
        return Key.of(table, column, known)
    if best and best.covered and best.trust is not Trust.COUNTER:
        raise InputError(f"{fault} {best.text(table)} has only {best.covered:,}. To use it, write {advice(best)}.")
    raise InputError(f"{fault} Add one. The columns are {headings:.300}.")


def find_key(table: Table, ours: str, known: Known, written: Document, taken: Collection[int]) -> Key:
    """The column that names the places. `ours` is its name under `columns`, and the `taken` ones hold other things."""
    # Many programs call their row numbers `id`, so that heading must compete with the others.
    key = Key.of(table, ours, known).or_by_name() if table.has(ours) else None
    if key is None or not (ours in table.aliases or (ours != "id" and key.fits)):
        key = _search(table, ours, known, written, taken)
    assert key.column is not None
    table.texts(key.column)  # which refuses a formula without a value
    table.used[key.column] = ours
    heading, what = table.heading(key.column), "names" if key.is_by_name else "ids"
    if key.is_by_name or (ours not in table.aliases and fold(heading) not in (ours, "id")):
        table.note(
            f"the column '{heading}' is taken for the {known.ids.kind}s' {what}.", warn=not table.header[key.column]
        )
    return key
