"""Small towns, each drawn from its number: with and without capacities, closing, standards and futures."""

import math

import numpy as np

from metaloc_mcflp import Future, Standard, generate
from metaloc_mcflp.model.access import lowest_access
from metaloc_mcflp.model.rules import fits_budgets, legalise

FAMILIES = ("paper", "tiered", "crowded", "closing", "city")
#: A standard is set from the fairest of this many random plans.
WITNESSES = 100


def _quarters(instance):
    return (instance.demand_xy > np.median(instance.demand_xy, axis=0)) @ [1, 2]


def _plain(rng, seed):
    family, sites = rng.choice(FAMILIES), int(rng.integers(6, 21))
    recipe = {"family": str(family), "sites": sites, "areas": int(rng.integers(sites, 51)), "seed": seed}
    is_quick_to_prove = family in ("paper", "tiered")
    recipe["services"] = int(rng.integers(1, 7 if is_quick_to_prove else 4))
    recipe["periods"] = int(rng.integers(1, 11 if is_quick_to_prove else 6))
    recipe["layout"] = str(rng.choice(["uniform", "normal", "multimodal", "beta"]))
    recipe["budget_shape"] = str(rng.choice(["constant", "increasing", "decreasing", "oscillating"]))
    recipe["zeta"] = float(rng.choice([1, math.inf]))
    if family == "city":
        recipe["reach"] = 8
    elif rng.random() < 0.5:
        recipe |= {"cost_scale": 8000, "cutoff": 50}
    if family != "closing" and rng.random() < 0.2:
        recipe["closing_share"] = 0.1
    return generate(**recipe)


def _with_futures(instance, rng, count=3):
    """In each, the quarters grow at other rates, and the budgets differ."""
    steps = np.arange(1, instance.periods + 1)[:, None, None]
    growths = [rng.uniform(0.8, 1.2, 4)[_quarters(instance)][:, None] ** steps for _ in range(count)]
    futures = [
        Future(str(at), 1, instance.demand * each, instance.budget * rng.uniform(0.9, 1.2))
        for at, each in enumerate(growths)
    ]
    return instance.with_changes(futures=tuple(futures))


def _random_plan(instance, rng, level):
    """Random sites go to this level as early as the budgets allow."""
    plan = instance.status_quo()
    for site in rng.permutation(instance.sites):
        for period in range(instance.periods):
            trial = plan.copy()
            trial[site, period:] = np.maximum(trial[site, period:], level)
            if fits_budgets(instance, trial := legalise(instance, trial)):
                plan = trial
                break
    return plan


def _with_standard(instance, rng):
    """It is so high that the fairest of some random plans only just meets it."""
    instance = instance.with_changes(area_columns={"quarter": list(map(str, _quarters(instance)))})
    service, first = int(rng.integers(instance.services)), int(rng.integers(instance.periods))
    standard = Standard(1.0, service, [None, "quarter", "quarter", "id"][rng.integers(4)], first)
    plans = [_random_plan(instance, rng, service + 1) for _ in range(WITNESSES)]
    shares = [lowest_access(instance, standard, plan)[0] for plan in plans if fits_budgets(instance, plan)]
    return instance.with_changes(standards=(standard._replace(share=math.floor(1e4 * max(shares, default=0)) / 1e4),))


def town(number):
    """Half of the towns have a standard, and a quarter have futures."""
    rng = np.random.default_rng([24, number])
    instance = _plain(rng, number)
    if rng.random() < 0.25:
        instance = _with_futures(instance, rng).with_changes(aim=str(rng.choice(["expected", "regret"])))
    return _with_standard(instance, rng) if rng.random() < 0.5 else instance
