"""`solve_exact` and its kin: the caller's side of an exact solve, which keeps the time."""

import contextlib
import functools
import tempfile
import time
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, Literal

from annotated_types import Gt, Le

from metaloc.contracts.formulation import Formulation
from metaloc.contracts.problem import Problem
from metaloc.contracts.result import Result
from metaloc.errors import InputError, MetalocError, did_you_mean
from metaloc.exact.bounding import bound_without_model
from metaloc.exact.ledger import WITNESSES, Ledger
from metaloc.files import Document, Schema, keep_foreign, make_folder, write_text
from metaloc.interrupts import saving_on_sigterm
from metaloc.processes import Worker, WorkerTimeoutError, pack
from metaloc.registry import Registry
from metaloc.registry.in_memory import portable
from metaloc.search.config import limits, resolve_search
from metaloc.search.running import prepare_search, run_search
from metaloc.search.watching import Best, Watcher, watched
from metaloc.solving.ideal_point import count_from_earlier, find_ideal_point, measure_again
from metaloc.solving.inputs import Instance, as_problem, check_count
from metaloc.solving.saving import run_folder, save_run
from metaloc.solving.ties import break_ties
from metaloc.text_tables import spoken

DEFAULT_SECONDS = 600.0
#: A warm start gets this share of the default search's usual time. Where the solver runs out of time, its solutions
#: are seldom the best, so a longer search ends the solve. Neither gets more than SEARCH_SHARE of the time limit.
FIRST_SEARCH, LAST_SEARCH, SEARCH_SHARE = 0.25, 4.0, 0.1
#: An exported model begins with this comment.
EXPORT_MARK, COMMENT_SIGNS = "Exported by metaloc", {".lp": "\\", ".mps": "*"}


class ExactSettings(Schema):
    solver: Literal["highs", "cbc", "gurobi"] = "highs"
    formulation: str | None = None
    time_limit: Annotated[float, Gt(0), Le(1e9)] = DEFAULT_SECONDS
    warm_start: bool = True


def find_formulation(problem: Problem[Any], name: str | None, registry: Registry) -> type[Formulation]:
    """The formulation of this name, or the problem's first. It is checked against the instance."""
    offered = {each.name: each for each in registry.formulations() if each.problem_name == problem.name}
    if not offered:
        raise InputError(f"No plugin offers an exact model for the problem '{problem.name}'.")
    if name is not None and name not in offered:
        raise InputError(f"Unknown formulation '{name}'. {did_you_mean(name, offered)}")
    chosen = offered[name or next(iter(offered))]
    chosen.check(problem)
    return chosen


def _in_child(function: str, *arguments: Any) -> None:
    from metaloc.exact import session  # loads the solvers, which the caller's process never needs

    getattr(session, function)(*arguments)


@saving_on_sigterm()
def solve_exact(
    instance: Instance,
    *,
    solver: str = "highs",
    formulation: str | None = None,
    time_limit: float = DEFAULT_SECONDS,
    warm_start: bool = True,
    start: Any = None,
    seed: int = 0,
    plugins: Iterable[Any] = (),
    problem: str | None = None,
    out: str | Path | None = None,
    tie_break: bool = True,
    _worker: Worker | None = None,
    _watcher: Watcher | None = None,
) -> Result:
    """Solve a mixed-integer model, and return the best solution and the best bound known, however the solve ends.

    The result's status is `optimal` (proven to 1e-6), `infeasible`, `time`, `interrupted`, `error` (the solver failed)
    or `unproven` (it finished with a gap, since the numbers span too wide a range or the model was too large to build).

    Args:
        instance: A file, or a `Problem`.
        solver: `highs`, `cbc` or `gurobi`.
        formulation: The name of one of the problem's formulations. The default is its first.
        time_limit: The solver is killed after this many seconds.
        warm_start: Start from the solution of a short search, unless `start` is given.
        start: A solution to start from.
        seed: The seed of the short search.
        plugins: As for `solve`.
        problem: The problem's name, for a file that no problem recognises.
        out: A folder for the run's files.
        tie_break: As for `solve`.
    """
    given = {"solver": solver, "formulation": formulation, "time_limit": time_limit, "warm_start": warm_start}
    settings = Document(given, "exact").validate(ExactSettings)
    plugins = list(plugins)
    registry = Registry(plugins)
    loaded = as_problem(instance, problem, registry)
    chosen = find_formulation(loaded, formulation, registry)
    folder = run_folder(out, loaded)
    is_alone = _worker is None  # an experiment compares its runs, so their ideal point stays as it is
    seconds_before = find_ideal_point(loaded, settings.time_limit, _decoded(loaded, start)) if is_alone else 0.0
    prepare_search(loaded, {"exact": {"warm_start": warm_start and start is None}}, registry)

    default = Document("default", "exact")

    def search_seconds(share_of_usual: float) -> float:
        usual = resolve_search([default], loaded, registry)["stop"].get("time", {"seconds": 10})
        return float(min(SEARCH_SHARE * settings.time_limit, share_of_usual * usual["seconds"]))

    def short_search(share_of_usual: float = FIRST_SEARCH) -> Result:
        config = resolve_search([default, limits(search_seconds(share_of_usual), None)], loaded, registry)
        return run_search(loaded, config, registry, check_count("seed", seed, 0))

    bounds = chosen.improving_bounds(loaded)
    ledger = Ledger(loaded)
    ledger.started -= seconds_before
    result = ledger.result
    result.seed, result.config = seed, {"exact": settings.model_dump() | {"formulation": chosen.name}}
    result.versions |= {name: metadata.version(name) for name in ("mip", "highsbox")}
    searched = None
    watching, watcher = contextlib.ExitStack(), folder.watcher if folder else _watcher
    watching.enter_context(_watched(ledger, watcher))
    try:
        ledger.hear(("bound", chosen.quick_bound(loaded)))
        searched = short_search() if warm_start and start is None else None
        ledger.hear(("solution", searched.solution if searched else None if start is None else loaded.encode(start)))
        if searched and searched.status == "interrupted":
            raise KeyboardInterrupt
        if chosen.is_plainly_infeasible(loaded):
            ledger.said_infeasible = WITNESSES
        elif objection := bound_without_model(ledger, chosen, bounds, settings.time_limit):
            result.status = "time" if ledger.elapsed >= settings.time_limit else "unproven"
            result.message = f"The exact model was not built: {objection}."
        elif not ledger.is_proven:
            until = settings.time_limit - (search_seconds(LAST_SEARCH) if searched else 0.0)
            with Worker(silent=True) as own:
                run = functools.partial(_run_solver, ledger, plugins, chosen, until, _worker or own)
                run(settings.solver)
                if ledger.said_infeasible:
                    run("cbc" if settings.solver == "highs" else "highs")
            if searched and result.status == "time" and not (ledger.is_proven or ledger.said_infeasible):
                searched = short_search(LAST_SEARCH)
                ledger.hear(("solution", searched.solution))
                result.status = "interrupted" if searched.status == "interrupted" else result.status
        if ledger.said_infeasible and not result.feasible:
            searched = searched or short_search()
            ledger.hear(("solution", searched.solution))
    except KeyboardInterrupt:
        result.status = "interrupted"
    finally:
        watching.close()
    if ledger.close().status == "infeasible":
        result.message = f"The instance is infeasible. {searched.message if searched else ''}".strip()
    elif result.status == "unproven" and not result.message:
        result.message = "The solver ended without a proof. The instance's numbers may span too wide a range for one."
    if is_alone:
        result = _with_ideal_point_updated(result, loaded, settings, plugins, watcher)
        if tie_break:
            break_ties(result, loaded, registry, may_gain=warm_start)
    save_run(result, folder)
    return result


def _decoded(problem: Problem[Any], start: Any) -> Any:
    return None if start is None else problem.decode(problem.encode(start))


def _with_ideal_point_updated(
    result: Result, problem: Problem[Any], settings: ExactSettings, plugins: list[Any], watcher: Watcher | None
) -> Result:
    """A proof holds for the former ideal point alone, so the time that is left goes to a new one."""
    if not measure_again(result, problem) or result.status != "optimal":
        return result
    if (left := settings.time_limit - result.seconds) <= 0:
        result.status = "time"
        return result
    options: dict[str, Any] = settings.model_dump() | {"time_limit": left, "tie_break": False}
    again = solve_exact(problem, start=result.solution, seed=result.seed, plugins=plugins, _watcher=watcher, **options)
    count_from_earlier(again, result.seconds)
    again.config = result.config
    return again


def _watched(ledger: Ledger, watcher: Watcher | None) -> contextlib.AbstractContextManager[None]:
    result = ledger.result
    return watched(
        watcher,
        lambda: result.trace[-1] if result.trace else None,
        lambda point: Best(result.solution, point[-1], ledger.elapsed, result.seed),
    )


def _run_solver(
    ledger: Ledger, plugins: list[Any], chosen: type[Formulation], time_limit: float, worker: Worker, solver: str
) -> None:
    """An experiment passes a worker that it keeps between solves, to save a second on each."""
    left, packed = time_limit - ledger.elapsed, pack((ledger.problem, chosen))
    arguments = ("optimise", portable(plugins), packed, solver, ledger.result.solution, time.time() + left)
    try:
        worker.call(_in_child, *arguments, timeout=max(left, 0), on_message=ledger.hear)
        ledger.result.status = "unproven" if ledger.elapsed < 0.8 * time_limit else "time"
    except WorkerTimeoutError:
        ledger.result.status = "time"
    except InputError:
        raise
    except MetalocError as error:
        ledger.result.status, ledger.result.message = "error", f"The solver failed. {error}"


def certify(result: Result, problem: Problem[Any], seconds: float, plugins: list[Any], watcher: Watcher | None) -> None:
    """Add a bound to a search's result, and take over the solver's solution if that is better or the only one."""
    options: dict[str, Any] = {"time_limit": seconds, "warm_start": False, "tie_break": False}
    exact = solve_exact(problem, start=result.solution, plugins=plugins, _watcher=watcher, **options)
    measure_again(result, problem)  # the solver's solution may have moved the ideal point
    result.bound = exact.bound
    if exact.objective != result.objective:
        if result.objective is not None:
            found = f"The exact solver improved on the search's {spoken(result.objective)}."
            result.message = f"{result.message} {found}".strip()
        else:
            result.message = "The search found no feasible solution. This one is the exact solver's."
        result.objective, result.feasible, result.solution = exact.objective, True, exact.solution
        measure_again(result, problem)
    elif exact.status == "infeasible":
        result.status, result.message = exact.status, f"The instance is infeasible. {result.message}"
    else:
        own_words = exact.message  # without the notes on the ideal point, which the result has already
        for note in problem.update_ideal_point(problem.decode(result.solution)) if result.feasible else []:
            own_words = own_words.replace(note, "")
        result.message = f"{result.message} {'' if result.feasible else 'Exact solve: '}{own_words}".strip()


def export_model(
    instance: Instance,
    path: str | Path,
    *,
    formulation: str | None = None,
    plugins: Iterable[Any] = (),
    problem: str | None = None,
) -> None:
    """Write the whole mixed-integer model to `path`, whose ending chooses the format: .lp or .mps."""
    path, plugins = Path(path), list(plugins)
    if path.suffix not in COMMENT_SIGNS:
        raise InputError(f"{path}: a model is exported as .lp or .mps. Change the ending.")
    registry = Registry(plugins)
    loaded = as_problem(instance, problem, registry)
    packed = pack((loaded, find_formulation(loaded, formulation, registry)))
    if path.resolve() in [each.resolve() for each in loaded.input_files()]:
        raise InputError(f"{path}: this is an input. Export to another file.")
    make_folder(path.parent)
    with tempfile.TemporaryDirectory() as scratch, Worker(silent=True) as worker:
        model = Path(scratch) / f"model{path.suffix}"  # the solver's writer may not cope with the user's path
        worker.call(_in_child, "export", portable(plugins), packed, model)
        keep_foreign(path, EXPORT_MARK)
        write_text(path, f"{COMMENT_SIGNS[path.suffix]} {EXPORT_MARK}\n{model.read_text()}")
