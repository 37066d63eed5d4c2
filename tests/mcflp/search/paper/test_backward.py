import dataclasses

import numpy as np
import pytest

from mcflp.cases.contexts import Unsifted, context_for
from metaloc_mcflp import generate
from metaloc_mcflp.search.paper import components as paper


def test_the_reverse_roulette_wheel_spares_the_site_that_attracts_most():
    base = generate(sites=2, services=1, periods=1)
    shares = np.ones((base.areas, 1)) * [0.9, 0.1]
    context = context_for(dataclasses.replace(base, attractiveness=shares, opening_cost=np.full((1, 2, 1), 10_000.0)))
    assert np.mean([paper.backward(context)[0, 0] for _ in range(600)]) == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("family", ["paper", "tiered", "crowded"])
@pytest.mark.parametrize("period", ["first_overspent", "any_overspent", "every"])
def test_backward_initialisation_and_down_sizing_end_feasible(family, period):
    context = context_for(generate(family=family), kind=Unsifted)
    first = paper.backward(context, period)
    assert context.problem.evaluate(first).feasible and (first != context.problem.instance.status_quo()).any()
    lowered = list(paper.down_sizing(np.full_like(first, 3), context))
    assert len(lowered) == 3 and all(context.problem.evaluate(plan).feasible for plan in lowered)
