"""The compiled searches beside the same algorithms written by hand in numba, and the time that compiling takes.

Both sides do the same amount of work, in turns, and the quickest of a few repeats counts.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

import numpy as np
from scipy.spatial import KDTree

import by_hand
import metaloc
from common import parser, print_table
from metaloc.registry.discovery import import_plugin
from metaloc.tours import step, two_opt
from metaloc_mcflp import MCFLP, generate

EXAMPLES = Path(__file__).parents[1] / "examples"
tsp, qap = import_plugin(EXAMPLES / "tsp.py"), import_plugin(EXAMPLES / "metaloc-qap" / "metaloc_qap.py")
length = tsp.length
PARTS = ["speed", "proposals", "compiling"]
CITIES, NEAR, FACILITIES, LONGEST, STRENGTH = 1000, 8, 60, 50, 10


@metaloc.neighbourhood(problems="tsp")
class TwoOpt:
    updates_working_arrays = True

    def draw(self, data, tour, rng):
        a, way = rng.integers(len(tour)), 2 * rng.integers(2) - 1
        c = data.near[a, rng.integers(data.near.shape[1])]
        return a, step(data, tour, a, way), c, step(data, tour, c, way)

    def moves(self, data, tour, a):
        for way in (1, -1):
            b = step(data, tour, a, way)
            for c in data.near[a]:
                yield a, b, c, step(data, tour, c, way)

    def delta(self, data, tour, move):
        a, b, c, d = move
        return length(data, a, c) + length(data, b, d) - length(data, a, b) - length(data, c, d)

    def apply(self, data, tour, move):
        two_opt(data, tour, *move)

    def touched(self, data, tour, move):
        return move

    def adds(self, data, tour, move):
        a, b, c, d = move
        if c != b and d != a:  # otherwise it changes nothing, and a move that adds nothing is tabu
            yield min(a, c) * len(tour) + max(a, c)
            yield min(b, d) * len(tour) + max(b, d)

    def drops(self, data, tour, move):
        a, b, c, d = move
        return min(a, b) * len(tour) + max(a, b), min(c, d) * len(tour) + max(c, d)


def cases():
    """For each: the problem, the search's own keys, the measure of its work, and the loop by hand."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 10_000, (CITIES, 2))
    near = KDTree(points).query(points, range(2, NEAR + 2))[1]
    tours = tsp.TSP(CITIES, tsp.Cities(*points.T, near, np.arange(CITIES)))
    places = qap.QAP(FACILITIES, qap.Matrices(*rng.integers(100, size=(2, FACILITIES, FACILITIES)).astype(float)))
    on_tours = {"neighbourhoods": "two_opt"}
    greedy = {"name": "iterated_descent", "start": 0, "end": 0}
    tabu = {"name": "tabu_search", "tenure": 0.5, "patience": 1e9}
    kicks = {"kicks": {"name": "three_opt", "longest": LONGEST + 1}}
    map, matrices = tours.data[:3], places.data
    return {
        "tours, annealing": (
            tours,
            on_tours | {"perturbations": {"name": "simulated_annealing", "hot": 200, "cold": 10}},
            None,
            lambda start, work, state: by_hand.anneal_tour(*map, start, work, 200.0, 10.0, state),
        ),
        "tours, kicks with descent": (
            tours,
            on_tours | kicks | {"perturbations": greedy | {"strength": 1}},
            "rounds",
            lambda start, work, state: by_hand.iterate_tour(*map, start, work, LONGEST, state),
        ),
        "tours, tabu search": (
            tours,
            on_tours | {"perturbations": tabu},
            "steps",
            lambda start, work, state: by_hand.tabu_tour(*map, start, work, CITIES // 2, state),
        ),
        "QAP, annealing": (
            places,
            {"perturbations": {"name": "simulated_annealing", "hot": 5000, "cold": 500}},
            None,
            lambda start, work, state: by_hand.anneal_qap(*matrices, start, work, 5000.0, 500.0, state),
        ),
        "QAP, kicks with descent": (
            places,
            {"perturbations": greedy | {"strength": STRENGTH}},
            "rounds",
            lambda start, work, state: by_hand.iterate_qap(*matrices, start, work, STRENGTH, state),
        ),
        "QAP, tabu search": (
            places,
            {"perturbations": tabu},
            "steps",
            lambda start, work, state: by_hand.tabu_qap(*matrices, start, work, FACILITIES // 2, state),
        ),
    }


def race(name, problem, search, measure, loop, iterations, repeats):
    ours, theirs, seed = [], [], np.ones(1, np.uint64)
    loop(problem.example.copy(), 1, seed)
    for repeat in range(repeats):
        result = metaloc.solve(problem, search, iterations=iterations, seed=repeat, plugins=[tsp, qap, TwoOpt])
        work = result.measures[measure] if measure else iterations * 100_000
        ours.append((work / result.cpu_seconds, result.objective))
        began = process_time()
        found = loop(problem.random_solution(np.random.default_rng(repeat)), work, seed)
        theirs.append((work / (process_time() - began), problem.evaluate(found).objective))
    (our_speed, our_value), (their_speed, their_value) = max(ours), max(theirs)
    return {
        "case": name,
        "unit": measure or "moves",
        "metaloc, a second": round(our_speed),
        "by hand": round(their_speed),
        "share %": round(100 * our_speed / their_speed),
        "objective": our_value,
        "objective by hand": their_value,
    }


@metaloc.neighbourhood(problems="mcflp")
class OwnOpening:
    """The built-in `opening`, as a researcher would write it."""

    def propose(self, draft, site, period, rng):
        rng.random()  # the built-in one tosses a coin here, so the two runs draw the same numbers
        row, level = draft.edit(site), 1 + rng.integers(draft.top)
        for at in range(period, len(row)):
            row[at] = max(row[at], level)


def proposals(repeats):
    """One and the same run on a generated city, with the built-in neighbourhood and with a researcher's."""
    problem, rows = MCFLP(generate(family="city", areas=3000, sites=1500, seed=1)), {}
    others = list(MCFLP.implied_neighbourhoods[1:])
    for _ in range(repeats):
        for name in ("opening", "own_opening"):
            search = {"initialiser.effort": 100, "neighbourhoods": [{"name": name, "weight": 8}, *others]}
            result = metaloc.solve(problem, search, iterations=10, plugins=[OwnOpening])
            row = {"neighbourhood": name, "tries a second": round(result.evaluations / result.cpu_seconds)}
            rows.setdefault(name, []).append(row | {"objective": result.objective})
    return [max(each, key=lambda row: row["tries a second"]) for each in rows.values()]


def compile_seconds(search):
    """In a new process with an empty cache, and in a second one: the time before the search's clock starts."""
    code = (
        "import time, metaloc, neighbourhoods as own\n"
        "problem, search, *_ = own.cases()[" + repr(search) + "]\n"
        "began = time.process_time()\n"
        "result = metaloc.solve(problem, search, iterations=0, plugins=[own.tsp, own.qap, own.TwoOpt])\n"
        "print(time.process_time() - began - result.cpu_seconds)"
    )
    with tempfile.TemporaryDirectory() as cache:
        options = {"cwd": Path(__file__).parent, "env": os.environ | {"NUMBA_CACHE_DIR": cache}}
        first, second = (
            round(float(subprocess.check_output([sys.executable, "-c", code], **options)), 2) for _ in "12"
        )
    return {"case": search, "first time, s": first, "second time, s": second}


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--iterations", type=int, default=200, help="of 100,000 moves each")
    arguments.add_argument("--repeats", type=int, default=3)
    arguments.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = arguments.parse_args()
    if "speed" in arguments.parts:
        rows = [race(name, *case, arguments.iterations, arguments.repeats) for name, case in cases().items()]
        print_table("Speed", rows)
    if "proposals" in arguments.parts:
        print_table("Proposals", proposals(arguments.repeats))
    if "compiling" in arguments.parts:
        print_table("Compiling", [compile_seconds(name) for name in cases()])
