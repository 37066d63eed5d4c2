"""A study from config to verdict: trials, then a confirmation on instances and seeds that tuning never saw."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metaloc.experiments import NamedInstance, Planner, Runner, RunStore, digest, read_config
from metaloc.files import Document, OutputFolder, fold, kinds_held, write_csv, write_json, write_yaml
from metaloc_tuning.study.concluding import conclude
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.methods import WithBudget, WithTrials
from metaloc_tuning.study.result import FORMAT, StudyResult
from metaloc_tuning.study.space.space import Space
from metaloc_tuning.study.storage import open_study
from metaloc_tuning.study.tasks import TaskMaker

Config = str | Path | Mapping[str, Any]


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


def _best_program(search: Document, folder: str, overrides: dict[str, Any]) -> dict[str, Any]:
    changed = {key.removeprefix("parameters."): value for key, value in overrides.items()}
    kept = {fold(key): value for key, value in search.data.items()}
    return kept | {"parameters": search.at("parameters").data | changed, "folder": folder}


def _best_search(folder: Path, planner: Planner, overrides: dict[str, Any]) -> dict[str, Any]:
    search = planner.searches["search"]
    if installation := planner.installation(search):
        home = os.path.relpath(installation.folder, folder.resolve())
        return {"format": "metaloc-run/1", "search": _best_program(search, home, overrides)}
    base = search.data or "default"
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


def _design(keys: StudyKeys, maker: TaskMaker, space: Space, training: list[NamedInstance]) -> dict[str, str]:
    """A fingerprint for each part of the config that scores depend on."""
    defaults = [maker.task(each, "default", {}, seed) for each in training for seed in keys.seed_list()]
    design = {part: digest([task.fingerprints[part] for task in defaults]) for part in defaults[0].fingerprints}
    design |= {key: digest(json.dumps(getattr(keys, key))) for key in ("space", "seeds", "sampler", "sampler_seed")}
    design |= {key: digest(each) if (each := getattr(keys, key)) else "" for key in ("forbidden", "try_first")}
    registered = [list(each.options) for each in space.designs.values()]
    design["registered components"] = digest(registered)
    design["plugin code in the space"] = maker.planner.packages(training[0].problem, [keys.space, registered])
    design |= {"measure": keys.measure, "kind of budget": "runs or time" if keys.has_budget else "trials"}
    if keys.measure == "primal_integral":
        design["reference values"] = digest([maker.planner.reference(maker.problem(each)) for each in training])
    return design


def _read(config: Config, overrides: Mapping[str, Any], **budget: float | None) -> tuple[Document, Path, StudyKeys]:
    """A budget that is given as an argument replaces that of the config."""
    given = any(value is not None for value in budget.values())
    document, file = read_config(config, dict(overrides) | (budget if given else {}))
    keys = document.validate(StudyKeys)
    if keys.trials and keys.has_budget:
        raise document.at("trials").error("give either `trials`, or a budget of `runs` or `time`.")
    return document, file, keys


def tune(
    config: Config,
    out: str | Path,
    *,
    trials: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    retry_failed: bool = False,
    runs: int | None = None,
    time: float | None = None,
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
        runs: A budget of runs, with those that are already done and those of the confirmation.
        time: A budget of seconds on the wall clock. Like `runs` and `trials`, it replaces the config's budget.
    """
    document, file, keys = _read(config, overrides or {}, trials=trials, runs=runs, time=time)
    planner, folder = Planner(document, keys, file, {"search": document.at("search")}), Path(out)
    maker, name = TaskMaker(keys, planner), keys.name or file.stem
    training, held_out = _split(planner, keys)
    for instance in training + held_out:
        maker.config(instance, {})
    space = Space(document, planner, planner.searches["search"], maker.problem(training[0]))
    method = (WithBudget if keys.has_budget else WithTrials)(keys, maker, space, training, held_out)
    design, inputs = _design(keys, maker, space, training), planner.inputs(training + held_out)
    output = OutputFolder(folder, "study", inputs, ["best.yaml", "results.csv", "study.json"])
    with RunStore(folder, retry_failed) as store, Runner(workers, scheduler) as runner:
        if "study" not in kinds_held(folder):
            with output.new_result():
                pass  # the folder's former result must not pass for this study's
        study = open_study(folder, keys.storage, name, design)
        tuned = method.run(study, runner, store, is_retried=retry_failed and bool(store.failed()))
        result = conclude(name, tuned, keys, maker, space, runner, store)
        with output.new_result() as draft:
            write_yaml(draft / "best.yaml", _best_search(folder, planner, result.best), comment=result.verdict)
            write_csv(draft / "results.csv", result.confirmation)
            write_json(draft / "study.json", {"format": FORMAT, **vars(result)})
    return result
