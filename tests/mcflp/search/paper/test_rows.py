import itertools

from hypothesis import given

from mcflp.cases.contexts import context_for
from metaloc_mcflp import edit
from metaloc_mcflp.search.paper import components as paper
from strategies import awkward_instance, random_plan, seeds


@given(seeds)
def test_the_compiled_exchange_is_the_toolkits_swap(seed):
    context = context_for(awkward_instance(seed), seed)
    plan = edit.legalise(context.problem, random_plan(context.problem.instance, context.rng))
    swaps = [edit.swap(context.problem, plan, *pair).tolist() for pair in itertools.combinations(range(len(plan)), 2)]
    assert paper.cross_exchange(plan, context).tolist() in swaps
