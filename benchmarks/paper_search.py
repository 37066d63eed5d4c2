"""Iterations a second of the paper's search."""

import statistics

import metaloc
from common import parser, print_table
from metaloc_mcflp import MCFLP, generate

SECONDS = 2
SAMPLES = {"small": ("paper", 67), "medium": ("paper", 67), "large": ("paper", 33), "huge": ("table2", 42)}


def sample(size):
    suite, every = SAMPLES[size]
    recipes = [recipe for recipe in MCFLP.suite(suite).values() if recipe["size"] == size]
    return [MCFLP(generate(**recipe)) for recipe in recipes[::every]]


def rate(size):
    stop = {"cpu_time": SECONDS * (8 if size == "huge" else 1)}
    runs = [metaloc.solve(problem, "paper", overrides={"stop": stop}, tie_break=False) for problem in sample(size)]
    return statistics.fmean(run.iterations / run.cpu_seconds for run in runs)


if __name__ == "__main__":
    parser(__doc__).parse_args()
    table = [{"size": size, "iterations a second": rate(size)} for size in SAMPLES]
    print_table("The paper's search, the mean over a sample of each size", table)
