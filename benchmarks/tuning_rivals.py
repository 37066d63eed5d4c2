"""irace and plain TPE, for `tuners.py`. Each takes a target and a budget of runs, and returns its best setting."""

import statistics
import subprocess
import tempfile
from pathlib import Path

import optuna

#: The rivals confirm nothing, so they tune on the instances that metaloc holds out too.
INSTANCES, HELD_OUT = 30, 10
INSTANCES_A_TRIAL = 5


def is_active(span, setting):
    return all(setting.get(name) == value for name, value in span.get("when", {}).items())


def _irace_line(name, span):
    if "values" in span:
        domain = f"c ({', '.join(span['values'])})"
    else:
        kind = ("i" if isinstance(span["low"], int) else "r") + (",log" if span.get("log") else "")
        domain = f"{kind} ({span['low']:f}, {span['high']:f})"
    conditions = [f' | {other} == "{value}"' for other, value in span.get("when", {}).items()]
    return f'{name} "" {domain}{"".join(conditions)}\n'


def _setting(words, space):
    pairs = (word.split("=") for word in words)
    kinds = {name: str if "values" in span else type(span["low"]) for name, span in space.items()}
    return {name: text if kinds[name] is str else kinds[name](float(text)) for name, text in pairs}


def irace(target, runs, seed):
    """It starts from the default too. A crash costs much, but not infinity, at which irace would drop the setting."""
    space, default = target.space, target.default
    command = ["Rscript", str(Path(__file__).with_name("irace.R")), str(INSTANCES), str(runs), str(seed + 1)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text("".join(_irace_line(*each) for each in space.items()))
        values = [str(default[name]) if is_active(span, default) else "NA" for name, span in space.items()]
        Path(folder, "default.txt").write_text(f"{' '.join(space)}\n{' '.join(values)}\n")
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout:
                match line.split():
                    case ["RUN", instance, run_seed, *words]:
                        cost = target.run(_setting(words, space), int(instance), int(run_seed))
                        print(1e9 if cost is None else cost, file=process.stdin, flush=True)
                    case ["BEST", *words]:
                        return _setting(words, space)
    raise RuntimeError("irace gave no result")


def _suggest(trial, name, span):
    if "values" in span:
        return trial.suggest_categorical(name, span["values"])
    suggest = trial.suggest_int if isinstance(span["low"], int) else trial.suggest_float
    return suggest(name, span["low"], span["high"], log=span.get("log", False))


def tpe(target, runs, seed):
    """Optuna's defaults. All trials run on the same five instances and seeds, and are scored against the first."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    first = []

    def score(trial):
        setting = {}
        for name, span in target.space.items():
            if is_active(span, setting):
                setting[name] = _suggest(trial, name, span)
        costs = [target.run(setting, instance, seed) for instance in range(INSTANCES_A_TRIAL)]
        first.extend([] if first else costs)
        return statistics.fmean(1 if a is None else (a - b) / abs(b) for a, b in zip(costs, first, strict=True))

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial(target.default)
    study.optimize(score, n_trials=runs // INSTANCES_A_TRIAL)
    return study.best_params
