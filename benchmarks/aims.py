"""Standards and futures: the default search beside HiGHS on towns, what a future costs, and New York to its report."""

import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import metaloc
from baselines import timed
from common import in_parallel, parser, print_table
from metaloc_mcflp import MCFLP, Future, Standard, generate
from metaloc_mcflp.model.access import lowest_access

SEARCH_SECONDS, EXACT_SECONDS = 2, 15
TOWNS = {
    "tiered": {"areas": 40, "sites": 25, "services": 3, "periods": 6},
    "crowded": {"areas": 30, "sites": 14, "services": 3, "periods": 5},
    "closing": {"areas": 30, "sites": 15, "services": 2, "periods": 5},
    "city": {"areas": 120, "sites": 50, "services": 2, "periods": 4, "reach": 15, "budget_high": 10_000},
}
NEW_YORK = """
boundaries: areas.geojson
standards: [{service: day care, share: 0.6, by: borough, from: 2028}]
futures:
  - {name: slow, probability: 0.3, growth: 0}
  - {name: middle, probability: 0.4}
  - {name: fast, probability: 0.3, growth: 0.05}
"""


def quarters(instance):
    return (instance.demand_xy > np.median(instance.demand_xy, axis=0)) @ [1, 2]


def with_standard(instance):
    """Each quarter gets 15 points more access to the top service than the worst one has without a standard."""
    instance = instance.with_changes(area_columns={"quarter": list(map(str, quarters(instance)))})
    standard = Standard(1.0, instance.services - 1, "quarter", instance.periods - 2)
    lowest = lowest_access(instance, standard, np.array(metaloc.solve(MCFLP(instance), iterations=30).solution))[0]
    return instance.with_changes(standards=(standard._replace(share=min(0.9, lowest + 0.15)),))


def with_futures(instance, count=3):
    """In each, the quarters grow at other rates, and the budgets differ."""
    rng, steps = np.random.default_rng(0), np.arange(1, instance.periods + 1)[:, None, None]
    growths = [rng.uniform(0.8, 1.2, 4)[quarters(instance)][:, None] ** steps for _ in range(count)]
    futures = [
        Future(str(at), 1, instance.demand * each, instance.budget * rng.uniform(0.9, 1.2))
        for at, each in enumerate(growths)
    ]
    return instance.with_changes(futures=tuple(futures))


def town(kind, family, seed):
    """The search's gap to HiGHS, which starts from nothing, and whether that proved its plan optimal."""
    instance = generate(family=family, seed=seed, **TOWNS[family])
    problem = MCFLP(with_standard(instance) if kind == "standard" else with_futures(instance).with_changes(aim=kind))
    problem.find_ideal_point(math.inf, None)  # for regret, outside the times that are compared
    plan = metaloc.solve(problem, time_limit=SEARCH_SECONDS).solution
    exact = metaloc.solve_exact(problem, time_limit=EXACT_SECONDS, warm_start=False)
    found = None if plan is None else problem.evaluate(np.array(plan)).objective  # by the same bests as HiGHS's plan
    if exact.objective is None:
        return None, False, found is not None
    return 100 * (1 - (found or 0) / exact.objective), exact.status == "optimal", found is not None


def towns(workers):
    table = []
    for kind in ("standard", "expected", "regret"):
        runs = in_parallel(town, [(kind, family, seed) for family in TOWNS for seed in (11, 12, 13)], workers)
        gaps = [gap for gap, _, _ in runs if gap is not None]
        row = {
            "with": kind,
            "instances": len(runs),
            "HiGHS has a plan": len(gaps),
            "the search has": sum(run[2] for run in runs),
        }
        row |= {"proven": sum(run[1] for run in runs), "search as good": sum(gap < 1e-4 for gap in gaps)}
        table.append(row | {"mean gap %": statistics.fmean(gaps), "worst gap %": max(gaps)})
    print_table(f"The default search in {SEARCH_SECONDS} s against HiGHS in {EXACT_SECONDS} s", table)


def cost_of_futures():
    city, table = generate(family="city", areas=2000, sites=800, services=2, periods=5), []
    plan = np.array(metaloc.solve(MCFLP(city), time_limit=2).solution)
    for count in (1, 3, 9):
        problem = MCFLP(
            city.with_changes(futures=tuple(Future(str(at), 1, city.demand * (1 + at / 100)) for at in range(count)))
        )
        problem.tracker.follow(plan)
        closings = [{site: problem.instance.status_quo()[site]} for site in np.flatnonzero(plan[:, -1])[:100].tolist()]
        works = {"evaluation": lambda problem=problem: problem.evaluate(plan)}
        works["100 changes"] = lambda problem=problem, closings=closings: list(
            map(problem.tracker.value_with, closings)
        )
        table.append(
            {"futures": count}
            | {f"{name}, ms": 1e3 * min(timeit.repeat(work, number=1, repeat=7)) for name, work in works.items()}
        )
    print_table("What a future costs, at 2,000 areas and 800 sites", table)


def new_york(data):
    table = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(data / "new-york", Path(scratch, "new-york"), copy_function=shutil.copyfile)
        folder.chmod(0o700)
        for aim in ("expected", "regret"):
            scenario, out = folder / f"{aim}.yaml", folder / aim
            scenario.write_text(f"{(folder / 'upgrade.yaml').read_text()}{NEW_YORK}aim: {aim}\n")
            commands = [["solve", scenario, "--certify", "30", "--out", out], ["report", out]]
            runs = [timed(subprocess.check_output, [sys.executable, "-m", "metaloc", *each]) for each in commands]
            result, plain = metaloc.Result.load(out / "result.json"), metaloc.load(folder / "upgrade.yaml")
            plain.evaluate(plan := np.array(result.solution))
            plain.even_allocation(plain.instance.status_quo())
            row = {
                "aim": aim,
                "tables to report, s": sum(seconds for _, seconds in runs),
                "objective": result.objective,
            }
            row |= {"certified gap %": 100 * result.gap, "page, MB": (out / "report.html").stat().st_size / 1e6}
            table.append(row | {"even allocation, s": timed(plain.even_allocation, plan)[1]})
    print_table("New York with a standard for each borough and three futures", table)


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("data", type=Path, nargs="?", help="the folder of public data, for New York")
    given = arguments.parse_args()
    towns(given.workers)
    cost_of_futures()
    if given.data:
        new_york(given.data)
