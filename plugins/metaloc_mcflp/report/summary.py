"""A plan's first screen: what to build, where, when, for how much, and how many more people it serves."""

from collections import Counter
from typing import Any

from metaloc import percent_at_most, spoken_rows
from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import period_name
from metaloc_mcflp.report.orders import counted_orders, named_orders, short_name
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.travel_sections import travel_figure
from metaloc_mcflp.report.words import capitalised, counted, has_words, joined, percent, sentences, spaced

#: The most steps that are named in the verdict, in one period's row, and in all rows. More are counted.
NAMED_IN_VERDICT, NAMED_IN_ROW, NAMED_IN_TABLE = 4, 6, 18
MOST_GROUPS_NAMED, MOST_CUTS_NAMED = 6, 8


def _what_to_build(plan: StoredPlan) -> str:
    if not plan.schedule:
        return "Build nothing: the sites stay as they are."
    first, last = (period_name(plan.schedule[end]["period"]) for end in (0, -1))
    orders = named_orders(plan, plan.schedule)
    if len(plan.schedule) > NAMED_IN_VERDICT or len(orders) > 1 or first != last:
        orders = counted_orders(plan.schedule)
    when = f"in {first}" if first == last else f"between {first} and {last}"
    unit = "" if plan.units.money else " (the scenario names no unit of money)"
    return f"{capitalised(joined(orders))} {when}, at a cost of {plan.money(plan.step_costs.sum())}{unit}."


def _running(plan: StoredPlan) -> str:
    if not plan.running_costs.any():
        return ""
    span = f" over the {len(plan.periods)} {plan.period_noun}s" if len(plan.periods) > 1 else ""
    kinds = {"running": "running all the sites", "service": f"serving {plan.units.people} at all the sites"}
    paid = [words for kind, words in kinds.items() if plan.spent(kind).any()]
    what = "running all the sites and their services" if len(paid) > 1 else paid[0]
    return f"{capitalised(what)} costs {plan.money(plan.running_costs.sum())}{span}."


def _who_is_served(plan: StoredPlan) -> str:
    served, demand = plan.by_service(plan.served), plan.by_service(plan.demand)
    need = plan.demand[-1].sum()
    needs = {name: f"who need {name}" if name else "in need" for name in served}
    totals = joined(
        [f"{plan.number(served[name][-1])} of the {plan.people(demand[name][-1])} {needs[name]}" for name in served]
    )
    if plan.served_before is None:
        return f"In {plan.last} the plan serves {totals}."
    more = {name: served[name][-1] - before[-1] for name, before in plan.by_service(plan.served_before).items()}
    change = plan.difference(more)
    text = f"In {plan.last} the plan serves {f'{change} than' if change else 'as many as'} doing nothing would"
    return f"{text}: {totals} ({percent(plan.served[-1].sum() / need)})." if len(served) == 1 and need else f"{text}."


def _promises(plan: StoredPlan) -> str:
    futures, texts = plan.data.get("futures"), []
    if futures:
        texts.append(f"The figures are averages over {counted(len(futures), 'possible future')}.")
    if futures and plan.data["aim"] == "regret":
        regret = percent_at_most(max(0.0, *(row["regret %"] for row in futures)) / 100)
        texts.append(f"In none of them is the plan over {regret} short of the best plan known for that future.")
    return sentences(*texts, "The plan meets every standard of access." if plan.data.get("standards") else "")


def verdict(plan: StoredPlan) -> str:
    money = sentences(_what_to_build(plan), _running(plan))
    return f"{money}\n{sentences(_who_is_served(plan), plan.adds_up, _promises(plan))}"


def _cuts_of_older_plan(plan: StoredPlan) -> list[str]:
    """Release 0.3 stored what the status quo serves, but no sentences on it."""
    if plan.served_before is None:
        return []
    after, before = plan.served.sum(axis=1), plan.served_before.sum(axis=1)
    rows = [
        (f"{service} in {period_name(period)}", after[at, level], before[at, level])
        for at, period in enumerate(plan.periods)
        for level, service in enumerate(plan.services)
    ]
    for row in plan.data["groups"]:
        name = f"{row['service']} in {period_name(row['period'])} for {row['column']} {row['group']}"
        rows.append((name, row["served"], row["served_by_status_quo"]))
    texts = [
        f"The plan cuts {name}: it serves {plan.number(served)}, where doing nothing serves {plan.number(unchanged)}."
        for name, served, unchanged in sorted(rows, key=lambda row: row[1] - row[2])
        if plan.count(unchanged - served) > 0
    ]
    rest = len(texts) - MOST_CUTS_NAMED
    return texts[:MOST_CUTS_NAMED] + [f"It also makes {counted(rest, 'smaller cut')}."] * (rest > 0)


def cuts(plan: StoredPlan) -> list[str]:
    """Sentences on whatever is served less than under the status quo."""
    return list(plan.data["cuts"]["sentences"]) if "cuts" in plan.data else _cuts_of_older_plan(plan)


def key_figures(plan: StoredPlan) -> dict[str, str]:
    figures = {"Cost of the changes": plan.money(plan.step_costs.sum())}
    tables = [plan.by_service(each) for each in (plan.served_before, plan.served) if each is not None]
    for name, demand in plan.by_service(plan.demand).items():
        if demand[-1]:
            shares = [percent(each[name][-1] / demand[-1]) for each in tables]
            label = f"{capitalised(name)}: need met" if name else "Need met"
            is_first_arrow = len(shares) > 1 and len(figures) == 1
            figures[f"{label} in {plan.last}" + ", without → with the plan" * is_first_arrow] = " → ".join(shares)
    return figures | travel_figure(plan)


def _named_grouping(plan: StoredPlan) -> str | None:
    """The first grouping of the areas that has names and not numbers, such as boroughs."""
    for column, groups in plan.data.get("area_groups", {}).items() if plan.data["places"] else ():
        if has_words(groups["names"]):
            return str(column)
    return None


def _where(plan: StoredPlan, steps: Rows) -> str:
    """For steps that are too many to name."""
    if len(steps) == 1:
        return f": {short_name(steps[0])}."
    if (column := _named_grouping(plan)) is None:
        return f", such as at {short_name(max(steps, key=lambda step: step['cost'] or 0))}."
    groups = plan.data["area_groups"][column]
    areas = (plan.nearest_area[plan.site_index[step["site"]]] for step in steps)
    counts = Counter(groups["names"][groups["of_area"][area]] for area in areas).most_common()
    named = [f"{name} {count:,}" for name, count in counts[:MOST_GROUPS_NAMED]]
    if others := sum(count for _, count in counts[MOST_GROUPS_NAMED:]):
        named.append(f"others {others:,}")
    return f". By {spaced(column)}: {', '.join(named)}."


def _period_text(plan: StoredPlan, steps: Rows, is_named: bool) -> str:
    if not steps:
        return "Nothing new."
    if is_named:
        return " ".join(f"{capitalised(order)}." for order in named_orders(plan, steps))
    return capitalised(joined(counted_orders(steps))) + _where(plan, steps)


def _people_columns(plan: StoredPlan) -> dict[str, Any]:
    served, people = plan.by_service(plan.served), plan.units.people
    totals = {f"{people} served{f': {name}' if name else ''}": each for name, each in served.items()}
    if plan.served_before is None:
        return totals
    more = {name: served[name] - before for name, before in plan.by_service(plan.served_before).items()}
    if "" in more:
        return totals | {"more than doing nothing": more[""]}
    return {f"more served: {name}": each for name, each in more.items()}


def by_period(plan: StoredPlan, has_schedule: bool = True) -> Section:
    steps = [[step for step in plan.schedule if step["period"] == period] for period in plan.periods]
    is_named = len(plan.schedule) <= NAMED_IN_TABLE and max(map(len, steps)) <= NAMED_IN_ROW
    costs = {"cost": plan.step_costs}
    if plan.running_costs.any():
        costs["running" if plan.spent("running").any() else "serving"] = plan.running_costs
    money = spoken_rows([{plan.in_money(kind): float(costs[kind][at]) for kind in costs} for at in range(len(steps))])
    people = _people_columns(plan)
    rows = [
        {plan.period_noun: period, "what to build": _period_text(plan, steps[at], is_named)}
        | money[at]
        | {name: plan.count(values[at]) for name, values in people.items()}
        for at, period in enumerate(plan.periods)
    ]
    is_apart = plan.served_before is not None and plan.counts_apart
    text = sentences(
        f"'More served' counts {plan.units.people}, against doing nothing in the same {plan.period_noun}." * is_apart,
        "The schedule near the end lists every step." * (has_schedule and not is_named),
    )
    title = f"{plan.period_noun.capitalize()} by {plan.period_noun}" if len(rows) > 1 else "What to build"
    return Section(title, text, table=rows)
