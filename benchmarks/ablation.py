"""The default search with one part changed at a time, on generated towns and cities and on New York."""

import statistics
import tempfile
from pathlib import Path

from common import parser, print_table
from metaloc.experiments import grouped, run_experiment
from metaloc_tuning import compare

PARTS = ["towns", "cities", "new-york"]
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
    "no greed": {"perturbations.rebuild.greed": 0},
    "narrow beam (8)": {"perturbations.rebuild.width": 8},
    "accept better only": {"acceptance": "better"},
    "the search alns": {"extends": "alns"},
    "cross_exchange for rebuild": {"perturbations": ["cross_exchange"], "moves": ["recombine", "trajectory"]},
}


TOWNS = [
    grid | {"size": size, "layout": LAYOUTS, "seed": 7}
    for size, grid in {"20 sites, no capacities": UNCAPACITATED, "25 sites": MEDIUM, "80 sites": LARGE}.items()
]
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
    config = {"instances": instances, "searches": variants, "seeds": seeds, "stop": {"time": seconds}}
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
        table.append({"search": search, **gaps, "p against default": p})
    print_table(f"{title}: mean gap (%) to the best found in {seconds:g} s", table)


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--seconds", type=float, default=0.6, help="for a town; a city gets ten times that")
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data, for New York")
    arguments = arguments.parse_args()
    if "towns" in arguments.parts:
        ablate("Towns", TOWNS, TOWN_VARIANTS, 2, arguments.seconds, arguments.workers)
    if "cities" in arguments.parts:
        ablate("Cities", CITIES, CITY_VARIANTS, 1, 10 * arguments.seconds, arguments.workers)
    if "new-york" in arguments.parts and arguments.data:
        scenarios = [arguments.data.resolve() / "new-york" / "*.yaml"]
        ablate("New York", scenarios, CITY_VARIANTS, 2, 10 * arguments.seconds, arguments.workers)


if __name__ == "__main__":
    main()
