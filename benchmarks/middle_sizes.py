"""Between 120 and 600 sites: `town`, `city`, and `mixed`, which is the default there."""

import itertools
import statistics

from common import in_parallel, parser, print_table, solve_for
from metaloc_mcflp import MCFLP, generate

SEARCHES, SEEDS, SECONDS = ("town", "city", "mixed"), 3, 2
FAMILIES, SITES = ("tiered", "crowded", "closing", "city"), (120, 250, 500)


def one_shape(family, sites):
    reach = {"areas": 3 * sites} if family == "city" else {"areas": sites, "cutoff": 25}
    problem = MCFLP(generate(family=family, sites=sites, services=2, periods=5, seed=sites, **reach))
    values = {
        search: [solve_for(problem, SECONDS, seed, search).objective for seed in range(SEEDS)] for search in SEARCHES
    }
    best = max(map(max, values.values()))
    gaps = {search: 100 * (1 - statistics.fmean(own) / best) for search, own in values.items()}
    return {"family": family, "sites": sites} | gaps


if __name__ == "__main__":
    rows = in_parallel(one_shape, list(itertools.product(FAMILIES, SITES)), parser(__doc__).parse_args().workers)
    mean = {"family": "mean"} | {search: statistics.fmean(row[search] for row in rows) for search in SEARCHES}
    print_table(f"The mean gap (%) to the best found, {SEEDS} seeds of {SECONDS} s", [*rows, mean])
