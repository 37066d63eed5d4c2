"""An uncached evaluation against the same allocation LPs in HiGHS, and the rate of a move in plain Python."""

import sys
import time
import timeit
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import metaloc
from common import print_table, reference_parser, references
from metaloc_mcflp import edit

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import oracles


def best_time(work):
    timer = timeit.Timer(work)
    number, _ = timer.autorange()
    return min(timer.repeat(3, number)) / number


def lp_seconds(instance, plan, open_only):
    """The time in the solver's calls alone, without building the matrices."""
    before = instance.before(plan)
    money = [
        oracles.money_left(instance, period, before[:, period], plan[:, period]) for period in range(instance.periods)
    ]
    programs = [
        oracles.allocation_lp(instance, period, plan[:, period], left, open_only) for period, left in enumerate(money)
    ]
    return min(timeit.repeat(lambda: [linprog(**program) for program in programs], number=1, repeat=2))


def python_move_rate(problem, plan):
    """Random steps that keep changing the plan, scored as a search scores them. Every step changes some periods."""
    problem.prepare({})
    context, count = metaloc.Context(problem, np.random.default_rng(0)), 20_000
    sites, periods = plan.shape
    draws = context.rng.integers([sites, periods, problem.instance.services + 1], size=(count, 3)).tolist()
    started = time.perf_counter()
    for site, period, level in draws:
        neighbour = edit.set_level(problem, plan, site, period, level)
        if context.score(neighbour).violation == 0:
            plan = neighbour
    return round(count / (time.perf_counter() - started))


def main():
    folder, table = reference_parser(__doc__).parse_args().reference, []
    for row in references(folder, ["paper", "crowded"], ["large", "huge"]):
        problem = metaloc.load(row["path"])
        plan = problem.read_solution(row["plan"])
        problem.evaluate(plan)
        ours = best_time(lambda problem=problem, plan=plan: problem.evaluator.exact(plan))
        full, reduced = (lp_seconds(problem.instance, plan, open_only) for open_only in (False, True))
        times = {
            "instance": row["instance"],
            "evaluation µs": 1e6 * ours,
            "LPs ms": 1e3 * full,
            "faster by": round(full / ours),
        }
        table.append(
            times
            | {"over LPs of open sites only": round(reduced / ours), "Python move /s": python_move_rate(problem, plan)}
        )
    print_table("Evaluation", table)


if __name__ == "__main__":
    main()
