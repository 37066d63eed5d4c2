"""How long a plan's reasons, cuts and files take on public data, and a check of the reasons by full evaluations."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import metaloc
from common import in_parallel, parser, print_table
from metaloc_mcflp import MCFLP, Future, Standard, cost_of_choosing, plan_reasons, service_cuts
from metaloc_mcflp.model.access import lowest_access
from metaloc_mcflp.reasons.changes import Neighbours

#: name: the scenario, and how it is changed.
CASES = {
    "newport": ("newport/prepared/scenario.yaml", ""),
    "devon": ("devon/scenario.yaml", ""),
    "upgrade": ("new-york/upgrade.yaml", ""),
    "expand": ("new-york/expand.yaml", ""),
    "restructure": ("new-york/restructure.yaml", ""),
    "upgrade-nearest": ("new-york/upgrade.yaml", "nearest"),
    "expand-nearest": ("new-york/expand.yaml", "nearest"),
    "expand-aims": ("new-york/expand.yaml", "aims"),
}
STEPS_OF_SHARES, GROWTHS = 10, (0.9, 1.0, 1.2)


def problem_and_plan(path, change):
    """The plan is the stored one, if there is one."""
    problem, stored = metaloc.load(path), path.with_name(f"{path.stem}-plan.json")
    instance = problem.instance
    plan = problem.read_solution(stored) if stored.exists() else problem.decode(metaloc.solve(problem).solution)
    if change == "nearest":
        shares = instance.reach.sparse()
        shares.data = np.round(shares.data * STEPS_OF_SHARES) / STEPS_OF_SHARES
        instance = instance.with_changes(attractiveness=shares, overlap="nearest")
    if change == "aims":  # three futures, and a standard that the plan only just meets
        standard = Standard(1.0, service=0, first=instance.periods - 1)
        standard = standard._replace(share=0.999 * lowest_access(instance, standard, plan)[0])
        futures = tuple(Future(f"× {growth}", demand=growth * instance.demand) for growth in GROWTHS)
        instance = instance.with_changes(futures=futures, standards=(standard,))
    return MCFLP(instance), plan


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), round(time.process_time() - start, 2)


def largest_error(problem, plan, reasons, count):
    """Random swaps of a step for an option, valued from nothing, as a share of the plan's objective.

    Half of the options are neighbours of the step's site. No swap may beat the best that is given for its step or its
    candidate, and the best substitute itself must lose what is given.
    """
    rng, neighbours = np.random.default_rng(0), Neighbours(problem.instance, plan)
    objective, ids, errors = problem.evaluate(plan).objective, problem.instance.labels.site_ids, [0.0]
    ways_in = {each["site"]: each["objective_lost"] for each in reasons.passed_over}
    replaceable = [index for index, step in enumerate(reasons.steps) if step["substitute"]]
    for index in rng.choice(replaceable, count) if replaceable else ():
        step, best = neighbours.steps[index], reasons.steps[index]["substitute"]
        without, options = neighbours.without(step), neighbours.substitutes(step)
        value = problem.evaluate(neighbours.changed(without | {ids.index(best["site"]): best["levels"]}))
        errors.append(abs(objective - value.objective - best["objective_lost"]) + value.violation)
        near = np.flatnonzero(np.isin(options.site, problem.neighbours(step.site)[:10]))
        for at in (rng.integers(len(options.site)), *rng.permutation(near)[:1]):
            value = problem.evaluate(neighbours.changed(without | {options.site[at]: options.row[at]}))
            if value.feasible:
                least = max(best["objective_lost"], ways_in.get(ids[options.site[at]], -np.inf))
                errors.append(least - (objective - value.objective))
    return max(errors) / objective


def run(name, data, checks):
    problem, plan = problem_and_plan(data / CASES[name][0], CASES[name][1])
    plan_reasons(problem, plan)  # it compiles or loads the kernels
    problem = MCFLP(problem.instance)
    reasons, seconds = timed(plan_reasons, problem, plan)
    row = {"case": name, "steps": len(reasons.steps), "candidates": len(reasons.passed_over), "reasons s": seconds}
    if reasons.passed_over:
        row["one candidate s"] = timed(cost_of_choosing, problem, plan, reasons.passed_over[0]["site"])[1]
    row["cuts s"] = timed(service_cuts, MCFLP(problem.instance), plan)[1]
    with tempfile.TemporaryDirectory() as folder:
        row["all files s"] = timed(MCFLP(problem.instance).export, plan, Path(folder))[1]
        row["workbook MB"] = round(Path(folder, "plan.xlsx").stat().st_size / 1e6, 2)
    row["peak MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return row | {"largest error": f"{largest_error(problem, plan, reasons, checks):.0e}"}


def main():
    arguments = parser(__doc__, "data")
    arguments.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    arguments.add_argument("--checks", type=int, default=100, help="steps drawn for the check, in each case")
    arguments = arguments.parse_args()
    jobs = [(name, arguments.data, arguments.checks) for name in arguments.cases]
    print_table("The reasons for a plan, in CPU seconds", in_parallel(run, jobs, arguments.workers, fresh=True))


if __name__ == "__main__":
    main()
