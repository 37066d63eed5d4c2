import numpy as np

import oracles
from mcflp.cases.contexts import context_for
from metaloc_mcflp import generate
from metaloc_mcflp.search.beam.replanning import FROM_GUESS, guess_prices, price_sites


def test_a_price_never_falls_below_what_the_last_of_the_budget_buys():
    """Without capacities, sites stand in for each other, which would drive the prices to 0."""
    context = context_for(generate(areas=50, sites=20, periods=6, layout="normal", zeta=float("inf")))
    instance, everyone = context.problem.instance, np.arange(20)
    plan = np.full((20, 6), instance.services)
    curves, prices = context.problem.evaluator.curves, guess_prices(context.problem)
    outlook = price_sites(context, curves, plan, everyone, instance.useful_change, prices, FROM_GUESS)
    for period, (budget, price) in enumerate(zip(instance.budget, outlook.price, strict=True)):
        less, full = (oracles.period_value(instance, period, plan[:, period], money) for money in (budget - 1, budget))
        assert price >= (full - less) * (1 - 1e-4)
