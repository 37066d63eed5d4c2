"""The problems that are built on neighbourhoods, on public instances: tours, quadratic assignment and p-median.

A run stops early once it reaches the best known value.
"""

import resource
import statistics
from pathlib import Path
from time import perf_counter

import numpy as np

import metaloc
from common import in_parallel, parser, print_table, read_rows
from metaloc.files import read_tsplib
from metaloc_pmedian import PMedian

EXAMPLES = Path(__file__).parents[1] / "examples"
PLUGINS = [str(EXAMPLES / "tsp.py"), str(EXAMPLES / "metaloc-qap" / "metaloc_qap.py")]
PARTS = ["tours", "qaplib", "orlib", "medians", "large"]
#: Larger point sets get LONG_SECONDS and one seed, and FasterPAM's table of distances would not fit.
MOST_POINTS, SECONDS, LONG_SECONDS = 6000, 10, 120


def load(path, medians):
    if medians:
        return PMedian.of_points(read_tsplib(path, ("EUC_2D", "CEIL_2D")), medians, rounding="down")
    return metaloc.load(path, problem="tsp" if path.suffix == ".tsp" else None, plugins=PLUGINS)


def search(path, medians, known, seeds, seconds, name="default"):
    problem, stop = load(path, medians), {"extends": name, "stop": {"time": seconds, "target": known}}
    results = [metaloc.solve(problem, stop, seed=seed, plugins=PLUGINS) for seed in range(seeds)]
    gaps = [100 * (result.objective / known - 1) for result in results]
    return {
        "instance": f"{path.stem}, {medians}" if medians else path.stem,
        "mean gap %": round(statistics.fmean(gaps), 3),
        "worst": round(max(gaps), 3),
        "longest s": round(max(result.seconds for result in results), 1),
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


def faster_pam(path, medians, known):
    """The gap of the best of as many restarts as fit into the time. Building its table is not counted."""
    import kmedoids

    table, least, seed = load(path, medians).distance.astype(np.int32), np.inf, 0
    began = perf_counter()
    while perf_counter() - began < SECONDS:
        found = kmedoids.fasterpam(table, medians, random_state=seed, n_cpu=1)
        least, seed = min(least, table[:, found.medoids].min(axis=1).sum()), seed + 1
    return round(100 * (least / known - 1), 3)


def cases(part, data):
    """For each instance: its file, its number of medians if it is a set of points, and its best known value."""
    if part == "tours":
        rows = read_rows(data / "tsplib" / "tours.csv")
        return [(data / "tsplib" / f"{row['instance']}.tsp", 0, int(row["optimum"])) for row in rows]
    if part in ("qaplib", "orlib"):
        folder, ending, column = ("qaplib", "dat", "value") if part == "qaplib" else ("orlib-pmed", "txt", "optimum")
        rows = read_rows(data / folder / "answers.csv")
        return [(data / folder / f"{row['instance']}.{ending}", 0, int(row[column])) for row in rows]
    rows = read_rows(data / "tsplib" / "medians.csv")
    every = [(data / "tsplib" / f"{row['instance']}.tsp", int(row["medians"]), int(row["best"])) for row in rows]
    return [
        each for each in every if (len(read_tsplib(each[0], ("EUC_2D", "CEIL_2D"))) > MOST_POINTS) == (part == "large")
    ]


if __name__ == "__main__":
    arguments = parser(__doc__, "data")
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments.add_argument("--seeds", type=int, default=2)
    arguments = arguments.parse_args()
    for part in arguments.parts:
        listed, effort = (
            cases(part, arguments.data),
            (1, LONG_SECONDS) if part == "large" else (arguments.seeds, SECONDS),
        )
        metaloc.solve(load(*listed[0][:2]), iterations=0, plugins=PLUGINS)  # compiles once for all the workers
        table = in_parallel(search, [(*each, *effort) for each in listed], arguments.workers, fresh=True)
        if part == "orlib":
            on_neighbourhoods = in_parallel(search, [(*each, *effort, "ils") for each in listed], arguments.workers)
            for row, other in zip(table, on_neighbourhoods, strict=True):
                row |= {"ils: worst": other["worst"], "ils: longest s": other["longest s"]}
        if part == "medians":
            for row, gap in zip(table, in_parallel(faster_pam, listed, arguments.workers), strict=True):
                row["FasterPAM"] = gap
        print_table(f"{part}: a mean gap of {statistics.fmean(row['mean gap %'] for row in table):.3f}%", table)
