"""The default search with one part changed at a time, on generated towns and cities and on public data."""

import statistics
import tempfile
from pathlib import Path

from common import parser, print_table
from metaloc.experiments import grouped, run_experiment
from metaloc_tuning import compare

PARTS = ["towns", "paths", "cities", "new-york", "covers"]
MEDIUM = {"areas": 50, "sites": 25, "services": 6, "periods": 12, "family": ["tiered", "crowded", "closing"]}
LARGE = {"areas": 200, "sites": 80, "periods": 6, "cutoff": 18, "family": ["crowded", "closing"]}
UNCAPACITATED = {"areas": 50, "sites": 20, "services": 5, "periods": 10, "zeta": "inf", "family": ["paper", "tiered"]}
LAYOUTS = ["uniform", "normal", "multimodal", "beta"]
TOWN_VARIANTS = {
    "default": {},
    "no replace": {"perturbations": ["rebuild"]},
    "no moves": {"moves": []},
    "recombine only": {"moves": ["recombine"]},
    "trajectory only": {"moves": ["trajectory"]},
    "start from status_quo": {"initialiser": "status_quo"},
    "no bans": {"perturbations.rebuild.bans": 0},
    "no optimism": {"perturbations.rebuild.optimism": 0},
    "no greed": {"perturbations.rebuild.greed": 0},
    "narrow beam (8)": {"perturbations.rebuild.width": 8},
    "accept better only": {"acceptance": "better"},
    "the search alns": {"extends": "alns"},
    "cross_exchange for rebuild": {"perturbations": ["cross_exchange"], "moves": ["recombine", "trajectory"]},
}
TOWN_VARIANTS = {name: {"extends": "town"} | keys for name, keys in TOWN_VARIANTS.items()}  # also above 50 sites


TOWNS = [
    grid | {"size": size, "layout": LAYOUTS, "seed": 7}
    for size, grid in {"20 sites, no capacities": UNCAPACITATED, "25 sites": MEDIUM, "80 sites": LARGE}.items()
]
#: The path moves were made for towns without capacities, where prices mislead, and for long horizons.
LONG = {"areas": 60, "sites": 30, "services": 6, "periods": 24, "family": ["tiered", "closing"], "seed": 7}
PATH_TOWNS = [
    UNCAPACITATED | {"size": "20 sites, no capacities", "layout": LAYOUTS, "seed": [7, 8]},
    UNCAPACITATED | {"size": "40 sites, no capacities", "layout": LAYOUTS, "seed": 7, "areas": 80, "sites": 40},
    LONG | {"size": "24 periods", "layout": LAYOUTS},
]
PATH_VARIANTS = {name: TOWN_VARIANTS[name] for name in ("default", "no moves", "recombine only", "trajectory only")}
#: Above 50 sites `recombine` is the only move. It needs longer runs, in which it collects plans.
SPLICED_TOWNS = [
    LARGE | {"size": "80 sites", "layout": LAYOUTS, "seed": 7},
    LONG | {"size": "60 sites, 24 periods", "layout": LAYOUTS, "sites": 60},
    UNCAPACITATED | {"size": "60 sites, no capacities", "layout": LAYOUTS, "seed": 7, "areas": 100, "sites": 60},
]
SPLICING_VARIANTS = {name: TOWN_VARIANTS[name] for name in ("default", "no moves")}
#: Basin hopping was made for sites that tile a map at equal costs, and the heat bath for all other covers.
MAPS = [f"covering/{name}.yaml" for name in ("manhattan/p60", "manhattan/p80", "manhattan/p100", "brooklyn/p70")]
HOPPING = {"perturbations": ["anneal_cover"]}
HEAT_BATH = {"perturbations": [{"name": "anneal_cover", "hops": 0, "baths": 3000, "cold": 0.001}]}
CITY = {"family": "city", "periods": 4, "seed": [7, 8, 9, 10, 11]}
COVER = {"services": 1, "periods": 1, "eta": 0, "zeta": "inf", "budget_low": 9000, "budget_high": 9000}
CITIES = [
    CITY | {"size": "700 sites", "areas": 1500, "sites": 700},
    CITY | {"size": "3,000 sites", "areas": 6000, "sites": 3000},
    CITY | {"size": "3,000 sites, a cover", "areas": 6000, "sites": 3000} | COVER,
]


def never(*kinds):
    return {f"{component}.{kind}": 0 for component in ("initialiser", "perturbations.anneal") for kind in kinds}


CITY_VARIANTS = {
    "default": {},
    "town": {"extends": "town"},
    "with rebuild": {"add_perturbations": "rebuild"},
    "no cover model": {"perturbations": ["anneal"]},
    "no sieve by prices": {"initialiser.breadth": 1000, "perturbations.anneal.breadth": 1000},
    "flows repaired over 1 site": {"initialiser.radius": 1, "perturbations.anneal.radius": 1},
    "no relocating": never("relocating"),
    "no retiming": never("retiming"),
    "no far exchanges or pairs": never("exchanging", "pairing"),
}


def ablate(title, sources, variants, seeds, seconds, workers):
    """`sources` are the generator's grids, or paths."""
    instances = [{"generate": each} if isinstance(each, dict) else str(each) for each in sources]
    config = {"instances": instances, "searches": variants, "seeds": seeds, "stop": {"cpu_time": seconds}}
    with tempfile.TemporaryDirectory() as folder:
        rows = run_experiment(config, folder, workers=workers).rows
    table = []
    for (search,), own in grouped(rows, ["search"]).items():
        gaps = {
            size or "gap": round(statistics.fmean(row["gap_percent"] for row in each), 3)
            for (size,), each in grouped(own, ["size"]).items()
        }
        pair = [row for row in rows if row["search"] in ("default", search)]
        # With few instances each seed counts as evidence, and the answer holds for those instances alone.
        block = "instance" if len(grouped(rows, ["instance"])) >= 6 else ["instance", "seed"]
        p = None if search == "default" else round(compare(pair, "search", "gap_percent", block).p, 3)
        hits = f"{sum(row['gap_percent'] < 1e-7 for row in own)} of {len(own)}"
        table.append({"search": search, **gaps, "runs at the best": hits, "p against default": p})
    print_table(f"{title}: mean gap (%) to the best found in {seconds:g} s of CPU time", table)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--seconds", type=float, default=0.6, help="for a town; a city gets ten times that")
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data, for New York and covers")
    arguments = arguments.parse_args()
    if "towns" in arguments.parts:
        ablate("Towns", TOWNS, TOWN_VARIANTS, 2, arguments.seconds, arguments.workers)
    if "paths" in arguments.parts:
        ablate("Path moves", PATH_TOWNS, PATH_VARIANTS, 10, arguments.seconds / 2, arguments.workers)
        ablate("Splicing", SPLICED_TOWNS, SPLICING_VARIANTS, 3, 3 * arguments.seconds, arguments.workers)
    if "cities" in arguments.parts:
        ablate("Cities", CITIES, CITY_VARIANTS, 1, 10 * arguments.seconds, arguments.workers)
    if "new-york" in arguments.parts and arguments.data:
        scenarios = [arguments.data.resolve() / "new-york" / "*.yaml"]
        ablate("New York", scenarios, CITY_VARIANTS, 2, 10 * arguments.seconds, arguments.workers)
    if "covers" in arguments.parts and arguments.data:
        data, workers = arguments.data.resolve(), arguments.workers
        maps, budgeted = [data / name for name in MAPS], [data / "budgeted-coverage" / "*" / "scenario.yaml"]
        ablate("Covers of a map", maps, {"default": {}, "heat bath": HEAT_BATH}, 6, 10 * arguments.seconds, workers)
        ablate("Budgeted coverage", budgeted, {"default": {}, "hopping": HOPPING}, 6, 3 * arguments.seconds, workers)


if __name__ == "__main__":
    main()
