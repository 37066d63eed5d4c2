"""A study from config to verdict: trials, then a confirmation on instances and seeds that tuning never saw."""

import json
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import optuna

from metaloc import InputError
from metaloc.experiments import NamedInstance, Planner, Runner, RunStore, digest, estimate_time, read_config
from metaloc.files import OutputFolder, kinds_held, write_csv, write_json, write_yaml
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.confirmation import DEFAULT, confirm, judge
from metaloc_tuning.study.importance import importance
from metaloc_tuning.study.result import FORMAT, StudyResult
from metaloc_tuning.study.space import Space
from metaloc_tuning.study.storage import open_study, start_again
from metaloc_tuning.study.trials import ANCHORS, FINISHED, Trials

DEFAULT_TRIALS = 30
#: The Optuna study's note of the instances and seeds on which the default failed.
NO_BASELINE = "metaloc: no baseline"


def _split(planner: Planner, keys: StudyKeys) -> tuple[list[NamedInstance], list[NamedInstance]]:
    """Without `held_out`, a third of the instances is drawn for it, and at least two."""
    instances, place = planner.instances(), planner.document.at("held_out")
    if keys.held_out is None:
        held_out = sorted(instances, key=lambda each: each.fingerprint)[: max(2, len(instances) // 3)]
        instances = [each for each in instances if each not in held_out]
    else:
        held_out = planner.instances("held_out")
        if seen := {each.fingerprint for each in instances} & {each.fingerprint for each in held_out}:
            raise place.error(f"{len(seen)} of these instances are also tuned on. Held-out ones must be new.")
    if not instances or not held_out:
        raise place.error(
            "give instances to confirm on, or three or more under `instances` so that some can be held out."
        )
    return instances, held_out


def _trial_rows(study: optuna.Study, seeds: int) -> list[dict[str, Any]]:
    return [
        {"number": number, "score": trial.value, "pruned": "pruned_after" in trial.user_attrs}
        | {"runs": len(trial.intermediate_values) * seeds, "overrides": trial.user_attrs["overrides"]}
        for number, trial in enumerate(study.get_trials(states=FINISHED))
    ]


def _finalists(rows: list[dict[str, Any]], space: Space, count: int) -> dict[str, dict[str, Any]]:
    """The best distinct trials. Pruned ones come in only where too few ran to the end."""
    finalists: dict[str, dict[str, Any]] = {DEFAULT: {}}
    for row in sorted(rows, key=lambda row: (row["pruned"], row["score"])):
        if (
            len(finalists) <= count
            and row["overrides"] not in finalists.values()
            and not space.is_default(row["overrides"])
        ):
            finalists[f"trial {row['number']}"] = row["overrides"]
    return finalists


def _best_search(folder: Path, planner: Planner, overrides: dict[str, Any]) -> dict[str, Any]:
    base = planner.searches["search"].data or "default"
    kept = (
        {"extends": base}
        if isinstance(base, str)
        else {key: base[key] for key in base if key not in overrides or key.startswith("add_")}
    )
    for key in set(kept) & set(overrides):  # both add components
        overrides = overrides | {
            key: [each for part in (kept[key], overrides[key]) for each in (part if isinstance(part, list) else [part])]
        }
    plugins = [os.path.relpath(each, folder) if each.endswith(".py") else each for each in planner.plugins]
    return {"format": "metaloc-run/1", "plugins": plugins, "search": kept | overrides}


def _run_trials(
    plan: Trials, study: optuna.Study, count: int, runner: Runner, store: RunStore, retry_failed: bool
) -> optuna.Study:
    """Trials are scored again if other runs had failed then, or if their scores lack the anchors that they need."""
    is_retried = retry_failed and bool(store.failed())
    missing, again = plan.run_default(runner, store), []
    is_unranked = plan.needs_anchors and ANCHORS not in study.user_attrs
    if study.trials and (is_retried or is_unranked or missing != study.user_attrs.get(NO_BASELINE, [])):
        again = [trial.params for trial in study.get_trials(states=FINISHED)[1:]]
        study = start_again(study, store.folder, plan.keys.storage)
    if missing and not study.trials:
        study.set_user_attr(NO_BASELINE, missing)
    plan.run(study, max(count, len(again) + 1), runner, store, again)
    return study


def _failures_text(failed: list[dict[str, Any]]) -> str:
    if not failed:
        return ""
    count = "1 run" if len(failed) == 1 else f"{len(failed):,} runs"
    return f" {count} of the study failed, and --retry-failed repeats that. The first: {failed[0]['message']}"


def tune(
    config: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    trials: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    retry_failed: bool = False,
) -> StudyResult:
    """Run or resume a study, and test its winner against the default.

    Args:
        config: The study's YAML file, or a mapping of its keys.
        out: The study's folder. It gets best.yaml, results.csv and study.json.
        trials: The number of trials in all, with those that are already done.
        workers: How many runs go on at a time on this machine.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        overrides: Dotted keys that replace those of `config`.
        retry_failed: Whether to repeat the runs that failed, and score the trials again.
    """
    document, file = read_config(config, dict(overrides or {}) | ({} if trials is None else {"trials": trials}))
    keys, folder = document.validate(StudyKeys), Path(out)
    planner = Planner(document, keys, file, {"search": document.at("search")})
    search = planner.searches["search"]
    training, held_out = _split(planner, keys)
    if "exact" in [part for each in training + held_out for part in planner.resolve(each.load(), search)]:
        raise InputError(f"{search.place}: a study tunes a search, not the exact baseline.")
    space = Space(document.at("space"), planner, search, training[0].load())
    plan = Trials(keys, planner, space, training)
    count = keys.trials or DEFAULT_TRIALS
    if keys.sampler == "grid":
        count = min(keys.trials or 10**9, len(space.grid()) + 1)
    defaults = list(plan.tasks({}, list(range(len(training)))))
    design = {part: digest([task.fingerprints[part] for task in defaults]) for part in defaults[0].fingerprints}
    design |= {key: digest(json.dumps(getattr(keys, key))) for key in ("space", "seeds", "sampler", "sampler_seed")}
    design["plugin code in the space"] = planner.packages(training[0].problem, keys.space)
    design["measure"] = keys.measure
    if keys.measure == "primal_integral":
        design["reference values"] = digest([planner.reference(each.load()) for each in training])
    inputs = planner.inputs(training + held_out)
    output = OutputFolder(folder, "study", inputs, ["best.yaml", "results.csv", "study.json"])
    with RunStore(folder, retry_failed) as store, Runner(workers, scheduler) as runner:
        if "study" not in kinds_held(folder):
            with output.new_result():
                pass  # the folder's former result must not pass for this study's
        study = open_study(folder, keys.storage, keys.name or file.stem, design)
        logging.getLogger("metaloc").info(
            "%d trials of up to %d runs each. %s", count, len(defaults), estimate_time(defaults * count, runner.slots)
        )
        study = _run_trials(plan, study, count, runner, store, retry_failed)
        rows = _trial_rows(study, len(plan.seeds))
        finalists = _finalists(rows, space, keys.finalists)
        fresh = range(max(plan.seeds) + 1, max(plan.seeds) + 1 + keys.confirmation_seeds)
        runs = confirm(finalists, held_out, fresh, planner, runner, store)
        winner, significant, verdict = judge(runs, finalists, keys.measure)
        failed, shares = store.failed(), importance(study.get_trials(states=FINISHED))
        verdict += _failures_text(failed)
        name, best = keys.name or file.stem, finalists[winner]
        result = StudyResult(name, verdict, significant, best, rows, finalists, runs, shares, failed, keys.measure)
        with output.new_result() as draft:
            write_yaml(draft / "best.yaml", _best_search(folder, planner, result.best), comment=verdict)
            write_csv(draft / "results.csv", runs)
            write_json(draft / "study.json", {"format": FORMAT, **vars(result)})
    return result
