"""The default search at its default limit against proven optima, on random towns of up to 20 sites."""

import metaloc
from common import in_parallel, parser, print_table, solve_for
from metaloc_mcflp.planning.searching import with_bests
from metaloc_mcflp.presets import default_seconds
from metaloc_mcflp.problem import Auxiliary
from random_towns import town

SEEDS = 3
#: A run within this share of the best value has reached it.
TIE = 1e-6


def one_town(number, proof_seconds):
    """Its kinds, whether HiGHS proved the best plan, and each seed's gap in percent. None if no plan is known."""
    instance = town(number)
    if instance.aim == "regret":  # a best that no plan beats is never raised, so all runs have the same objective
        instance = with_bests(instance, [1.05 * best for best in Auxiliary(instance).bests])
    problem, seconds = Auxiliary(instance), default_seconds(instance)
    start = solve_for(problem, seconds / 4, SEEDS).solution
    exact = metaloc.solve_exact(problem, time_limit=proof_seconds, warm_start=False, start=start)
    is_proven = exact.status == "optimal"
    target = exact.objective * (1 - TIE / 10) if is_proven else None
    values = [solve_for(problem, seconds, seed, target=target).objective for seed in range(SEEDS)]
    if not (known := [value for value in (exact.objective, *values) if value is not None]):
        return None
    gaps = [100.0 if value is None else 100 * (1 - value / max(known)) if max(known) else 0.0 for value in values]
    kinds = {"a standard": instance.standards, "futures": instance.futures, "neither": instance.is_plain}
    kinds |= {"closing": instance.closing_cost is not None, "no capacities": (instance.capacity == float("inf")).all()}
    if max(gaps) > 100 * TIE:
        print(f"Town {number}{', proven' * is_proven}: {', '.join(f'{gap:.3f}%' for gap in gaps)}", flush=True)
    return ["all", *(kind for kind, has in kinds.items() if has)], is_proven, gaps


def summary(name, towns):
    gaps = [gap for _, _, own in towns for gap in own]
    reached = sum(gap <= 100 * TIE for gap in gaps)
    return {
        "with": name,
        "towns": len(towns),
        "runs at the best %": 100 * reached / len(gaps),
        "worst gap %": max(gaps),
    }


def main():
    arguments = parser(__doc__)
    arguments.add_argument("--first", type=int, default=4000, help="the number of the first town")
    arguments.add_argument("--towns", type=int, default=210)
    arguments.add_argument("--proof", type=float, default=5, help="seconds for HiGHS on each")
    given = arguments.parse_args()
    jobs = [(number, given.proof) for number in range(given.first, given.first + given.towns)]
    found = list(filter(None, in_parallel(one_town, jobs, given.workers)))
    proven, others = ([each for each in found if each[1] == is_proven] for is_proven in (True, False))
    kinds = dict.fromkeys(kind for own, _, _ in proven for kind in own)
    table = [summary(kind, [each for each in proven if kind in each[0]]) for kind in kinds]
    print_table(f"{SEEDS} seeds on each town", table + ([summary("no proof in time", others)] if others else []))


if __name__ == "__main__":
    main()
