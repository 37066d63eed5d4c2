"""What the benchmarks share: their arguments, the reference values and Markdown tables."""

import argparse
import csv
import logging
import multiprocessing
from pathlib import Path

import metaloc
import stand_ins
from metaloc.report.exports import markdown
from metaloc.text_tables import text_table

logging.disable(logging.WARNING)


def parser(doc, *folders):
    """A parser with a positional argument for each folder or file of outside data."""
    arguments = argparse.ArgumentParser(description=doc)
    for name in folders:
        arguments.add_argument(name, type=Path)
    arguments.add_argument("--workers", type=int, default=2, help="runs at a time, each on one core")
    return arguments


def read_rows(path):
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def reference_parser(doc):
    arguments = parser(doc)
    arguments.add_argument("reference", type=Path, nargs="?", help="instances with values.csv; generated if left out")
    return arguments


def references(folder, families=None, sizes=None):
    """The instances of these families and sizes, each with its `path`, and the `plan` and value of its `best`."""
    rows = read_rows(folder / "values.csv") if folder else stand_ins.rows()
    rows = [
        row
        for row in rows
        if row["family"] in (families or [row["family"]]) and row["size"] in (sizes or [row["size"]])
    ]
    home = folder or stand_ins.FOLDER
    rows = [
        row | {"path": home / f"{row['instance']}.json", "plan": home / f"{row['instance']}-plan.json"} for row in rows
    ]
    return rows if folder else [row | {"best": stand_ins.best(row)} for row in rows]


def in_parallel(function, jobs, workers, fresh=False):
    """`function(*job)` for each job. With `fresh`, each gets a new process, so that its peak memory is its own."""
    with multiprocessing.get_context("spawn").Pool(workers, maxtasksperchild=1 if fresh else None) as pool:
        return pool.starmap(function, jobs, chunksize=1)


def print_table(title, rows):
    print(f"\n{title}\n\n{markdown(text_table(rows))}", flush=True)


def solve_for(problem, seconds, seed, search="default", target=None):
    """A run of this many seconds of CPU time, which ends early if it reaches the `target`."""
    stop = {"cpu_time": seconds} | ({} if target is None else {"target": target})
    return metaloc.solve(problem, {"extends": search, "stop": stop}, seed=seed)
