import collections
import dataclasses
import json

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from metaloc_mcflp import MCFLP, generate, write_instance
from metaloc_mcflp.generating import records
from strategies import awkward_instance, seeds
from support import write


@settings(max_examples=40)
@given(seeds)
def test_an_instance_survives_its_file(tmp_path, seed):
    instance = awkward_instance(seed)
    write_instance(instance, tmp_path / "a.json")
    loaded = metaloc.load(tmp_path / "a.json").instance
    for name in (
        "demand",
        "attractiveness",
        "capacity",
        "budget",
        "service_cost",
        "service_weight",
        "initial_levels",
        "change",
    ):
        assert np.array_equal(getattr(loaded, name), getattr(instance, name))


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        (["demand", 1, 2], [1, 2], "demand[1][2]: wrong shape"),
        (["budget"], [1, 2], "budget: wrong shape"),
        (["budget", 1], float("nan"), "budget[1]: expected a number from 0 to 1e+15, found NaN"),
        (["budget", 1], float("inf"), "budget[1]"),
        (["budget", 1], True, "budget[1]: expected a number"),
        (["budget", 1], "5", "budget[1]: expected a number"),
        (["service_cost", 0, 1, 2], -1, "service_cost[0][1][2]"),
        (["capacity", 0, 0], -5, "capacity[0][0]"),
        (["attractiveness", 0, 0], 1.5, "from 0 to 1"),
        (["initial_levels", 0], 1.5, "whole number"),
        (["demand"], [], "demand: wrong shape"),
        (["opening_cost"], None, "opening_cost: this key is required"),
        (["runing_cost"], [], "Did you mean 'running_cost'"),
        (["format"], "mcflp/2", "format: unknown format"),
    ],
)
def test_a_wrong_field_is_named(cli, instance_file, path, value, expected):
    data = holder = json.loads(instance_file.read_text())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    message = cli.refusal("solve", write(instance_file, json.dumps(data)))
    assert "instance.json" in message and expected in message


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.json", '{"format": "mcflp/1",', "broken JSON"),
        ("a.json", '{"form', "broken JSON"),
        ("a.json", '{"format": "other/1"}', "unknown format"),
        ("a.json", '{"demand": ' + "[" * 100_000, "nested too deeply"),
        ("a.yaml", "format: [", "broken YAML"),
        ("a.txt", "hello", "unknown format"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_refused(cli, tmp_path, name, text, expected):
    assert expected in cli.refusal("solve", write(tmp_path / name, text))


def test_evaluate_tells_infeasible_from_malformed(cli, instance_file):
    def plan(rows):
        return write(instance_file.parent / "plan.json", json.dumps({"solution": rows}))

    assert (
        cli.json("evaluate", instance_file, plan([[0] * 4] * 6)).items() >= {"objective": 0, "feasible": True}.items()
    )
    assert "shortfall" in cli.json("evaluate", instance_file, plan([[3] * 4] * 6), status=1)["message"]
    assert (
        "period 2, site 1 may not"
        in cli.json("evaluate", instance_file, plan([[2, 1, 1, 1]] + [[0] * 4] * 5), status=1)["message"]
    )
    assert "plan.json, solution[0][0]" in cli.refusal("evaluate", instance_file, plan([[4] * 4] * 6))


def within(values, low, high):
    """Inside the range, and filling most of it."""
    margin = 0.01 * high
    return (
        low - margin <= values.min() < low + 0.2 * (high - low)
        and high - 0.2 * (high - low) < values.max() <= high + margin
    )


def test_the_generator_follows_section_5_1():
    instance = generate(areas=60, sites=30, services=4, periods=5, budget_shape="increasing", eta=0.1)
    mean, distance = instance.demand.mean(), np.linalg.norm(instance.demand_xy[:, None] - instance.site_xy, axis=2)
    assert within(instance.demand[0], 100, 1000) and within(instance.demand[1:] / instance.demand[:-1], 0.9, 1.2)
    assert within(instance.capacity, 0, mean) and within(instance.service_cost, 0, 0.1 * mean)
    assert within(instance.opening_cost, 4000, 20_000) and within(instance.upgrade_cost, 0, 20_000 / 3)
    assert instance.attractiveness == pytest.approx(np.exp(-0.1 * distance), abs=1e-6)
    assert instance.budget.tolist() == [10_000, 12_500, 15_000, 17_500, 20_000]
    assert np.isinf(generate(zeta=float("inf")).capacity).all()


def test_the_harder_families_follow_their_recipes():
    instance = generate(family="closing", areas=60, sites=32, services=4)
    opening, unit = instance.opening_cost, instance.budget.mean() / instance.demand[0].sum()
    assert opening[:, :, 0] == pytest.approx(opening[:, :, 3] / 4, abs=1)
    assert within(instance.upgrade_cost[:, :, 0, 3] / (opening[:, :, 3] - opening[:, :, 0]), 1, 1.3)
    assert within(instance.capacity / (instance.demand.mean() * 60 / 32), 1, 5) and within(
        instance.service_cost / unit, 0.5, 1.5
    )
    assert within(instance.running_cost[:, :, 3] / instance.budget.min(), 0.02, 0.3)
    assert instance.closing_cost == pytest.approx(opening[:, :, 0] / 10, abs=1)
    assert np.count_nonzero(instance.initial_levels) == 4


def test_the_suites_have_the_papers_design():
    paper = MCFLP.suite("paper")
    assert collections.Counter(each["areas"] for each in paper.values()) == {10: 256, 20: 256, 50: 256}
    assert len({each["seed"] for each in paper.values()}) == 768
    assert len(MCFLP.suite("table2")) == 64


def test_generate_is_repeatable_and_writes_only_instances(cli, tmp_path):
    for folder in "ab":
        cli("generate", "--suite", "table2", "--services", 2, "--periods", 2, "--areas", 3, "--out", tmp_path / folder)
    files = [{path.name: path.read_bytes() for path in (tmp_path / folder).iterdir()} for folder in "ab"]
    assert len(files[0]) == 64 and files[0] == files[1]


def test_the_top_level_presolve_applies_only_where_it_is_valid():
    paper = generate()
    assert np.isinf(paper.useful_change[:, :, 0, 1:3]).all()
    with_running = dataclasses.replace(paper, running_cost=np.ones((4, 10, 3)).cumsum(axis=2))
    assert np.isfinite(with_running.useful_change[:, :, 0]).all()


@pytest.mark.parametrize(
    "change", [{"budget": np.ones(3)}, {"initial_levels": np.full(10, 4)}, {"budget": np.full(4, np.nan)}]
)
def test_an_instance_built_in_python_is_checked_too(change):
    with pytest.raises(metaloc.InputError, match="Instance"):
        dataclasses.replace(generate(), **change)


@pytest.mark.parametrize("name", MCFLP.suite("hard"))
def test_each_hard_instance_has_a_plan_of_its_best_known_value(name):
    problem = MCFLP(generate(**MCFLP.suite("hard")[name]))
    known, value = problem.known_values(), problem.evaluate(records.plan_of(records.records()[name]))
    assert value.feasible and value.objective == pytest.approx(known.best, rel=1e-9)
    assert known.best <= known.bound


def test_known_values_follow_an_instance_into_a_file_but_not_through_a_change(tmp_path):
    recipe = next(iter(MCFLP.suite("hard").values()))
    write_instance(generate(**recipe), tmp_path / "hard.json")
    assert metaloc.load(tmp_path / "hard.json").known_values() is not None
    assert MCFLP(generate(**recipe | {"zeta": 2})).known_values() is None


def test_a_cost_scale_gives_every_budget_shape_the_same_building_costs():
    level, rising = (generate(budget_shape=shape, cost_scale=20_000) for shape in ("constant", "increasing"))
    assert (level.change == rising.change).all() and (rising.change == generate(budget_shape="increasing").change).all()
