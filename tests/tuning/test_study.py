import json
import shutil

import optuna
import pytest
import yaml

import toy
from metaloc_tuning import tune
from metaloc_tuning.study.confirmation import judge
from metaloc_tuning.study.importance import importance
from support import start, wait_for, write

REACH = "perturbations.jump.reach"


def make_config(folder, **keys):
    for goal in range(400, 1600, 100):
        write(folder / "data" / f"g{goal}.walk", f"{goal} 100")
    shutil.copy(toy.__file__, folder / "plugin.py")
    config = {"plugins": "plugin.py", "instances": "data/*.walk", "space": {REACH: "auto"}, "trials": 8} | keys
    return write(folder / "study.yaml", yaml.safe_dump(config))


def test_a_real_gain_is_confirmed_and_best_yaml_repeats_it(cli, tmp_path):
    result = cli.json("tune", make_config(tmp_path), "--out", tmp_path / "out")
    assert result["trials"][0].items() >= {"overrides": {}, "score": 0}.items()
    assert result["significant"] and "significantly better than the default" in result["verdict"]
    assert result["best"][REACH] > 10
    solved = cli.json("solve", tmp_path / "data" / "g400.walk", "--search", tmp_path / "out" / "best.yaml")
    assert solved["config"]["perturbations"][0]["reach"] == result["best"][REACH]
    tuned_on = [
        json.loads(path.read_text()) for path in (tmp_path / "out" / "runs").iterdir() if "confirm" not in path.name
    ]
    for key in ("instance", "seed"):
        assert not {run[key] for run in tuned_on} & {run[key] for run in result["confirmation"]}
    storage = optuna.storages.JournalStorage(
        optuna.storages.journal.JournalFileBackend(str(tmp_path / "out" / "study.journal"))
    )
    assert optuna.load_study(study_name=None, storage=storage).trials[0].params == {REACH: 2}


def test_a_parameter_without_effect_gives_no_significant_difference(tmp_path):
    result = tune(make_config(tmp_path, space={"perturbations.jump.idle": "auto"}, sampler="grid"), tmp_path / "out")
    assert result.verdict.startswith("No significant difference")
    assert (len(result.trials), result.best, result.significant) == (2, {}, False)


def test_the_grid_visits_each_point_once_and_pruning_cuts_bad_ones_short(tmp_path):
    config = make_config(
        tmp_path, space={REACH: [30, 1, 2, 3]}, sampler="grid", storage=f"sqlite:///{tmp_path}/study.db"
    )
    trials = tune(config, tmp_path / "out").trials
    assert [(trial["overrides"].get(REACH), trial["pruned"]) for trial in trials] == [
        (None, False),
        (30, False),
        (1, True),
        (3, True),
    ]
    assert trials[2]["runs"] < trials[1]["runs"] == 8


def test_parameters_follow_the_choice_of_component(tmp_path):
    space = {
        "acceptance": ["better", "rho", "late_acceptance"],
        "acceptance.rho": [2, 9],
        "acceptance.length": {"low": 2, "high": 4},
    }
    trials = tune(make_config(tmp_path, space=space, sampler="grid"), tmp_path / "out").trials
    assert [tuple(trial["overrides"].values()) for trial in trials] == [
        (),
        ("rho", 2),
        ("rho", 9),
        *(("late_acceptance", n) for n in (2, 3, 4)),
    ]


def test_a_killed_study_resumes_to_what_an_unbroken_one_gives(cli, tmp_path):
    config = make_config(
        tmp_path, search={"observers": [{"name": "trouble", "pause": 0.02}]}, trials=6, confirmation_seeds=1
    )
    expected, out = tune(config, tmp_path / "whole", workers=3), tmp_path / "out"
    process = start("tune", config, "--out", out)
    wait_for(lambda: len(list(out.glob("runs/*.json"))) > 19)
    process.kill()
    process.communicate()
    with (out / "study.journal").open("a") as journal:
        journal.write('{"op_code": 5, "torn')
    write(out / "study.journal.lock", "")
    resumed = tune(config, out)
    assert (resumed.trials, resumed.verdict) == (expected.trials, expected.verdict)
    assert "space changed" in cli.refusal("tune", config, "--out", out, "--set", f"space={{{REACH}: [1, 2]}}")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"space": {"perturbations.jump.raech": "auto"}}, f"Did you mean '{REACH}'"),
        ({"space": {"acceptance": ["rho"], "acceptance.rho": {"low": 0, "high": 3}}}, "greater than or equal to 1"),
        ({"space": {"penalty": "auto"}}, "no range is declared"),
        ({"space": {"penalty": {"low": 1, "high": 2}}, "sampler": "grid"}, "needs a list"),
        ({"held_out": "data/g400.walk"}, "also tuned on"),
        ({"instances": "data/g400.walk"}, "instances to confirm on"),
    ],
)
def test_a_wrong_study_is_refused_before_it_starts(cli, tmp_path, keys, expected):
    assert expected in cli.refusal("tune", make_config(tmp_path, **keys), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_verdict_quotes_the_p_value_of_its_own_pair():
    """A far worse finalist makes the overall test significant, which says nothing about the winner."""
    gaps = {"default": [2, 3, 1, 2], "near": [3, 1, 2, 1.5], "far": [20, 22, 19, 21]}
    rows = [{"search": name, "instance": at, "gap_percent": gap} for name in gaps for at, gap in enumerate(gaps[name])]
    winner, significant, verdict = judge(rows, {name: {} for name in gaps})
    assert (winner, significant) == ("near", False)
    assert float(verdict.split("p = ")[1].split()[0]) > 0.5


def test_a_range_of_whole_numbers_refuses_fractions(cli, tmp_path):
    config = make_config(tmp_path, space={"restart_after": {"low": 2.5, "high": 7.5, "step": 2.5}})
    assert "whole numbers" in cli.refusal("tune", config, "--out", tmp_path / "out")


def test_a_run_whose_worker_was_killed_is_repeated(tmp_path):
    trouble = {"name": "trouble", "kind": "die once", "goal": 500, "marker": str(tmp_path / "died")}
    config = make_config(
        tmp_path, search={"observers": [trouble]}, trials=3, held_out="data/g4*", instances="data/g[5-7]*"
    )
    hit, unbroken = (tune(config, tmp_path / name) for name in "ab")
    assert (tmp_path / "died").exists()
    assert (hit.trials, hit.failed) == (unbroken.trials, [])


@pytest.mark.parametrize("database", [False, True])
def test_nothing_is_scored_against_a_failed_default_and_a_retry_scores_again(cli, tmp_path, database):
    def config(instances, storage=None):
        search = {"observers": [{"name": "trouble", "kind": "raise", "goal": 500, "marker": str(tmp_path / "mended")}]}
        keys = {"trials": 3, "held_out": "data/g4*", "sampler": "random", "pruning": False, "storage": storage}
        return make_config(tmp_path, search=search, instances=instances, **keys)

    without = tune(config("data/g[67]*"), tmp_path / "without").trials
    storage = f"sqlite:///{tmp_path}/study.db" if database else None
    command = ["tune", config("data/g[5-7]*", storage), "--out", tmp_path / "out"]
    broken = cli.json(*command, status=1)
    assert [trial["score"] for trial in broken["trials"]] == pytest.approx([trial["score"] for trial in without])
    assert "1 run of the study failed" in broken["verdict"] and broken["failed"][0]["instance"] == "g500"
    write(tmp_path / "mended", "")
    assert cli.json(*command, "--retry-failed")["trials"] == tune(config("data/g[5-7]*"), tmp_path / "whole").trials


@pytest.mark.parametrize("seed", range(5))
def test_importance_sees_the_choice_that_decides_the_score(seed):
    def score(trial):
        trial.suggest_float("idle", 0, 1)
        if trial.suggest_categorical("component", ["good", "bad", "worse"]) == "good":
            return trial.suggest_float("of the good one", 0, 1)
        return 20.0

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(score, n_trials=25)
    shares = importance(study.trials)
    assert shares["component"] > 0.95 and shares["of the good one"] > shares["idle"]
