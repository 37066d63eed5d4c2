"""Travel over roads: time and memory on generated networks of a million nodes, and Newport's times beside Routino's.

The comparison needs the folder of public data, and Routino's programs on the PATH (Debian's package `routino`).
"""

import itertools
import math
import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium

import metaloc
from common import in_parallel, parser, print_table, read_rows
from metaloc_mcflp.io.scenario.roads.rules import DRIVING_SPEEDS, Rules
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.roads.travel import road_travel
from metaloc_mcflp.model.distances import Trips

AREAS, SITES = 5000, 2000
#: Routino takes a process for each pair.
COMPARED_PAIRS = 1000
KM_IN_A_DEGREE = 111.195
#: The junctions along a side, the kilometres between them, and the nodes from one to the next.
NETWORKS = {"grid": (1000, 0.08, 1), "winding": (334, 0.24, 5)}
JOURNEYS = [("walk", 15), ("drive", 30)]
SCENARIO = """
format: mcflp-scenario/1
periods: [2030]
budget: 50
services: [{{name: care, opening_cost: 1}}]
areas: areas.csv
sites: sites.csv
travel: {{roads: roads.osm.pbf, mode: {mode}}}
attraction: {{form: step, cutoff: {cutoff}}}
"""
#: Routino's name for each mode, and its classes of road. It counts a link as the road that it belongs to.
TRANSPORTS = {"walk": "foot", "cycle": "bicycle", "drive": "motorcar"}
STREETS = ("trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service")
CLASSES = ("motorway", *STREETS, "track", "cycleway", "path", "steps")
PROPERTIES = ("paved", "multilane", "bridge", "tunnel", "footroute", "bicycleroute")


def street_tags(line):
    if line % 10 == 0:
        return {"highway": "primary" if line % 50 == 0 else "tertiary"}
    return {"highway": "residential", "oneway": {3: "yes", 7: "-1"}.get(line % 10, "no")}


def write_network(name, folder):
    """A square of 80 km near the equator. A fifth of its streets are one-way, and each block is a way of its own."""
    (side, block_km, steps), rng = NETWORKS[name], np.random.default_rng(0)
    length = (side - 1) * steps + 1
    along, across = np.meshgrid(np.arange(length), np.arange(side) * steps)
    spots = np.stack([along * length + across, across * length + along])  # the streets that run east, then north
    spots, ids = np.unique(spots, return_inverse=True)
    km = (np.column_stack(np.divmod(spots, length)) + rng.uniform(-0.3, 0.3, (len(spots), 2))) * block_km / steps
    with osmium.SimpleWriter(str(folder / "roads.osm.pbf")) as writer:
        for node, location in enumerate((1 + km / KM_IN_A_DEGREE).tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=location))
        streets = enumerate(ids.reshape(-1, length) + 1)
        pieces = ((line, nodes, start) for line, nodes in streets for start in range(0, length - 1, steps))
        for way, (line, nodes, start) in enumerate(pieces, 1):
            own = nodes[start : start + steps + 1].tolist()
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=own, tags=street_tags(line % side)))
    for table, count in (("areas", AREAS), ("sites", SITES)):
        places = 1 + rng.uniform(0, (side - 1) * block_km, (count, 2)) / KM_IN_A_DEGREE
        rows = "".join(f"{table[0]}{at},{lon:.6f},{lat:.6f},100\n" for at, (lon, lat) in enumerate(places))
        (folder / f"{table}.csv").write_text(f"id,lon,lat,demand\n{rows}")
    return len(spots)


def measure(folder, mode, cutoff):
    (folder / "scenario.yaml").write_text(SCENARIO.format(mode=mode, cutoff=cutoff))
    moments = [time.process_time()]
    for _ in range(2):
        pairs = len(metaloc.load(folder / "scenario.yaml").instance.reach.share)
        moments.append(time.process_time())
    first, second = np.diff(moments).round(1).tolist()
    peak = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    return {"mode": mode, "cutoff": cutoff, "pairs": pairs, "CPU s": first, "peak MB": peak, "next run s": second}


def at_scale(name, folder):
    (nodes,) = in_parallel(write_network, [(name, folder)], 1, fresh=True)
    rows = in_parallel(measure, [(folder, *journey) for journey in JOURNEYS], 1, fresh=True)
    print_table(f"{name}: {nodes:,} nodes, {AREAS:,} areas and {SITES:,} sites", rows)


def km_between(start, end):
    return KM_IN_A_DEGREE * math.hypot((start[0] - end[0]) * math.cos(math.radians(start[1])), start[1] - end[1])


def routino_minutes(folder, mode, start, end):
    """With our speeds and no preferences. Routino joins the places to the roads itself, and we add those legs.

    It rounds every segment's length and time down, which loses 2% to 4%, so its route is timed from its points.
    """
    rules = Rules(Roads(roads="", mode=mode))
    speeds = {name: rules.speeds({"highway": name, "bicycle": "yes", "motorcar": "yes"})[0] for name in CLASSES}
    options = [f"--speed-{name}={speed:.0f}" for name, speed in speeds.items()]
    options += [f"--highway-{name}={100 if speed else 0}" for name, speed in speeds.items()]
    options += [f"--property-{name}=50" for name in PROPERTIES]
    options += [f"--lon1={start[0]}", f"--lat1={start[1]}", f"--lon2={end[0]}", f"--lat2={end[1]}"]
    options += [f"--dir={folder}", f"--profile={TRANSPORTS[mode]}", "--quickest", "--turns=0"]
    command = ["routino-router", *options, "--output-text-all", "--output-stdout", "--quiet"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    route = [line.split("\t") for line in printed.splitlines() if line and not line.startswith("#")]
    if not route:
        return math.nan
    points = [start, *((float(cells[1]), float(cells[0])) for cells in route), end]
    paces = [rules.leg_speed, *(float(cells[8]) for cells in route[1:]), rules.leg_speed]
    return sum(60 * km_between(*step) / pace for step, pace in zip(itertools.pairwise(points), paces, strict=True))


def beside_routino(newport, folder):
    extract, tables = newport / "newport.osm.pbf", (newport / "prepared" / f"{each}.csv" for each in ("areas", "sites"))
    areas, sites = (np.array([[row["lon"], row["lat"]] for row in read_rows(table)], float) for table in tables)
    pruning = ["--prune-none", "--prune-isolated=2000"]
    subprocess.run(["planetsplitter", f"--dir={folder}", *pruning, extract], capture_output=True, check=True)
    as_routino = {f"{name}_link": DRIVING_SPEEDS[name] for name in CLASSES[:5]}
    rows = []
    for mode in TRANSPORTS:
        roads = Roads(roads="", mode=mode, speeds=as_routino if mode == "drive" else {})
        ours = road_travel(extract, roads, areas, sites, None, "")
        chosen = np.random.default_rng(0).choice(len(ours.area), COMPARED_PAIRS, replace=False)
        ours = Trips(*(values[chosen] for values in ours.trips))
        pairs = zip(areas[ours.area], sites[ours.site], strict=True)
        theirs = np.array([routino_minutes(folder, mode, *pair) for pair in pairs])
        gap = np.abs(ours.length - theirs)[np.isfinite(theirs)]
        theirs_known = theirs[np.isfinite(theirs)]
        rows.append(
            {
                "mode": mode,
                "pairs": len(theirs),
                "no route in Routino": len(theirs) - len(gap),
                "median trip": round(float(np.median(theirs_known)), 1),
                "median ratio": round(float(np.nanmedian(ours.length / theirs)), 3),
                "median gap": round(float(np.median(gap)), 2),
                "95th percentile": round(float(np.percentile(gap, 95)), 2),
                "largest": round(float(gap.max()), 1),
                "% within 5% or half a minute": round(100 * np.mean(gap <= np.maximum(0.5, 0.05 * theirs_known)), 1),
            }
        )
    print_table("Newport beside Routino, in minutes", rows)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data")
    arguments.add_argument("--networks", nargs="*", choices=NETWORKS, default=list(NETWORKS))
    given = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch  # so that nothing is left from an earlier run
        for name in given.networks:
            at_scale(name, Path(tempfile.mkdtemp(dir=scratch)))
        if given.data and shutil.which("routino-router"):
            beside_routino(given.data / "newport", Path(scratch))
        elif given.data:
            print("Routino is not installed, so the comparison with it is left out.")


if __name__ == "__main__":
    main()
