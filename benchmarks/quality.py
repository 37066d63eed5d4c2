"""The default search's gaps to the best known values, at m × T / 100 seconds (1 s at least)."""

import statistics
from pathlib import Path

import metaloc
from common import in_parallel, print_table, reference_parser, references
from metaloc.experiments import grouped

SINGAPORE_SECONDS = 30


def objective(path, seconds, seed):
    result = metaloc.solve(path, time_limit=seconds, seed=seed)
    return result.objective, result.seconds - seconds


def group_of(row):
    if row["family"] in ("crowded", "closing"):
        return "crowded and closing"
    return f"{row['family']}, {'huge' if row['size'] == 'huge' else 'small to large'}"


def main():
    arguments = reference_parser(__doc__)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data, for Singapore")
    arguments.add_argument("--seeds", type=int, default=3)
    arguments = arguments.parse_args()
    cases = [
        {
            "group": group_of(row),
            "seconds": max(1, int(row["areas"]) * int(row["periods"]) / 100),
        }
        | row
        for row in references(arguments.reference)
    ]
    if arguments.data:
        city = arguments.data / "singapore" / "scenario.yaml"
        best = metaloc.evaluate(city, arguments.reference / "singapore-plan.json").objective
        names = {"instance": "Singapore", "group": "Singapore"}
        cases.append(names | {"path": city, "best": best, "seconds": SINGAPORE_SECONDS})
    jobs = [(case["path"], case["seconds"], seed) for case in cases for seed in range(arguments.seeds)]
    outcomes = iter(in_parallel(objective, jobs, arguments.workers))
    for case in cases:
        case["values"], case["overruns"] = zip(*(next(outcomes) for _ in range(arguments.seeds)), strict=True)
        case["gaps"] = [round(100 * (1 - value / float(case["best"])), 4) for value in case["values"]]
    table = []
    for (group,), own in grouped(cases, ["group"]).items():
        gaps = [gap for case in own for gap in case["gaps"]]
        variation = max(100 * statistics.stdev(case["values"]) / statistics.fmean(case["values"]) for case in own)
        overrun = max(seconds for case in own for seconds in case["overruns"])
        row = {
            "instances": group,
            "runs": len(gaps),
            "mean gap %": round(statistics.fmean(gaps), 4),
            "worst gap %": max(gaps),
        }
        table.append(row | {"largest CV %": round(variation, 4), "longest overrun s": round(overrun, 3)})
    print_table(f"Gaps over {arguments.seeds} seeds", table)
    differing = [case for case in cases if any(case["gaps"])]
    rows = [
        {
            "instance": c["instance"],
            "best known": float(c["best"]),
            "our best": max(c["values"]),
            "our worst": min(c["values"]),
        }
        for c in differing
    ]
    print_table("Where a run differs from the best known value", rows)


if __name__ == "__main__":
    main()
