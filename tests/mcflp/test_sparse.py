"""Attraction from the table to the file, without an areas × sites array."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse

import metaloc
from metaloc import InputError
from metaloc_mcflp import MCFLP, Reach, generate, planning, write_instance
from metaloc_mcflp.model import distances, reach
from strategies import awkward_instance, random_plan, seeds
from support import write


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


@given(seeds)
@pytest.mark.parametrize("geographic", [False, True])
def test_the_spatial_index_finds_the_same_pairs_as_trying_them_all(geographic, seed):
    rng = np.random.default_rng(seed)
    areas, sites = (rng.integers(-6, 7, (count, 2)) * [30.0, 15.0] for count in (12, 9))  # poles and date line too
    everything = distances.trips_within("", areas, sites, None, geographic)
    cutoff = rng.choice(everything.length)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distances, "FEW_PAIRS", 0)
        found = distances.trips_within("", areas, sites, cutoff, geographic)
    assert sorted(zip(*found, strict=True)) == sorted(zip(*everything.within(cutoff), strict=True))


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


def test_the_limit_is_on_the_pairs_within_reach(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(reach, "MOST_PAIRS", 5000)
    write(tmp_path / "places.csv", "id,x,y,demand\n" + "".join(f"P{x},{x},0,1\n" for x in range(600)))
    text = (
        "format: mcflp-scenario/1\nperiods: 1\nbudget: 1\nservices: [{name: a}]\nareas: places.csv\nsites: places.csv\n"
    )
    near = write(tmp_path / "near.yaml", text + "attraction: {form: step, cutoff: 1}")
    assert len(metaloc.load(near).instance.reach.share) == 3 * 600 - 2
    far = write(tmp_path / "far.yaml", text + "attraction: {form: step, cutoff: 10}")
    assert "far.yaml, line 7, attraction: 12,490 pairs" in cli.refusal("solve", far)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"area": [0, 20]}, "attractiveness.area[1]: expected a whole number from 0 to 19"),
        ({"site": [0]}, "attractiveness.site: wrong shape"),
        ({"share": [1, 2]}, "attractiveness.share[1]: expected a number from 0 to 1"),
        ({"site": [3, 3]}, "area 0 and site 3 are listed twice"),
        ({"share": None}, "attractiveness.share: expected a list"),
        ({"shares": []}, "Did you mean 'share'?"),
    ],
)
def test_a_wrong_list_of_pairs_is_named(cli, tmp_path, change, message):
    write_instance(generate(), tmp_path / "a.json", sparse=True)
    data = json.loads((tmp_path / "a.json").read_text())
    data["attractiveness"] = {"area": [0, 0], "site": [1, 2], "share": [1, 0.5]} | change
    assert message in cli.refusal("solve", write(tmp_path / "a.json", json.dumps(data)))


def test_a_city_has_sites_on_its_areas_a_short_reach_and_an_existing_network():
    city = generate(family="city", areas=900, sites=300, reach=20)
    assert set(map(tuple, city.site_xy)) <= set(map(tuple, city.demand_xy))
    assert len(city.reach.share) / 300 == pytest.approx(20, rel=0.12) and 0 < city.initial_levels.sum() < 60
    assert np.bincount(city.reach.site).std() > 2 * np.sqrt(20)  # evenly scattered areas would give Poisson's spread
