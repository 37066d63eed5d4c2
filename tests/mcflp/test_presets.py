import pytest
from hypothesis import given, settings

import metaloc
from mcflp.cases.instances import KINDS, QUICK, about, cover, enumerated, small_city, tiny_cases
from metaloc.experiments import run_experiment
from metaloc_mcflp import MCFLP, generate
from metaloc_tuning import tune


@settings(max_examples=60)
@given(tiny_cases)
def test_the_default_search_finds_the_enumerated_optimum(case):
    problem, objectives = enumerated(*case)
    result = metaloc.solve(problem, {"verify": True}, iterations=40 if objectives else 1)
    assert result.objective == (about(max(objectives.values())) if objectives else None)
    assert objectives or "standard" in result.message or "shortfall" in result.message


@pytest.mark.parametrize("search", ["paper", "mixed", "city", "alns"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_named_search_reports_only_what_enumeration_confirms(search, kind):
    problem, objectives = next(each for seed in range(99) if len((each := enumerated(seed, kind))[1]) > 3)
    result = metaloc.solve(problem, {"extends": search, "verify": True}, iterations=20)
    assert result.objective == about(objectives[tuple(map(tuple, result.solution))])


@pytest.mark.parametrize(
    ("key", "value"),
    [("perturbations.rebuild.width", 5), ("moves.recombine.elite", 3), ("initialiser.width", 2), ("acceptance.end", 1)],
)
def test_the_released_dotted_keys_bring_their_components_into_a_citys_default(key, value):
    config = metaloc.solve(MCFLP(cover(3000, equal_costs=True)), iterations=1, overrides={key: value}).config
    slot, *_, parameter = key.split(".")
    assert (config[slot][-1] if isinstance(config[slot], list) else config[slot])[parameter] == value


@pytest.mark.parametrize(
    "key", ["initialiser.width", "initialiser.effort", "acceptance.end", "perturbations.anneal.radius"]
)
def test_the_released_dotted_keys_of_both_former_defaults_work_at_middle_sizes(key):
    problem = MCFLP(generate(family="city", areas=120, sites=120, services=2, periods=1))
    config = metaloc.solve(problem, time_limit=0.001, overrides={key: 2}).config
    slot, *_, parameter = key.split(".")
    assert any(each.get(parameter) == 2 for each in (config[slot] if slot == "perturbations" else [config[slot]]))


def test_a_component_that_the_user_took_out_is_not_brought_back():
    with pytest.raises(metaloc.InputError, match="'rebuild' is not among"):
        metaloc.solve(
            MCFLP(small_city()), "city", overrides={"perturbations": "anneal", "perturbations.rebuild.width": 5}
        )


@pytest.mark.slow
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
