"""Reaching every area on the least budget known, and finding that budget unaided, on public covering cases."""

import covers
from common import in_parallel, parser, print_table, solve_for
from metaloc_mcflp import planning
from metaloc_mcflp.problem import Auxiliary

SEEDS, SECONDS, BOUND_SECONDS = 3, 60, 5
#: These cases are also built in equal parts over some periods.
SPREAD = {"scp41, equal costs": 2, "u1060, 100 sites": 4, "u1817, 90 sites": 3}


def one_case(name, instance, least_seconds):
    problem = Auxiliary(instance)
    runs = [solve_for(problem, SECONDS, seed, target=0) for seed in range(SEEDS)]
    times = ", ".join(f"{run.trace[0][0]:.2f}" if run.feasible else "no plan" for run in runs)
    least = planning.least_budget(problem, certify=BOUND_SECONDS, time_limit=least_seconds).table[0]
    row = {"case": name, "budget": instance.budget.sum(), "seconds to a plan": times}
    print(row := row | {"least-budget": least["budget"], "its bound": least["budget lower bound"]}, flush=True)
    return row


if __name__ == "__main__":
    arguments = parser(__doc__, "data")
    arguments.add_argument("--least", type=float, default=5, help="seconds for the search of least-budget")
    given = arguments.parse_args()
    cases = covers.cases(given.data)
    cases |= {f"{name}, {periods} periods": covers.spread(cases[name], periods) for name, periods in SPREAD.items()}
    jobs = [(*case, given.least) for case in cases.items()]
    print_table(f"The default search, {SEEDS} seeds of up to {SECONDS} s", in_parallel(one_case, jobs, given.workers))
