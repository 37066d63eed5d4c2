"""The same destroy and repair operators, written for the alns package, under it and under metaloc."""

import statistics
import sys
from pathlib import Path

import numpy as np
from alns import ALNS, accept, select, stop

import metaloc
from baselines import timed
from common import parser, print_table
from metaloc.alns import AlnsProblem
from metaloc_tuning import compare

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from flowshop import FlowShop

SIZES, INSTANCES, SEEDS, ITERATIONS, REMOVED = [(20, 10), (50, 10)], 6, 3, 2000, 4
#: Iterated Greedy's temperature, for times from 1 to 99.
TEMPERATURE = 2.0


class Schedule:
    def __init__(self, shop, order, waiting=(), makespan=None):
        self.shop, self.order, self.waiting, self.makespan = shop, order, waiting, makespan

    def objective(self):
        """Kept once it is known, since alns asks several times."""
        if self.makespan is None:
            self.makespan = self.shop.evaluate(self.order).objective
        return self.makespan


def remove_random(state, rng):
    removed = rng.permutation(state.order)[:REMOVED].tolist()
    return Schedule(state.shop, [job for job in state.order if job not in removed], removed)


def remove_block(state, rng):
    first = rng.integers(len(state.order) - REMOVED + 1)
    return Schedule(
        state.shop, state.order[:first] + state.order[first + REMOVED :], state.order[first : first + REMOVED]
    )


def insert_greedily(state, rng):
    order = list(state.order)
    for job in state.waiting:
        order.insert(int(state.shop.insertions(order, job).argmin()), job)
    return Schedule(state.shop, order)


def insert_longest_first(state, rng):
    waiting = sorted(state.waiting, key=lambda job: -state.shop.times[job].sum())
    return insert_greedily(Schedule(state.shop, state.order, waiting), rng)


DESTROY, REPAIR = [remove_random, remove_block], [insert_greedily, insert_longest_first]


@metaloc.acceptance_rule
def metropolis(candidate, current, context):
    return bool(np.exp((current - candidate) / TEMPERATURE) >= context.rng.random())


def under_alns(first, seed):
    search = ALNS(np.random.default_rng(seed))
    for operator in DESTROY:
        search.add_destroy_operator(operator)
    for operator in REPAIR:
        search.add_repair_operator(operator)
    wheel = select.SegmentedRouletteWheel([33, 9, 13, 0.1], 0.8, 20, len(DESTROY), len(REPAIR))
    annealing = accept.SimulatedAnnealing(TEMPERATURE, TEMPERATURE, 1.0)
    return search.iterate(first, wheel, annealing, stop.MaxIterations(ITERATIONS)).best_state.objective()


def under_metaloc(first, seed):
    problem = AlnsProblem(first, DESTROY, REPAIR)
    search = {"acceptance": metropolis}
    return metaloc.solve(problem, search, plugins=problem.plugins, iterations=ITERATIONS, seed=seed).objective


def main():
    parser(__doc__).parse_args()
    rows = []
    for (jobs, machines), number in ((size, number) for size in SIZES for number in range(INSTANCES)):
        shop = FlowShop.taillard(jobs, machines, 1000 + number)
        first = insert_longest_first(Schedule(shop, [], range(jobs)), None)
        own = [
            (run.__name__.removeprefix("under_"), *timed(run, first, seed))
            for seed in range(SEEDS)
            for run in (under_alns, under_metaloc)
        ]
        best = min(makespan for _, makespan, _ in own)
        rows += [
            {
                "framework": name,
                "instance": (jobs, number),
                "gap_percent": 100 * (makespan / best - 1),
                "seconds": seconds,
            }
            for name, makespan, seconds in own
        ]
    table = [
        {
            "framework": name,
            "mean gap %": statistics.fmean(row["gap_percent"] for row in rows if row["framework"] == name),
            "iterations a second": ITERATIONS
            / statistics.median(row["seconds"] for row in rows if row["framework"] == name),
        }
        for name in ("alns", "metaloc")
    ]
    print_table(f"{ITERATIONS:,} iterations, against the best found", table)
    for response in ("gap_percent", "seconds"):
        print(compare(rows, "framework", response, "instance").verdict)


if __name__ == "__main__":
    main()
