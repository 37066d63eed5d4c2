"""Time, memory and certified gap as a generated city grows to 50,000 areas and 20,000 sites, and Brooklyn's memory."""

import resource
import statistics
import tempfile
from pathlib import Path

import metaloc
from baselines import timed
from common import in_parallel, parser, print_table
from metaloc_mcflp import generate, write_instance

AREAS, SITES, SEARCH_SECONDS, BOUND_SECONDS = 50_000, 20_000, 180, 120
#: The share of that size and of those times, and how many seeds it gets.
SIZES = {1: 3, 1 / 4: 1, 1 / 16: 1}


def write_city(share, path):
    sizes = {"areas": round(AREAS * share), "sites": round(SITES * share)}
    write_instance(generate(family="city", **sizes, services=2, periods=5), path)


def measure(path, seconds, certify, seed):
    problem, loading = timed(metaloc.load, path)
    result = metaloc.solve(problem, time_limit=seconds, certify=certify, seed=seed)
    _, one_pass = timed(lambda: [problem.lagrangian.improve() for _ in range(10)])
    return {
        "areas": problem.instance.areas,
        "pairs": len(problem.instance.reach.share),
        "search s": seconds,
        "bound s": certify,
        "loading s": loading,
        "a pass of the bound, ms": 100 * one_pass,
        "certified gap %": 100 * result.gap,
        "overrun s": result.seconds - seconds,
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def main():
    arguments = parser(__doc__)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data, for Brooklyn")
    arguments = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = {share: Path(folder, f"{share}.json") for share in SIZES}
        in_parallel(write_city, paths.items(), arguments.workers)
        jobs = [
            (paths[share], SEARCH_SECONDS * share, BOUND_SECONDS * share, seed)
            for share, seeds in SIZES.items()
            for seed in range(seeds)
        ]
        jobs += [(arguments.data / "covering" / "brooklyn" / "p70.yaml", 30, 10, 0)] if arguments.data else []
        runs = in_parallel(measure, jobs, arguments.workers, fresh=True)
    sizes = [[run for run in runs if run["areas"] == areas] for areas in dict.fromkeys(run["areas"] for run in runs)]
    rows = [{key: round(statistics.fmean(run[key] for run in own), 2) for key in own[0]} for own in sizes]
    print_table("Cities with 2 services and 5 periods, as means over their seeds, and then Brooklyn", rows)


if __name__ == "__main__":
    main()
