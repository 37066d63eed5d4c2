import itertools

import numpy as np
from hypothesis import given

import oracles
from metaloc_mcflp import MCFLP, edit, generate
from strategies import awkward_instance, random_plan, seeds


@given(seeds)
def test_every_edit_obeys_the_level_rules_and_spares_its_input(seed):
    instance, rng = awkward_instance(seed), np.random.default_rng(seed)
    problem, plan = MCFLP(instance), random_plan(instance, rng)
    plan.flags.writeable = False
    site, other, period = rng.integers([instance.sites, instance.sites, instance.periods])
    edits = [
        edit.open(problem, plan, site, period),
        edit.close(problem, plan, site, period),
        edit.upgrade(problem, plan, site, period, 2),
        edit.set_level(problem, plan, site, period, rng.integers(instance.services + 1)),
        edit.delay(problem, plan, site, rng.integers(-4, 5)),
        edit.swap(problem, plan, site, other),
        edit.legalise(problem, rng.integers(-1, 6, plan.shape)),
        edit.repair(problem, plan, rng),
    ]
    for changed, at in itertools.product(edits, range(instance.periods)):
        assert oracles.money_left(instance, at, instance.before(changed)[:, at], changed[:, at]) > -np.inf
    if instance.running_cost is None and instance.min_level is None:
        assert problem.evaluate(edits[-1]).feasible


def test_edits_do_what_their_names_say():
    problem, plan = MCFLP(generate(sites=2)), np.array([[0, 1, 2, 2], [0, 0, 0, 0]])
    assert edit.delay(problem, plan, 0)[0].tolist() == [0, 0, 1, 2]
    assert edit.delay(problem, plan, 0, -1)[0].tolist() == [1, 2, 2, 2]
    assert edit.upgrade(problem, plan, 0, 2)[0].tolist() == [0, 1, 3, 3]
    assert edit.set_level(problem, plan, 0, 2, 0)[0].tolist() == [0, 0, 0, 2]
    assert edit.close(problem, plan, 0, 2)[0].tolist() == [0, 1, 1, 1]
    assert edit.open(problem, plan, 1, 2)[1].tolist() == [0, 0, 3, 3]
    assert edit.swap(problem, plan, 0, 1).tolist() == plan[::-1].tolist()
