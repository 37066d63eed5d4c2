"""The two formulations on the two open solvers with no warm start, beside both searches at the same time limit.

With --proofs: what `metaloc exact` proves of the reference instances in 120 s each.
"""

import resource

import metaloc
from common import in_parallel, print_table, reference_parser, references

MODELS = [(formulation, solver) for formulation in ("tight", "paper") for solver in ("highs", "cbc")]
CLOSE = 0.001


def solve_exact(row, options):
    result = metaloc.solve_exact(row["path"], **options)
    if result.bound is not None and result.bound < float(row["best"]) * (1 - 1e-7):
        raise AssertionError(f"{row['instance']}: the bound {result.bound} is below a known plan's value")
    return result, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024


def search(row, name, seconds):
    return metaloc.solve(
        row["path"], name, overrides={"stop": {"time": seconds, "target": (1 - CLOSE) * float(row["best"])}}
    )


def time_to_close(row, result):
    return next(
        (round(seconds, 3) for seconds, _, value in result.trace if value >= (1 - CLOSE) * float(row["best"])), "never"
    )


def describe(row, result, memory):
    gap = "no plan" if result.gap is None else round(100 * result.gap, 3)
    return {
        "instance": row["instance"],
        "status": result.status,
        "seconds": round(result.seconds, 1),
        "gap %": gap,
        "solver MB": memory,
    }


def proofs(arguments):
    rows = [row for row in references(arguments.reference) if row["family"] == "paper" or row["size"] == "small"]
    outcomes = in_parallel(solve_exact, [(row, {"time_limit": 120}) for row in rows], arguments.workers, fresh=True)
    print_table(
        "tight, HiGHS, warm start", [describe(row, *outcome) for row, outcome in zip(rows, outcomes, strict=True)]
    )


def side_by_side(arguments):
    rows = references(arguments.reference, ["paper"], ["large"])
    jobs = [
        (row, {"formulation": f, "solver": s, "warm_start": False, "time_limit": arguments.seconds})
        for row in rows
        for f, s in MODELS
    ]
    models, race = [], {row["instance"]: {"instance": row["instance"]} for row in rows}
    searches = [(row, name, arguments.seconds) for row in rows for name in ("default", "paper")]
    for (row, name, _), result in zip(searches, in_parallel(search, searches, arguments.workers), strict=True):
        race[row["instance"]][f"{name} search"] = time_to_close(row, result)
    for (row, options), (result, memory) in zip(
        jobs, in_parallel(solve_exact, jobs, arguments.workers, fresh=True), strict=True
    ):
        models.append(
            {"instance": None, "model": f"{options['formulation']}, {options['solver']}"}
            | describe(row, result, memory)
        )
        if options["solver"] == "highs":
            race[row["instance"]][f"{options['formulation']} MIP"] = time_to_close(row, result)
    print_table(f"No warm start, {arguments.seconds:g} s at most", models)
    print_table("Seconds until within 0.1% of the best known value", list(race.values()))


if __name__ == "__main__":
    options = reference_parser(__doc__)
    options.add_argument("--seconds", type=float, default=100)
    options.add_argument("--proofs", action="store_true")
    options = options.parse_args()
    (proofs if options.proofs else side_by_side)(options)
