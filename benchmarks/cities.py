"""The default search on public city data and budgeted coverage, beside greedy and HiGHS with the same time."""

import statistics

import numpy as np

import metaloc
from baselines import greedy, highs
from common import in_parallel, parser, print_table, read_rows
from metaloc_mcflp import MCFLP

#: part: its folder, the search's seconds, and those of `--certify`.
PARTS = {
    "covering": ("covering", 30, None),
    "richer": ("covering", 60, None),
    "budgeted": ("budgeted-coverage", 10, None),
    "new-york": ("new-york", 20, 30),
    "new-york-long": ("new-york", 60, 60),
}
RICHER_CASES = ("manhattan/p70.yaml", "manhattan/p100.yaml")
SECOND_SERVICE, RICHER_PERIODS = 0.2, 3


def richer(instance):
    """A cover with 3 periods, 2 services, service costs by site and capacities that bind at 1 site in 100.

    The first budget opens as many sites as before, and each budget pays for serving everyone. So the record's sites are
    worth the record for each period and service at most.
    """
    rng, shape = np.random.default_rng(0), (RICHER_PERIODS, instance.sites, 2)
    demand = np.ones((RICHER_PERIODS, 1, 1)) * instance.demand * [1, SECOND_SERVICE]
    attracted = instance.reach.attracted(demand[0].T)
    budget = np.full(RICHER_PERIODS, 400.0)
    budget[0] += 1000 * instance.budget[0]
    return instance.with_changes(
        demand=demand,
        budget=budget,
        capacity=np.broadcast_to(np.percentile(attracted, 99, axis=1), shape),
        opening_cost=np.full(shape, 1000.0),
        upgrade_cost=np.full((*shape, 2), 500.0),
        service_cost=np.broadcast_to(rng.uniform(0.5e-4, 1.5e-4, shape[1:]), shape),
        service_weight=np.ones(2),
        names=None,
    )


def run(part, path, method, seed):
    problem, (_, seconds, certify) = metaloc.load(path), PARTS[part]
    problem = MCFLP(richer(problem.instance)) if part == "richer" else problem
    if method != "default":
        return {"value": greedy(problem) if method == "greedy" else highs(problem, seconds)}
    result = metaloc.solve(problem, time_limit=seconds, seed=seed, certify=certify)
    return {"value": result.objective, "bound": result.bound, "overrun": result.seconds - seconds}


def table_row(part, case, runs):
    known = float(case["best_known"]) * (RICHER_PERIODS * (1 + SECOND_SERVICE) if part == "richer" else 1)
    own = [each for method, each in runs if method == "default"]

    def gap(value):
        return None if value is None else round(100 * (1 - value / known), 3) + 0.0

    values = [each["value"] for each in own]
    row = {"instance": case["scenario"], "known": known, "our best": max(values)}
    row |= {"mean gap %": gap(statistics.fmean(values)), "worst gap %": gap(min(values))}
    row |= {f"{method} gap %": gap(each["value"]) for method, each in runs if method != "default"}
    if "bound" in case:
        bound = statistics.fmean(each["bound"] for each in own)
        row["bound over the listed %"] = round(100 * (bound / float(case["bound"]) - 1), 3)
        row["certified gap %"] = round(100 * (1 - statistics.fmean(values) / bound), 3)
    return row | {"longest overrun s": round(max(each["overrun"] for each in own), 2)}


def main():
    arguments = parser(__doc__, "data")
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    arguments.add_argument("--seeds", type=int, default=3)
    arguments = arguments.parse_args()
    for part in arguments.parts:
        folder = arguments.data / PARTS[part][0]
        cases = [
            row for row in read_rows(folder / "answers.csv") if part != "richer" or row["scenario"] in RICHER_CASES
        ]
        methods = [("default", seed) for seed in range(arguments.seeds)]
        methods += [] if part == "new-york-long" else [("highs", 0), ("greedy", 0)]
        jobs = [(part, folder / case["scenario"], *method) for case in cases for method in methods]
        outcomes = iter(in_parallel(run, jobs, arguments.workers))
        rows = [table_row(part, case, [(method, next(outcomes)) for method, _ in methods]) for case in cases]
        mean = statistics.fmean(row["mean gap %"] for row in rows)
        print_table(
            f"{part}, {PARTS[part][1]} s, {arguments.seeds} seeds: mean gap {mean:.3f}%. Empty means no plan.", rows
        )


if __name__ == "__main__":
    main()
