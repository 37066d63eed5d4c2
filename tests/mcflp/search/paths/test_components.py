import itertools

import numpy as np
from hypothesis import given, settings

from mcflp.cases.contexts import context_for
from metaloc_mcflp import edit
from metaloc_mcflp.search.paths.components import trajectory
from strategies import awkward_instance, seeds


@settings(max_examples=40)
@given(seeds)
def test_trajectory_leaves_no_site_a_better_row(seed):
    context = context_for(awkward_instance(seed, sites=3, services=2), seed)
    problem, instance = context.problem, context.problem.instance
    plan = edit.legalise(problem, instance.status_quo())
    while (better := trajectory(plan, context)) is not None:
        plan = better
    reached = problem.evaluate(plan)
    for site, row in itertools.product(range(instance.sites), np.ndindex((instance.services + 1,) * instance.periods)):
        other = plan.copy()
        other[site] = row
        value = problem.evaluate(other)
        assert not value.feasible or (reached.feasible and value.objective <= reached.objective + 1e-7)
