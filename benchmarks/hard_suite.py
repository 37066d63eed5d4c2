"""The suite `hard`: how much the default's seeds differ, and with --update better plans and bounds for the package."""

import json
import statistics

import metaloc
from common import in_parallel, parser, print_table, solve_for
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.generating import records

SEEDS, SECONDS = 3, 10
LONG_SECONDS, BOUND_SECONDS = 45, 25


def search(recipe, is_long, first_seed):
    problem = MCFLP(generate(**recipe))
    runs = [solve_for(problem, SECONDS, first_seed + seed) for seed in range(SEEDS)]
    if is_long:
        runs.append(metaloc.solve(problem, time_limit=LONG_SECONDS, seed=first_seed + SEEDS, certify=BOUND_SECONDS))
    return records.checksum(problem.instance), runs


def improved(record, checksum, runs):
    best, bounds = max(runs, key=lambda run: run.objective), [run.bound for run in runs if run.bound is not None]
    record = record if record.get("checksum") == checksum else {"checksum": checksum, "best": 0, "bound": min(bounds)}
    if best.objective > record["best"]:
        record = record | {"best": best.objective, "plan": " ".join("".join(map(str, row)) for row in best.solution)}
    return record | {"bound": min([record["bound"], *bounds])}


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--update", action="store_true", help="keep better plans and bounds in hard.json")
    arguments.add_argument("--long", action="store_true", help="also make a long run with a bound")
    arguments.add_argument("--seed", type=int, default=0, help="the first seed")
    arguments.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="the names that hold one of these")
    given, whole = arguments.parse_args(), MCFLP.suite("hard")
    suite = {name: recipe for name, recipe in whole.items() if any(text in name for text in given.only)}
    found = in_parallel(search, [(recipe, given.long, given.seed) for recipe in suite.values()], given.workers)
    known, table = {name: records.records().get(name, {}) for name in whole}, []
    for name, (checksum, runs) in zip(suite, found, strict=True):
        record = known[name] = improved(known[name], checksum, runs)
        gaps = [100 * (1 - run.objective / record["best"]) for run in runs[:SEEDS]]
        values = {"best known": record["best"], "bound over it %": 100 * (record["bound"] / record["best"] - 1)}
        table.append(
            {"instance": name} | values | {"mean gap %": statistics.fmean(gaps), "spread %": max(gaps) - min(gaps)}
        )
    if given.update:
        records.FILE.write_text(json.dumps({"format": records.FORMAT, "instances": known}, indent=1) + "\n")
    table.append({"instance": "mean", "mean gap %": statistics.fmean(row["mean gap %"] for row in table)})
    print_table(f"The default search, {SEEDS} seeds of {SECONDS} s", table)


if __name__ == "__main__":
    main()
