"""One search from start to Result, whatever ends it."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import ComponentError, Result
from metaloc.errors import MetalocError
from metaloc.files import Document
from metaloc.interrupts import on_ctrl_c
from metaloc.registry import Registry
from metaloc.search.compatibility import with_later_keys
from metaloc.search.config import resolve_search
from metaloc.search.context import CLAIM_TOLERANCE, Context, Outcome, Scored, is_better
from metaloc.search.loop import IteratedLocalSearch
from metaloc.search.steps import Neighbourhood, Operator, Step
from metaloc.search.watching import Best, Watcher, watched


def prepare_search(problem: Problem[Any], config: dict[str, Any], registry: Registry) -> None:
    """Compile ahead of a run: once for several workers, or outside a run's timeout. It may be an exact solve."""
    with contextlib.suppress(MetalocError):  # the run itself reports that
        if "program" in config:
            return
        if "exact" not in config:
            prepared(problem, config, registry, np.random.default_rng(0))
        elif config["exact"]["warm_start"]:
            default = resolve_search([Document("default", "exact")], problem, registry)
            prepared(problem, default, registry, np.random.default_rng(0))
        else:
            problem.prepare({})


def prepared(
    problem: Problem[Any], config: dict[str, Any], registry: Registry, rng: np.random.Generator
) -> tuple[IteratedLocalSearch, Context[Any]]:
    """A resolved search and its context, with everything compiled and the clock just started."""
    config = with_later_keys(config)
    search = IteratedLocalSearch(config, registry.for_instances(problem), problem.name, problem.implied_neighbourhoods)
    problem.prepare(config["evaluation"] | ({} if config["compiled"] else {"compiled": False}))
    context = Context(problem, rng, config["penalty"])
    context.verify = context.checks_every_claim = config["verify"]
    context.compiled = config["compiled"]
    search.prepare(context)
    return search, context


@contextlib.contextmanager
def _cut_short(context: Context[Any], cutoff: float | None, by_cpu: bool) -> Iterator[threading.Event]:
    """End the search after these seconds. A lower time limit would not do, since schedules follow that."""
    is_cut, is_over = threading.Event(), threading.Event()

    def watch(seconds: float) -> None:
        while (left := seconds - (context.cpu_seconds if by_cpu else context.elapsed)) > 0:
            if is_over.wait(left):
                return
        is_cut.set()
        context.interrupted = True

    if cutoff is not None:
        threading.Thread(target=watch, args=(cutoff,), daemon=True).start()
    try:
        yield is_cut
    finally:
        is_over.set()


def run_search(
    problem: Problem[Any],
    config: dict[str, Any],
    registry: Registry,
    seed: int,
    bar: bool = False,
    time_scale: float = 1.0,
    watcher: Watcher | None = None,
    cutoff: float | None = None,
) -> Result:
    """Run a resolved configuration. The `watcher` gets its best solution now and then.

    After `cutoff` seconds, on the clock of its time limit, the search ends with the status `capped`.
    """
    shown = {"observers": [*config["observers"], {"name": "progress_bar"}]} if bar else {}
    start = problem.decode(config["start"]["solution"]) if config.get("start") else None
    search, context = prepared(problem, config | shown, registry, np.random.default_rng(seed))
    context.time_scale = time_scale

    def result(status: str) -> Result:
        return _result(search, context, status, seed, config)

    def as_best(scored: Scored) -> Best:
        return Best(problem.encode(scored.solution), float(scored.objective), context.elapsed, seed)

    try:
        with (
            _cut_short(context, cutoff, by_cpu="cpu_time" in config["stop"]) as is_cut,
            on_ctrl_c(lambda: setattr(context, "interrupted", True)),
            watched(watcher, context.best_or_offered, as_best),
        ):
            try:
                search.run(context, start)
            finally:
                for observer in search.observers:
                    observer.close()
    except KeyboardInterrupt:
        context.interrupted = True
    except ComponentError as error:
        error.result = result("error")
        error.result.message = str(error)
        raise
    if is_cut.is_set():
        return result("capped")
    return result("interrupted" if context.interrupted else search.stopped_by)


def _result(
    search: IteratedLocalSearch, context: Context[Any], status: str, seed: int, config: dict[str, Any]
) -> Result:
    problem = context.problem
    found = context.best or context.least_violating
    exact = None if found is None else problem.evaluate(found.solution)
    result = Result(problem.name, problem.sense, problem.source, None, False, None, context.elapsed, status)
    if found is None or exact is None:
        result.message = "No feasible solution was found: the search ended before it had any solution."
    elif exact.feasible:
        result.objective, result.feasible, result.solution = (
            float(exact.objective),
            True,
            problem.encode(found.solution),
        )
    else:
        result.message = f"No feasible solution was found. {problem.explain(found.solution)}"
    if (
        status == "target"
        and found
        and exact
        and is_better(found.cost, context.sign * exact.objective, CLAIM_TOLERANCE)
    ):
        result.message = f"The target was reached only by the problem's estimate, {found.objective:.12g}."
    result.message = " ".join(
        filter(
            None, [result.message, _idle_neighbourhoods(search, problem), *(step.false_claim for step in search.steps)]
        )
    )
    result.iterations, result.evaluations, result.seed = context.iteration, context.evaluations, seed
    result.config = config
    result.trace = [list(point) for point in context.trace]
    result.components = list(map(_statistics, [*search.steps, *search.neighbourhoods]))
    result.components += [_statistics(step) | {"kind": "kick"} for step in search.kicks]
    result.cpu_seconds, result.measures = context.cpu_seconds, context.measures
    result.weights = search.operators.course_of_weights()
    return result


def _idle_neighbourhoods(search: IteratedLocalSearch, problem: Problem[Any]) -> str:
    """A sentence, if the search lists neighbourhoods that none of its components can use."""
    if search.takes_neighbourhoods or not search.neighbourhoods:
        return ""
    name = problem.neighbourhood_trial["perturbations"]["name"] if problem.neighbourhood_trial else "iterated_descent"
    return f"No component of this search takes neighbourhoods, so they were not used. Add the perturbation `{name}`."


def _statistics(step: Step) -> dict[str, Any]:
    row = {key: getattr(step.component, key) for key in ("kind", "name", "origin")}
    row |= {"calls": step.calls, "improvements": step.improvements, "seconds": step.seconds}
    if isinstance(step, Operator):
        row["improvements"] = step.outcomes[Outcome.BEST] + step.outcomes[Outcome.BETTER]
        row |= {outcome.value: count for outcome, count in step.outcomes.items()}
    if isinstance(step, Neighbourhood):
        row |= {"calls": step.tries, "improvements": step.gains}
        row |= {"tries": step.tries, "acceptances": step.acceptances, "gains": step.gains}
    return row
