"""What each site costs, holds and must do: the services' defaults, the override tables and the sites' own columns."""

import difflib
from typing import Any

import numpy as np

from metaloc import InputError, did_you_mean
from metaloc.files import Document, Table, fold, is_missing, whole_number
from metaloc_mcflp.io.instance.file import LARGEST
from metaloc_mcflp.io.names import BLANK, UNKNOWN, Names, report_repeats
from metaloc_mcflp.io.scenario.schema import Scenario
from metaloc_mcflp.model.arrays import Floats, Ints

TERMS = ("capacity", "service_cost", "opening_cost", "running_cost", "upgrade_cost", "closing_cost")
KEYS = ("period", "site", "service")
RULES = ("existing", "forced", "forced_from", "ruled_out")

_YES, _NO = ("yes", "y", "true", "t", "1", "x"), ("no", "n", "false", "f", "0", "closed", "_")


def _is_yes(text: str) -> bool:
    return fold(whole_number(text)) in _YES


def _is_no(text: str) -> bool:
    return is_missing(text) or fold(whole_number(text)) in _NO


def _apply(table: Table, axes: list[Names], terms: dict[str, Floats]) -> None:
    """An empty key means all of them. Rows that name more keys win, and then later rows."""
    given = [term for term in TERMS if table.has(term)]
    known = {fold(table.aliases.get(name, name)) for name in (*TERMS, *KEYS, "name", "note", "notes")}
    for at, header in enumerate(table.header):
        if not header or fold(header) in known or at in table.used:
            continue
        if difflib.get_close_matches(fold(header), (*TERMS, *KEYS), cutoff=0.7):
            table.findings.add(table.source, f"unknown column '{header}'. {did_you_mean(header, (*TERMS, *KEYS))}")
        else:
            table.note(f"the column '{header}' is not read.")
    if not given:
        raise InputError(f"{table.source}: nothing to override. Add a column: {', '.join(TERMS)}.")
    keys = np.column_stack([names.column(table, names.kind, optional=True) for names in axes])
    for term in given:
        is_capacity = term == "capacity"
        values = table.numbers(
            term, 0, LARGEST, blank=np.nan, infinite=np.inf if is_capacity else None, whole=is_capacity
        )
        row_keys = [(UNKNOWN,) if np.isnan(values[row]) else tuple(key) for row, key in enumerate(keys.tolist())]
        report_repeats(table, term, row_keys)
        for row in np.argsort((keys != BLANK).sum(axis=1), kind="stable"):
            if term == "closing_cost" and keys[row, 2] >= 0 and not np.isnan(values[row]):
                table.report(int(row), term, "closing is charged by site. Put it in a row whose service is empty.")
            elif not np.isnan(values[row]) and UNKNOWN not in keys[row]:
                terms[term][tuple(slice(None) if key == BLANK else key for key in keys[row])] = values[row]


def read_terms(
    scenario: Scenario, tables: list[Table], periods: Names, sites: Names, services: Names
) -> dict[str, Any]:
    """The Instance's cost and capacity fields."""
    terms = {term: np.full((len(periods), len(sites), len(services)), np.nan) for term in TERMS}
    for index, service in enumerate(scenario.services):
        for term in TERMS[:4]:
            terms[term][:, :, index] = np.inf if getattr(service, term) is None else getattr(service, term)
    for table in tables:
        _apply(table, [periods, sites, services], terms)
    opening, closing = terms["opening_cost"], terms["closing_cost"][:, :, 0]
    difference = np.maximum(0, opening[:, :, None, :] - opening[:, :, :, None])
    to_level = terms["upgrade_cost"][:, :, None, :]
    may_close = scenario.closing_cost is not None or not np.isnan(closing).all()
    return terms | {
        "upgrade_cost": np.triu(np.where(np.isnan(to_level), difference, to_level), 1),
        "running_cost": terms["running_cost"] if terms["running_cost"].any() else None,
        "closing_cost": np.nan_to_num(closing, nan=scenario.closing_cost or 0.0) if may_close else None,
    }


def _level(text: str, services: Names, yes: int | None) -> int | None:
    """None for a text that is no level."""
    number = whole_number(text)
    if services.has(text):
        return services.find(text) + 1
    if number in map(str, range(len(services) + 1)):
        return int(number)
    return yes if _is_yes(text) else 0 if _is_no(text) else None


def read_levels(table: Table, column: str, services: Names, yes: int | None = None, blank: int = 0) -> Ints:
    """Levels given by service name or by number. `yes` is the level that a plain yes stands for."""
    levels = np.full(len(table), blank, np.int64)
    for row, text in enumerate(table.texts(column) if table.has(column) else []):
        if (level := _level(text, services, yes)) is None:
            table.report(row, column, services.unknown(text))
        elif level or not is_missing(text):
            levels[row] = level
    return levels


def _existing(table: Table, written: Document, services: Names) -> Ints:
    """`written` is the table's option `existing`, which holds where a row says nothing."""
    yes, text = 1 if len(services) == 1 else None, "" if written.data is None else str(written.data)
    if (level := _level(text, services, yes)) is None:
        raise written.error(services.unknown(text))
    return read_levels(table, "existing", services, yes, blank=level)


def _rules(table: Table, periods: Names, services: Names) -> tuple[Ints, np.ndarray]:
    """Each site's lowest level in each period, and whether it is ruled out."""
    forced = read_levels(table, "forced", services, yes=1)
    forced_from = periods.column(table, "forced_from", optional=True)
    forced = np.maximum(forced, forced_from >= 0)
    ruled_out = np.zeros(len(table), bool)
    for row, text in enumerate(table.texts("ruled_out") if table.has("ruled_out") else []):
        ruled_out[row] = _is_yes(text)
        if not (_is_yes(text) or _is_no(text)):
            table.report(row, "ruled_out", f"'{text}' is neither yes nor no.")
        elif ruled_out[row] and forced[row]:
            table.report(row, "ruled_out", "the site is also forced open. Choose one.")
    return forced[:, None] * (np.arange(len(periods)) >= forced_from[:, None]), ruled_out


def read_rules(tables: list[tuple[Table, Document]], periods: Names, services: Names) -> dict[str, Any]:
    """The Instance's existing, lowest and highest levels, from the tables of sites and their option `existing`."""
    existing = np.concatenate([_existing(table, written, services) for table, written in tables])
    lowest, ruled_out = map(
        np.concatenate, zip(*(_rules(table, periods, services) for table, _ in tables), strict=True)
    )
    highest = np.repeat(np.where(ruled_out, 0, len(services))[:, None], len(periods), axis=1)
    return {
        "initial_levels": existing,
        "min_level": lowest if lowest.any() else None,
        "max_level": highest if ruled_out.any() else None,
    }
