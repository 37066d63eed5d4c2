"""Standards and futures: what a future costs, and New York from its tables to its report."""

import shutil
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import metaloc
from baselines import timed
from common import parser, print_table
from metaloc_mcflp import MCFLP, Future, generate

NEW_YORK = """
boundaries: areas.geojson
standards: [{service: day care, share: 0.6, by: borough, from: 2028}]
futures:
  - {name: slow, probability: 0.3, growth: 0}
  - {name: middle, probability: 0.4}
  - {name: fast, probability: 0.3, growth: 0.05}
"""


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
    cost_of_futures()
    if given.data:
        new_york(given.data)
