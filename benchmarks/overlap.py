"""`overlap: nearest` on public data: the least mean travel in San Francisco, and certified plans for New York."""

import contextlib
import itertools
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import yaml

import metaloc
from common import parser, print_table, read_rows

PARTS = ("san-francisco", "new-york", "steps")
#: It is longer than any trip in San Francisco, in metres.
CUTOFF = 30_000
SEARCH_SECONDS, CERTIFY_SECONDS = 40, 20


def with_nearest(scenario, **attraction):
    """Write a copy of the scenario beside it. A new `form` replaces all of its attraction."""
    keys = yaml.safe_load(scenario.read_text())
    keys["attraction"] = ({} if "form" in attraction else keys["attraction"]) | attraction | {"overlap": "nearest"}
    path = scenario.with_name("nearest.yaml")
    path.write_text(yaml.safe_dump(keys))
    return path


def san_francisco(folder):
    """The person-metres of each plan come from the travel table alone."""
    keys, costs, table = yaml.safe_load((folder / "scenario.yaml").read_text()), {}, []
    for row in sorted(read_rows(folder / keys["travel"]["file"]), key=lambda row: row["DestinationName"]):
        costs.setdefault(row["name"], []).append(float(row["distance"]) * float(row["demand"]))

    def row_of(method, sites):
        travel = np.min([costs[site] for site in sites], axis=0).sum()
        return {"method": method, "sites": ", ".join(sorted(sites)), "person-metres": f"{travel:,.2f}"}, travel

    plans = (row_of("enumeration", sites) for sites in itertools.combinations(costs, keys["budget"]))
    table.append(min(plans, key=lambda each: each[1])[0])
    for steps in (10, 100, 1000, 100_000):
        problem = metaloc.load(with_nearest(folder / "scenario.yaml", form="linear", cutoff=CUTOFF, steps=steps))
        result = metaloc.solve(problem, certify=CERTIFY_SECONDS)
        sites = [problem.instance.labels.site_ids[site] for site in np.flatnonzero(result.solution)]
        table.append(row_of(f"{steps:,} steps", sites)[0] | {"certified gap %": round(100 * result.gap, 4)})
    print_table("San Francisco: the four sites with the least mean travel", table)


def _resident_bytes(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    return 0


def _cpu_seconds_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measured(*arguments):
    """Run a command. Its memory includes that of its own children, and is sampled 4 times a second."""
    started, cpu_before, peak = time.perf_counter(), _cpu_seconds_of_children(), 0
    command = [sys.executable, "-m", "metaloc", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, _resident_bytes(process))
        time.sleep(0.25)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    seconds, cpu = time.perf_counter() - started, _cpu_seconds_of_children() - cpu_before
    return {"seconds": round(seconds), "CPU seconds": round(cpu), "peak MB": round(peak / 2**20)}


def certified(scenario, steps):
    """One command, from reading the tables to writing the plan's files."""
    path, out = with_nearest(scenario, steps=steps), scenario.with_name(f"{scenario.stem}-{steps}")
    cost = measured("solve", path, "--time-limit", SEARCH_SECONDS, "--certify", CERTIFY_SECONDS, "--out", out)
    result, bands = metaloc.Result.load(out / "result.json"), metaloc.load(path).instance.bands
    row = {"scenario": scenario.stem, "steps": steps, "bands": len(bands), "pairs": bands.pairs}
    return row | {"objective": round(result.objective), "certified gap %": round(100 * result.gap, 2)} | cost


def main():
    arguments = parser(__doc__, "data")
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:

        def copy_of(city):
            folder = shutil.copytree(given.data / city, Path(scratch, city), copy_function=shutil.copyfile)
            folder.chmod(0o700)
            return folder

        if "san-francisco" in given.parts:
            san_francisco(copy_of("san-francisco"))
        city, limits = copy_of("new-york"), f"{SEARCH_SECONDS} s of search and {CERTIFY_SECONDS} s to certify"
        if {"new-york", "steps"} & set(given.parts):  # so that no row includes compiling
            measured("solve", with_nearest(city / "upgrade.yaml"), "--time-limit", 5, "--out", city / "first")
        if "new-york" in given.parts:
            rows = [certified(city / f"{name}.yaml", 10) for name in ("upgrade", "expand", "restructure")]
            print_table(f"New York, with {limits}", rows)
        if "steps" in given.parts:
            rows = [certified(city / "upgrade.yaml", steps) for steps in (30, 100)]
            print_table(f"New York in finer steps, with {limits}", rows)


if __name__ == "__main__":
    main()
