"""The services, groups and periods that a plan serves less than the status quo would."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from metaloc_mcflp.io.plan.aim_tables import shown_groups
from metaloc_mcflp.io.plan.people_served import PeopleServed
from metaloc_mcflp.io.plan.plan_tables import Rows, figure
from metaloc_mcflp.io.sentences import MOST_LISTED, Wording, listed, period_name
from metaloc_mcflp.model.access import sum_by_group
from metaloc_mcflp.model.arrays import Floats

COLUMNS = ("future", "column", "group", "period", "service", "served", "served_by_status_quo", "fewer")


class Cuts(NamedTuple):
    """Whatever a plan serves less than the status quo would, counted in people."""

    #: They name the cuts, those of whole services first. There are none if nothing is cut.
    sentences: list[str]
    #: The rows of cuts.csv. An empty `future` is the mean, an empty `column` the region, an empty `service` all.
    rows: Rows
    #: It names the periods that cannot be compared, if there are any.
    note: str


def _rows(served: PeopleServed, future: str, after: Floats, before: Floats) -> Iterator[dict[str, Any]]:
    instance = served.instance
    services, both = instance.labels.services, np.array([after, before]).transpose(0, 1, 3, 2)
    if len(services) > 1:
        services, both = [*services, ""], np.concatenate([both, both.sum(axis=2, keepdims=True)], axis=2)
    groupings = {"": ([""], np.zeros(instance.areas, np.int64))} | shown_groups(instance)
    for column, (names, group) in groupings.items():
        got, got_before = sum_by_group(both, group, len(names)).transpose(0, 3, 1, 2)
        for at, period, service in np.argwhere(got_before > got):
            new, old = got[at, period, service], got_before[at, period, service]
            if served.wording.count(old - new) and (services[service] or not column):
                key = (future, column, names[at], instance.labels.periods[period], services[service])
                yield dict(zip(COLUMNS, (*key, figure(new), figure(old), figure(old - new)), strict=True))


def _split(rows: Rows, *keys: str) -> list[Rows]:
    """Into the rows that agree in these keys, with the part that has the largest cut first."""
    parts: dict[tuple[str, ...], Rows] = {}
    for row in rows:
        parts.setdefault(tuple(row[key] for key in keys), []).append(row)
    return sorted(parts.values(), key=lambda part: -max(row["fewer"] for row in part))


def _worst(say: Wording, rows: Rows) -> str:
    worst = max(rows, key=lambda row: row["fewer"])
    there = f" for {worst['group']}" * any(row["group"] != worst["group"] for row in rows)
    when = f"{'at worst, ' * (len(rows) > 1)}in {period_name(worst['period'])}{there}{',' * (len(rows) > 1)}"
    before = say.number(worst["served_by_status_quo"])
    return f"{when} it serves {say.people(worst['fewer'], 'fewer')} than the {before} that doing nothing would"


def _what_is_cut(rows: Rows, all_periods: int) -> str:
    """The rows are of one service, and of the region or of the groups of one column."""

    def periods(own: Rows) -> str:
        is_always = len(own) == all_periods > 2
        return "in every period" if is_always else f"in {listed([period_name(row['period']) for row in own])}"

    service, groups = rows[0]["service"] or "the total of all services", _split(rows, "group")
    if len({row["period"] for row in rows}) == 1:
        named = listed([own[0]["group"] for own in groups])
    elif len({periods(own) for own in groups}) == 1:
        named = f"{listed([own[0]['group'] for own in groups])} {periods(groups[0])}".lstrip()
    else:
        named = listed([f"{own[0]['group']} ({periods(own)})" for own in groups])
    return f"{service} for {rows[0]['column']} {named}" if rows[0]["column"] else f"{service} {named}".rstrip()


def _sentences(served: PeopleServed, rows: Rows, subject: str) -> list[str]:
    """They leave out a cut in one future that the mean shows too, and a total that one service's cut explains."""

    def place(row: dict[str, Any]) -> tuple[str, ...]:
        return row["column"], row["group"], row["period"], row["service"]

    in_mean, texts = {place(row) for row in rows if not row["future"]}, []
    rows = [row for row in rows if not row["future"] or place(row) not in in_mean]
    for own in sorted(_split(rows, "future"), key=lambda own: bool(own[0]["future"])):
        start = f"{subject}, if the future is '{own[0]['future']}'," if own[0]["future"] else subject
        services = _split([row for row in own if row["service"] and not row["column"]], "service")
        totals = _split([row for row in own if not row["service"]]) if len(services) != 1 else []
        groups = _split([row for row in own if row["column"]], "column", "service")
        for part in services + totals + groups:
            texts.append(f"{start} cuts {_what_is_cut(part, served.instance.periods)}: {_worst(served.wording, part)}.")
    if len(texts) > MOST_LISTED + 1:
        return [*texts[:MOST_LISTED], f"{subject} makes more cuts than these. Its file cuts.csv has them all."]
    return texts


def find_cuts(served: PeopleServed, subject: str = "The plan") -> Cuts:
    """In the mean over any futures, and in each of them. `subject` starts the sentences."""
    instance, say = served.instance, served.wording
    rows = list(_rows(served, "", served.after, served.before))
    for at, future in enumerate(instance.futures if len(instance.futures) > 1 else ()):
        rows += _rows(served, future.name, served.after_by_future[at], served.before_by_future[at])
    note = ""
    if unpaid := [say.period(period) for period in np.flatnonzero(np.isnan(served.before[:, 0, 0])).tolist()]:
        budget = "The budget of some future" if instance.futures else "The budget"
        note = f"{budget} cannot pay for the status quo in {listed(unpaid)}, so the plan is not compared with it there."
    return Cuts(_sentences(served, rows, subject), rows, note)
