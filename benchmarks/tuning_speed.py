"""How well a study keeps its workers busy, and what the tuner itself costs for each run."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

import metaloc
from common import parser, print_table
from metaloc_tuning import tune
from tuning_targets import Algorithms, stay

RUNS = 1000

#: It sleeps for a half to one and a half times the given seconds, by its seed and its parameters.
SLEEPER = """#!/bin/sh
code=$(echo "$@" | cksum | cut -d' ' -f1)
sleep $(awk "BEGIN { print $1 * (0.5 + $code % 1000 / 1000) }")
awk "BEGIN { print 100 + 20 * ($3 - 0.3) ^ 2 + 20 * ($4 - 0.6) ^ 2 + $code % 97 / 50 }"
"""


@metaloc.initialiser(problems="target")
def sleep(context, seconds: float = 1.0, x: float = 0.9, y: float = 0.1):
    rng = np.random.default_rng([context.rng.integers(2**31), int(1e9 * x), int(1e9 * y)])
    time.sleep(seconds * rng.uniform(0.5, 1.5))
    return [100 + 20 * (x - 0.3) ** 2 + 20 * (y - 0.6) ** 2 + rng.uniform(0, 2)]


def of_a_search(folder, seconds):
    space = {f"initialiser.{key}": {"low": 0, "high": 1} for key in "xy"}
    search = {"initialiser": {"name": sleep, "seconds": seconds}}
    return {"plugins": [stay], "instances": Algorithms(0).instances(30), "search": search, "space": space}


def of_a_program(folder, seconds):
    (folder / "sleeper.sh").write_text(SLEEPER)
    (folder / "sleeper.sh").chmod(0o755)
    for number in range(30):
        (folder / f"{number}.txt").write_text(str(number))
    search = {"command": f"./sleeper.sh {seconds} {{seed}} {{x}} {{y}}", "folder": str(folder), "sense": "min"}
    config = {"instances": str(folder / "*.txt"), "search": search | {"parameters": {"x": 0.9, "y": 0.1}}}
    config["space"] = {key: {"low": 0, "high": 1} for key in "xy"}
    return config


def sleeping(folder, make_config, seconds, name, **where):
    """One worker would need at least the sum of the runs' own seconds, so the speed-up is at least this."""
    config, began = make_config(folder, seconds), time.perf_counter()
    study = tune(config, folder / name, runs=RUNS, **where)
    wall = time.perf_counter() - began
    alone = sum(json.loads(path.read_text())["seconds"] for path in (folder / name / "runs").iterdir())
    row = {"study": name, "runs": RUNS, "seconds of runs": alone, "seconds of the study": wall}
    return row | {"speed-up": alone / wall, "winner": json.dumps(study.best)}


def on_dask(folder, seconds):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=32, host="127.0.0.1", dashboard_address=None) as cluster:
        return sleeping(folder, of_a_program, seconds, "a program on Dask", scheduler=cluster.scheduler_address)


def own_cost(folder, runs):
    """All the CPU time of the process that directs the study: sampling, the model, planning and storing."""
    target = Algorithms(0)
    began = time.process_time()
    study = tune({"instances": target.instances(30)} | target.study(), folder / "cost", runs=runs)
    row = {"runs": runs, "trials": len(study.trials), "ms a run": 1000 * (time.process_time() - began) / runs}
    return row | {"regret": target.regret(target.default | target.setting_of(study.best))}


PARTS = {
    "program": lambda folder, seconds: sleeping(folder, of_a_program, seconds, "a program", workers=32),
    "search": lambda folder, seconds: sleeping(folder, of_a_search, seconds, "a search", workers=32),
    "dask": on_dask,
}

if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--parts", nargs="+", choices=[*PARTS, "cost"], default=[*PARTS, "cost"])
    options.add_argument("--seconds", type=float, default=3.0, help="the mean length of a sleeping run")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as home:
        if rows := [PARTS[part](Path(home), arguments.seconds) for part in arguments.parts if part != "cost"]:
            print_table("Sleeping runs on 32 workers", rows)
        if "cost" in arguments.parts:
            print_table("The tuner's own cost", [own_cost(Path(home), 5000)])
