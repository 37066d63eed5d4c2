"""Iterations a second of the paper's search, and with --against those of another checkout in the same run."""

import json
import math
import os
import statistics
import subprocess
import sys
from pathlib import Path

import metaloc
from common import parser, print_table
from metaloc_mcflp import MCFLP, generate

SECONDS = 2
SAMPLES = {"small": ("paper", 67), "medium": ("paper", 67), "large": ("paper", 33), "huge": ("table2", 21)}


def rates():
    found = {}
    for size, (suite, every) in SAMPLES.items():
        recipes = [recipe for recipe in MCFLP.suite(suite).values() if recipe["size"] == size][::every]
        problems = [MCFLP(generate(**recipe)) for recipe in recipes]
        seconds = SECONDS * (4 if size == "huge" else 1)
        runs = [metaloc.solve(problem, "paper", overrides={"stop": {"cpu_time": seconds}}) for problem in problems]
        found[size] = statistics.fmean(run.iterations / run.cpu_seconds for run in runs)
    return found


def rates_in(checkout):
    path = os.pathsep.join(str(checkout.resolve() / part) for part in ("", "plugins", "tuning"))
    command = [sys.executable, __file__, "--json"]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}))


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--against", type=Path, metavar="CHECKOUT")
    arguments.add_argument("--json", action="store_true")
    given = arguments.parse_args()
    if given.json:
        print(json.dumps(rates()))
    else:
        own, other = rates(), rates_in(given.against) if given.against else {}
        table = [{"size": size, "here": rate} for size, rate in own.items()]
        for row, rate in zip(table, other.values(), strict=False):
            row |= {"there": rate, "ratio": row["here"] / rate if rate else math.inf}
        print_table("Iterations a second, the mean over a sample of each size", table)
