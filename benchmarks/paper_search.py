"""Iterations a second of the paper's search, and with --against those of another checkout in the same run.

That one runs with its own settings, and with as many tries and the same penalty as here.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

import metaloc
from common import parser, print_table
from metaloc_mcflp import MCFLP, generate

SECONDS = 2
SAMPLES = {"small": ("paper", 67), "medium": ("paper", 67), "large": ("paper", 33), "huge": ("table2", 42)}


def sample(size):
    suite, every = SAMPLES[size]
    recipes = [recipe for recipe in MCFLP.suite(suite).values() if recipe["size"] == size]
    return [MCFLP(generate(**recipe)) for recipe in recipes[::every]]


def settings_here(problem):
    search = problem.searches()["paper"]
    return {f"moves.{move['name']}.tries": move["tries"] for move in search["moves"]} | {"penalty": search["penalty"]}


def rates(settings=None):
    """`settings` has the overrides for each size's instances."""
    found = {}
    for size in SAMPLES:
        problems, seconds = sample(size), SECONDS * (8 if size == "huge" else 1)
        pairs = zip(problems, settings[size] if settings else [{}] * len(problems), strict=True)
        runs = [
            metaloc.solve(problem, "paper", overrides=own | {"stop": {"cpu_time": seconds}}) for problem, own in pairs
        ]
        found[size] = statistics.fmean(run.iterations / run.cpu_seconds for run in runs)
    return found


def rates_in(checkout, settings):
    path = os.pathsep.join(str(checkout.resolve() / part) for part in ("", "plugins", "tuning"))
    command = [sys.executable, __file__, "--rates", json.dumps(settings)]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": path}))


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--against", type=Path, metavar="CHECKOUT")
    arguments.add_argument("--rates", type=json.loads, help=argparse.SUPPRESS)
    given = arguments.parse_args()
    if given.rates is not None:
        print(json.dumps(rates(given.rates)))
    else:
        columns = {"here": rates()}
        if given.against:
            same = {size: list(map(settings_here, sample(size))) for size in SAMPLES}
            columns |= {"there": rates_in(given.against, {}), "there, as many tries": rates_in(given.against, same)}
        table = [{"size": size} | {name: column[size] for name, column in columns.items()} for size in SAMPLES]
        print_table("Iterations a second, the mean over a sample of each size", table)
