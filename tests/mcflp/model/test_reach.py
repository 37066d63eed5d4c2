import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import metaloc
from metaloc import InputError
from metaloc_mcflp import MCFLP, Reach, generate, planning, write_instance
from strategies import awkward_instance, random_plan, seeds


@settings(max_examples=30)
@given(seeds)
def test_every_form_of_attractiveness_gives_the_same_instance(tmp_path_factory, seed):
    dense, path = awkward_instance(seed), tmp_path_factory.mktemp("sparse") / "instance.json"
    table, plan = dense.attractiveness, random_plan(dense, np.random.default_rng(seed))
    write_instance(dense, path, sparse=True)
    others = [dataclasses.replace(dense, attractiveness=form(table)) for form in (sparse.csc_array, Reach.from_table)]
    for other in (*others, metaloc.load(path).instance, pickle.loads(pickle.dumps(dense))):
        assert MCFLP(other).evaluate(plan) == MCFLP(dense).evaluate(plan)
        assert type(other.attractiveness) is np.ndarray and (other.attractiveness == table).all()


def test_a_program_may_still_replace_or_edit_the_array():
    instance = generate(family="crowded", cutoff=40)
    plan, before = instance.status_quo(), MCFLP(instance).evaluate(instance.status_quo()).objective
    fewer = dataclasses.replace(instance, attractiveness=instance.attractiveness / 100)
    assert 0 < MCFLP(fewer).evaluate(plan).objective < before
    assert MCFLP(dataclasses.replace(instance, budget=instance.budget)).evaluate(plan).objective == before
    instance.attractiveness[:] = 0
    assert MCFLP(instance).evaluate(plan).objective == 0


@pytest.mark.parametrize(("area", "site", "share"), [([20], [0], [1]), ([0], [-1], [1]), ([1, 1], [2, 2], [1, 1])])
def test_pairs_that_a_kernel_could_not_survive_are_refused(area, site, share):
    with pytest.raises(InputError, match="attractiveness"):
        generate().with_changes(attractiveness=Reach(*map(np.array, (area, site, share)), (20, 10)))


def test_a_large_instance_is_never_made_dense(tmp_path, monkeypatch):
    monkeypatch.setattr(Reach, "dense", None)
    write_instance(
        generate(family="city", areas=12_000, sites=9000, services=1, periods=1, reach=3), tmp_path / "a.json"
    )
    problem = metaloc.load(tmp_path / "a.json")
    quick = {"iterations": 0, "search": {"initialiser": {"name": "priced_annealing", "effort": 1, "passes": 12}}}
    assert metaloc.solve(problem, **quick, out=tmp_path).feasible
    assert planning.what_if(problem, [50], **quick).cases[0].objective
    assert problem.instance.attractiveness.nnz == len(problem.instance.reach.share)
