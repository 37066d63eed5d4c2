"""Time and memory to load five million trips, as routing tools write them, beside a plain loop over the csv module."""

import csv
import resource
import tempfile
from pathlib import Path

import numpy as np

import metaloc
from baselines import timed
from common import in_parallel, parser, print_table

AREAS, SITES = 5000, 1000
SCENARIO = """
format: mcflp-scenario/1
periods: [2030]
budget: 50
services: [{name: care, opening_cost: 1}]
areas: areas.csv
sites: sites.csv
travel: travel.csv
attraction: {form: exponential, eta: 0.1}
"""
#: Each form's header, and its line for trip n from area i to site j in t minutes.
LISTS = {
    "r5py, whole minutes": ("from_id,to_id,travel_time", "E{i:08},S{j},{t:.0f}"),
    "semicolons, decimal commas": ("area;site;time", "E{i:08};S{j};{comma}"),
    "ArcGIS, 7 columns": (
        "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Shape_Length",
        "{n},E{i:08} - S{j},{i},{j},{j},{t:.9f},{t:.6f}",
    ),
}


def write_tables(form, folder):
    times = np.random.default_rng(0).uniform(1, 90, (AREAS, SITES))
    (folder / "scenario.yaml").write_text(SCENARIO)
    (folder / "areas.csv").write_text("id,demand\n" + "".join(f"E{area:08},100\n" for area in range(AREAS)))
    (folder / "sites.csv").write_text("id\n" + "".join(f"S{site}\n" for site in range(SITES)))
    with (folder / "travel.csv").open("w", newline="\r\n") as stream:
        if form == "matrix":
            print("", *(f"S{site}" for site in range(SITES)), sep=",", file=stream)
            stream.writelines(f"E{i:08},{','.join(map(str, row.round(4)))}\n" for i, row in enumerate(times))
            return
        header, line = LISTS[form]
        print(header, file=stream)
        for i, row in enumerate(times):
            trips = ({"n": i * SITES + j, "j": j, "t": t} for j, t in enumerate(row.tolist()))
            stream.writelines(
                line.format(i=i, comma=f"{each['t']:.4f}".replace(".", ","), **each) + "\n" for each in trips
            )


def measure(form, folder):
    problem, seconds = timed(metaloc.load, folder / "scenario.yaml")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    with (folder / "travel.csv").open(newline="") as stream:
        _, splitting = timed(lambda: sum(1 for _ in csv.reader(stream)))
    return {
        "form": form,
        "file MB": round((folder / "travel.csv").stat().st_size / 2**20),
        "pairs": len(problem.instance.reach.share),
        "load s": round(seconds, 1),
        "peak MB": round(peak),
        "splitting alone s": round(splitting, 1),
    }


def main():
    parser(__doc__).parse_args()
    rows = []
    for form in (*LISTS, "matrix"):
        with tempfile.TemporaryDirectory() as folder:
            write_tables(form, Path(folder))
            rows += in_parallel(measure, [(form, Path(folder))], 1, fresh=True)
    print_table("Five million trips", rows)


if __name__ == "__main__":
    main()
