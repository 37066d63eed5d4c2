"""The search for cities, and plans that need staging."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import LinearConstraint, milp

import metaloc
import oracles
from metaloc.experiments import run_experiment
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.evaluation.graph import district
from metaloc_mcflp.search import forced_sites
from metaloc_tuning import tune
from strategies import awkward_instance, seeds

QUICK = {"initialiser.effort": 100, "initialiser.passes": 60}


def small_city(**options):
    return generate(
        **{"family": "city", "areas": 300, "sites": 120, "services": 2, "periods": 3, "reach": 15} | options
    )


def cover(budget, equal_costs, seed=0):
    base = small_city(services=1, periods=1, eta=0, zeta=np.inf, seed=seed)
    opening = np.full_like(base.opening_cost, 600) if equal_costs else base.opening_cost
    free = {"service_cost": 0 * base.service_cost, "initial_levels": 0 * base.initial_levels}
    return base.with_changes(**free, opening_cost=opening, budget=np.array([float(budget)]))


def best_cover(instance):
    """By the textbook model."""
    areas, sites = instance.areas, instance.sites
    rows = np.block([[-instance.attractiveness, np.eye(areas)], [instance.opening_cost[0].T, np.zeros((1, areas))]])
    limits = LinearConstraint(rows, ub=np.append(np.zeros(areas), instance.budget))
    value, whole = np.append(np.zeros(sites), -instance.demand), np.arange(sites + areas) < sites
    return -milp(value, integrality=whole, bounds=(0, 1), constraints=limits, options={"mip_rel_gap": 0}).fun


@settings(max_examples=30)
@given(seeds)
def test_the_city_search_finds_the_enumerated_optimum(seed):
    instance = awkward_instance(seed, sites=3, services=2)
    hot = QUICK | {"perturbations.anneal.hot": 1, "perturbations.anneal.breadth": 100}
    result, expected = metaloc.solve(MCFLP(instance), "city", iterations=4, overrides=hot), oracles.optimum(instance)
    assert result.objective == (None if expected is None else pytest.approx(expected, rel=1e-7, abs=1e-9))


@pytest.mark.parametrize(("seed", "equal_costs"), [(0, True), (0, False), (1, True), (1, False)])
def test_the_default_finds_the_best_cover(seed, equal_costs):
    instance = cover(9000, equal_costs, seed)
    assert metaloc.solve(MCFLP(instance), iterations=8).objective == pytest.approx(best_cover(instance))


@pytest.mark.parametrize(("field", "value"), [("capacity", 10.0), ("service_cost", 0.5)])
def test_one_capacity_or_service_cost_is_no_cliff(field, value):
    instance = cover(9000, equal_costs=True)
    pure = metaloc.solve(MCFLP(instance), iterations=8)
    table = getattr(instance, field).copy()
    table[0, np.argmin(pure.solution)] = value  # at a site that the best plan does without
    result = metaloc.solve(MCFLP(instance.with_changes(**{field: table})), iterations=12)
    assert [each["name"] for each in result.config["perturbations"]] == ["anneal_cover", "anneal"]
    assert result.objective == pytest.approx(pure.objective)


def test_a_citys_plan_is_repeatable_near_its_bound_and_valued_exactly():
    problem = MCFLP(small_city())
    first, second = (metaloc.solve(problem, {"extends": "city", "initialiser.effort": 500}, iterations=3) for _ in "ab")
    assert first.solution == second.solution and first.objective > 0.98 * problem.lagrangian.bound
    assert first.trace[-1][2] == pytest.approx(first.objective, rel=1e-10)


def test_a_citys_search_goes_on_from_a_given_start():
    problem = MCFLP(small_city())
    start = problem.instance.status_quo()
    assert metaloc.solve(problem, "city", iterations=2, start=start).objective > 2 * problem.evaluate(start).objective


@given(seeds)
def test_a_district_holds_as_many_open_sites_as_asked(seed):
    rng, problem = np.random.default_rng(seed), MCFLP(awkward_instance(seed, areas=3, sites=30))
    used, count = rng.random(problem.instance.sites) < 0.4, int(rng.integers(1, 12))
    assert used[district(problem.evaluator.network.graph, used, count, 2, rng)].sum() == min(count, used.sum())


@pytest.mark.parametrize(
    ("key", "value"),
    [("perturbations.rebuild.width", 5), ("moves.recombine.elite", 3), ("initialiser.width", 2), ("acceptance.end", 1)],
)
def test_the_released_dotted_keys_bring_their_components_into_a_citys_default(key, value):
    config = metaloc.solve(MCFLP(cover(3000, equal_costs=True)), iterations=1, overrides={key: value}).config
    slot, *_, parameter = key.split(".")
    assert (config[slot][-1] if isinstance(config[slot], list) else config[slot])[parameter] == value


def test_a_component_that_the_user_took_out_is_not_brought_back():
    with pytest.raises(metaloc.InputError, match="'rebuild' is not among"):
        metaloc.solve(
            MCFLP(small_city()), "city", overrides={"perturbations": "anneal", "perturbations.rebuild.width": 5}
        )


def test_a_released_study_of_rebuild_still_runs_on_cities(tmp_path):
    cities = {
        "generate": {"family": "city", "areas": 120, "sites": 100, "services": 2, "periods": 1, "seed": [1, 2, 3]}
    }
    study = {
        "instances": cities,
        "search": QUICK | {"extends": "city"},
        "stop": {"iterations": 1},
        "trials": 2,
        "confirmation_seeds": 1,
    }
    result = tune(study | {"space": {"perturbations.rebuild.width": "auto"}}, tmp_path)
    assert "perturbations.rebuild.width" in result.trials[1]["overrides"]


def test_runs_of_an_earlier_default_say_why_they_cannot_be_resumed(tmp_path):
    config = {"instances": {"generate": {"areas": 5, "sites": 3}}, "stop": {"iterations": 1}}
    run_experiment(config | {"searches": {"default": "paper"}}, tmp_path)
    stored = next(tmp_path.glob("runs/*.json"))
    stored.write_text(stored.read_text().replace(metaloc.Result.load(stored).versions["metaloc"], "0.0.1"))
    with pytest.raises(metaloc.InputError, match=r"made by metaloc 0\.0\.1"):
        run_experiment(config, tmp_path)


def packing(forced, spare, slack, seed=0, periods=5):
    """Sites that must be open in the last period, whose costs fill the budgets if each is built at the right time."""
    rng, base = (
        np.random.default_rng(seed),
        small_city(areas=forced + spare, sites=forced + spare, services=1, periods=periods),
    )
    cost, lowest = rng.integers(100, 1000, base.sites).astype(float), np.zeros((base.sites, periods), np.int64)
    lowest[:forced, -1] = 1
    budget = np.bincount(rng.permutation(np.arange(forced) % periods), cost[:forced]) + slack
    opening = np.broadcast_to(cost[:, None], base.opening_cost.shape)
    return base.with_changes(opening_cost=opening, budget=budget, min_level=lowest, initial_levels=0 * lowest[:, 0])


@pytest.mark.parametrize(("forced", "spare", "slack"), [(10, 2, 30), (40, 20, 30), (600, 900, 100)])
def test_forced_sites_are_built_early_where_they_must(forced, spare, slack):
    context = metaloc.Context(MCFLP(packing(forced, spare, slack)), np.random.default_rng(0))
    assert context.problem.evaluate(forced_sites.status_quo(context)).feasible


def test_a_forced_level_is_built_in_stages_where_it_must():
    base = generate(family="tiered", sites=1, services=3, periods=3)
    opening = np.broadcast_to([10.0, 20, 30], (3, 1, 3))
    upgrade = np.triu(opening[..., None, :] - opening[..., None], 1)
    forced = {"min_level": np.array([[0, 0, 3]]), "budget": np.full(3, 11.0)}
    instance = base.with_changes(**forced, opening_cost=opening, upgrade_cost=upgrade)
    assert metaloc.solve(MCFLP(instance), "city", iterations=1, overrides=QUICK).solution == [[1, 2, 3]]


def test_the_exact_model_stages_what_the_heuristic_cannot(monkeypatch):
    monkeypatch.setattr(forced_sites, "_spread", lambda *_: None)
    context = metaloc.Context(MCFLP(packing(12, 200, slack=0, periods=3)), np.random.default_rng(0))
    assert context.problem.evaluate(forced_sites.status_quo(context)).feasible


def test_spreading_takes_its_share_of_a_limit_on_cpu_time(cpu_clock, monkeypatch):
    def one_second_each(*arguments, cheapest_rows=forced_sites._cheapest_rows):
        cpu_clock.seconds += 1
        return cheapest_rows(*arguments)

    monkeypatch.setattr(forced_sites, "_cheapest_rows", one_second_each)
    context = metaloc.Context(MCFLP(packing(12, 2, slack=-1)), np.random.default_rng(0))
    context.most_cpu_seconds = 101
    forced_sites._spread(context, context.problem.instance.min_level.copy(), np.arange(12))
    assert cpu_clock.seconds == 41


@metaloc.initialiser(problems="mcflp")
def everything(context):
    return np.ones_like(context.problem.instance.status_quo())


@pytest.mark.parametrize("slack", [0, -1])
def test_certify_works_when_the_search_found_no_plan(slack):
    problem, search = MCFLP(packing(4, 0, slack, periods=2)), {"initialiser": "everything", "moves": []}
    result = metaloc.solve(problem, search, iterations=0, plugins=[everything], certify=60)
    if slack == 0:
        assert result.objective == pytest.approx(oracles.optimum(problem.instance), abs=1e-6) and result.gap <= 1e-6
    else:
        assert (result.feasible, result.status) == (False, "infeasible")
