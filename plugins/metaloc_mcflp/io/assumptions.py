"""What a plan takes for granted, in sentences for a reader who has not seen the scenario.

They are worked out from the instance, so they stay true when it is changed. What only the scenario knows, such as the
names of its files, is said only as long as the instance's numbers are the ones that were read.
"""

from collections.abc import Iterator

import numpy as np

from metaloc import spoken
from metaloc_mcflp.io.sentences import MOST_LISTED, listed, percent
from metaloc_mcflp.io.standards_text import groups_text
from metaloc_mcflp.model.arrays import Floats
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting, demand_totals, reach_totals, units_of
from metaloc_mcflp.model.units import with_unit

Sentences = Iterator[str]


def _span(values: Floats, unit: str) -> str:
    """One amount if all are equal, and else the lowest and the highest."""
    low, high = (with_unit(float(each), unit) for each in (values.min(), values.max()))
    return low if low == high else f"between {low.removesuffix(f' {unit}')} and {high}"


def _sites(count: int) -> str:
    return f"{count:,} site{'s' * (count != 1)}"


def _period(instance: Instance, period: int) -> str:
    """A year needs no word before it."""
    name = instance.labels.periods[period]
    return f"period {name}" if name.isdecimal() and len(name) < 4 else name


def _over_time(instance: Instance, totals: Floats, unit: str) -> str:
    """An amount in the first period and in the last."""
    if instance.periods == 1:
        return with_unit(totals[0], unit)
    if np.allclose(totals, totals[0], rtol=1e-9, atol=0):
        return f"{with_unit(totals[0], unit)} in each period"
    return " and ".join(f"{with_unit(totals[at], unit)} in {_period(instance, at)}" for at in (0, -1))


def _whole_people(totals: Floats) -> Floats:
    return np.where(totals >= 10, totals.round(), totals)


def _scope(instance: Instance) -> Sentences:
    first, last, existing = _period(instance, 0), _period(instance, -1), np.count_nonzero(instance.initial_levels)
    when = first if instance.periods == 1 else f"{instance.periods} periods, from {first} to {last}"
    yield f"The plan covers {instance.areas:,} area{'s' * (instance.areas != 1)} in {when}."
    today = {0: "none is", 1: "1 is"}.get(int(existing), f"{existing:,} are")
    yield f"It chooses among {_sites(instance.sites)}, of which {today} open today."
    names = np.array(instance.labels.site_names, object)
    if instance.min_level is not None and len(forced := names[instance.min_level.any(axis=1)]):
        yield f"The plan must include {listed(forced.tolist())}."
    if instance.max_level is not None and len(ruled_out := names[~instance.max_level.any(axis=1)]):
        yield f"It may not use {listed(ruled_out.tolist())}."
    if instance.max_level is not None:
        is_limited = instance.max_level.any(axis=1) & (instance.max_level < instance.services).any(axis=1)
        if is_limited.any():
            yield f"There are limits on what may be offered, or when, at {listed(names[is_limited].tolist())}."


def _growth(demand: Floats, subject: str = "Demand") -> str:
    """Nothing unless each area grows at a steady rate."""
    series = demand.reshape(len(demand), -1)
    series = series[:, series.any(axis=0)]
    if len(series) < 2 or not series.size or not series.all():
        return ""
    rates = (series[1:] / series[:-1] - 1).round(9)
    low, high = float(rates.min()), float(rates.max())
    if low == high == 0:
        return f"{subject} stays the same in every area."
    if np.isclose(low, high, atol=1e-8):
        return f"{subject} {'grows' if low > 0 else 'falls'} by {percent(abs(low))} from each period to the next."
    if len(rates) < 2 or not np.allclose(rates, rates[0], atol=1e-8):
        return ""
    return f"{subject} changes by between {percent(low)} and {percent(high)} a period, depending on the area."


def _demand(instance: Instance) -> Sentences:
    labels, source = instance.labels, (instance.setting or Setting()).demand
    if source and source.holds_for(demand_totals(instance.demand, labels.periods)):
        yield source.text
    elif source:
        yield "Demand has been changed from what the scenario's tables give."
    demand = instance.mean_future().demand
    yield "The figures here are means over the futures." if instance.futures else _growth(demand)
    totals, unit = _whole_people(demand.sum(axis=1)), units_of(instance).people
    for at, name in enumerate(labels.services):
        yield f"Demand for {name} is {_over_time(instance, totals[:, at], unit)}."


def _services(instance: Instance) -> Sentences:
    names, weights = instance.labels.services, instance.service_weight
    if instance.services == 1:
        yield f"The plan seeks to serve as many {units_of(instance).people} as it can." if weights[0] else ""
        return
    yield f"A site that offers a service also offers those before it in this list: {', '.join(names)}."
    if (weights == weights[0]).all():
        yield "The plan seeks to serve as much demand as it can, and every service counts the same."
    else:
        counts = [f"{spoken(weight)} for {name}" for name, weight in zip(names, weights.tolist(), strict=True)]
        yield f"The plan seeks the most points, and each one served counts {listed(counts)}."


def _budget(instance: Instance) -> Sentences:
    unit, budgets = units_of(instance).money, np.array([each.budget for each in instance.each_future])
    least = instance.least_budget
    if (least == least[0]).all():
        amounts = _over_time(instance, least, unit)
    else:
        amounts = listed([f"{with_unit(amount, unit)} in {_period(instance, at)}" for at, amount in enumerate(least)])
        amounts = amounts if instance.periods <= MOST_LISTED else f"{_span(least, unit)} in a period"
    if (budgets == least).all():
        yield f"The budget is {amounts}."
    else:
        yield f"The budget depends on the future. The cost of the sites must fit the least, which is {amounts}."
    if instance.periods > 1:
        yield "Money that is not spent in its period does not carry over, and none can be borrowed from a later one."


def _by_service(instance: Instance, costs: Floats, joint: str) -> str:
    """`costs` has the services on its last axis."""
    unit = units_of(instance).money
    spans = [_span(costs[..., at], unit) for at in range(instance.services)]
    if len(set(spans)) == 1:
        return spans[0]
    return listed([f"{span} {joint} {name}" for span, name in zip(spans, instance.labels.services, strict=True)])


def _costs(instance: Instance) -> Sentences:
    unit, running, serving = units_of(instance).money, instance.running_cost, instance.service_cost
    is_candidate = (instance.initial_levels == 0) | (instance.closing_cost is not None)
    if is_candidate.any():
        yield f"Opening a site costs {_by_service(instance, instance.opening_cost[:, is_candidate], 'with')}."
    if instance.services > 1:
        lower, higher = np.triu_indices(instance.services, 1)
        yield f"Adding services to an open site costs {_span(instance.upgrade_cost[:, :, lower, higher], unit)}."
    if running is not None and running.any():
        yield f"Running a site for a period costs {_by_service(instance, running, 'with')}."
    else:
        yield "No running costs are counted."
    if serving.any():
        yield f"Each one served costs {_by_service(instance, serving, 'for')} in a period."


def _capacity(instance: Instance) -> Sentences:
    unit, limits = units_of(instance).people, []
    if np.isinf(instance.capacity).all():
        yield "A site can serve everybody who comes."
        return
    for at, name in enumerate(instance.labels.services):
        capacity, service = instance.capacity[:, :, at], f" for {name}" * (instance.services > 1)
        is_limited = np.isfinite(capacity)
        amount = _span(capacity[is_limited], unit) if is_limited.any() else "any number"
        limits.append(
            amount + service + " (some sites have no limit)" * bool(is_limited.any() and not is_limited.all())
        )
    yield f"In a period, a site can serve {listed(limits)}."
    yield "If it is full, people go to another site that they would come to, where there is one."


def _closing(instance: Instance) -> Sentences:
    if instance.closing_cost is None:
        yield "No site closes, and none gives up a service."
    else:
        cost = _span(instance.closing_cost, units_of(instance).money)
        yield "A site may close, and open again later."
        yield f"Closing costs {cost if instance.closing_cost.any() else 'nothing'}."


def _travel(instance: Instance) -> Sentences:
    if not (instance.setting and instance.setting.travels):
        return
    first, *others = instance.setting.travels
    yield f"Travel is {first.how}."
    for other in others:
        yield f"The travel called '{other.name}' is only reported, and had no part in choosing the plan."
        yield f"It is {other.how}."
    yield "The travel figures are to the nearest site that offers the service, even if it is full or too far to go."


def _attraction(instance: Instance) -> Sentences:
    source, shares = (instance.setting or Setting()).attraction, instance.reach.share
    if source and source.holds_for(reach_totals(instance.reach)):
        yield source.text
    elif len(shares) and shares.min() >= 1:
        yield "For each area, the data say which sites its people would come to."
    else:
        yield "For each area and site, the data say what share of the area's people would come."
    if not len(shares) or shares.min() >= 1:  # then the two kinds of overlap are the same
        return
    if instance.overlap == "nearest":
        yield "Whoever would go to a far site would also go to a nearer one."
        yield "So a second site attracts more people only from areas to which it is nearer."
    else:
        yield "The shares of an area's sites add up, to 100% at most."
        yield "So two sites side by side attract up to twice as many as one."


def _standards(instance: Instance) -> Sentences:
    for each in instance.standards:
        service = "each service" if each.service is None else instance.labels.services[each.service]
        service = instance.labels.services[0] if instance.services == 1 else service
        start = f"From {_period(instance, each.first)} on, in" if each.first else "In"
        share = f"at least {percent(each.share)}" if each.share < 1 else "all"
        yield f"{start} {groups_text(each.by)}, {share} of the demand must have access to {service}."
    if instance.standards:
        yield "Access means an open site that people would come to, whether or not it has room."


def _futures(instance: Instance) -> Sentences:
    if not instance.futures:
        return
    sources, unit = (instance.setting or Setting()).future_demand, units_of(instance)
    count = len(instance.futures)
    yield f"One plan is fixed in advance for {count} possible future{'s' * (count > 1)}."
    described = zip(instance.futures, instance.each_future, instance.probabilities.tolist(), strict=True)
    for future, alone, chance in described if count <= MOST_LISTED else ():
        demand = with_unit(float(_whole_people(alone.demand[-1].sum())), "")
        facts = [f"a chance of {percent(chance, digits=3)}", f"a total demand of {demand} in {_period(instance, -1)}"]
        source = sources.get(future.name)
        if source and source.holds_for(demand_totals(alone.demand, instance.labels.periods)):
            facts[-1] += f" from {source.text}"
        if future.budget is not None:
            facts.append(f"a budget of {with_unit(future.budget.sum(), unit.money)} in all")
        yield f"'{future.name}' has {listed(facts)}."
        yield _growth(alone.demand, "Its demand")
    if instance.aim == "regret":
        yield "The plan seeks to come close, in every future, to the best plan for that future alone."
    else:
        yield "The plan seeks the best result on average, and counts each future by its chance."


def assumptions(instance: Instance) -> dict[str, str]:
    """By topic, in the order for reading. A topic on which there is nothing to say is left out."""
    topics = {
        "Scope": _scope,
        "Demand": _demand,
        "Aim": _services,
        "Budget": _budget,
        "Costs": _costs,
        "Capacity": _capacity,
        "Closing": _closing,
        "Travel": _travel,
        "How far people go": _attraction,
        "Standards": _standards,
        "Futures": _futures,
    }
    texts = {topic: " ".join(filter(None, sentences(instance))) for topic, sentences in topics.items()}
    return {topic: text for topic, text in texts.items() if text}
