"""`solve_exact` and its kin: the caller's side of an exact solve, which keeps the time."""

import contextlib
import pickle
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
from metaloc.exact.ledger import Ledger
from metaloc.files import Document, Schema, make_folder, write_text
from metaloc.processes import Worker, WorkerTimeoutError
from metaloc.registry import Registry
from metaloc.search.config import limits, resolve_search
from metaloc.search.running import prepare_search, run_search
from metaloc.solving.inputs import Instance, as_problem, check_count, save_run

DEFAULT_SECONDS = 600.0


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
    _worker: Worker | None = None,
) -> Result:
    """Solve a mixed-integer model, starting from `start` or, with `warm_start`, from a short search's solution.

    The status is `optimal` (proven to 1e-6), `infeasible`, `time`, `interrupted`, `error` (the solver failed) or
    `unproven` (it finished with a gap, from rounding or because the model was too large to build). The best solution
    and bound known are returned in every case.
    """
    given = {"solver": solver, "formulation": formulation, "time_limit": time_limit, "warm_start": warm_start}
    settings = Document(given, "exact").validate(ExactSettings)
    plugins = list(plugins)
    registry = Registry(plugins)
    loaded = as_problem(instance, problem, registry)
    chosen = find_formulation(loaded, formulation, registry)
    if out is not None:
        make_folder(Path(out))
    prepare_search(loaded, {"exact": {"warm_start": warm_start and start is None}}, registry)

    default = Document("default", "exact")

    def short_search() -> Result:
        usual = resolve_search([default], loaded, registry)["stop"].get("time", {"seconds": 10})
        limit = limits(min(settings.time_limit / 10, usual["seconds"] / 4), None)
        config = resolve_search([default, limit], loaded, registry)
        return run_search(loaded, config, registry, check_count("seed", seed, 0))

    bounds = chosen.improving_bounds(loaded)
    ledger = Ledger(loaded)
    result = ledger.result
    result.seed, result.config = seed, {"exact": settings.model_dump() | {"formulation": chosen.name}}
    result.versions |= {name: metadata.version(name) for name in ("mip", "highsbox")}
    try:
        ledger.hear(("bound", chosen.quick_bound(loaded)))
        searched = short_search() if warm_start and start is None else None
        ledger.hear(("solution", searched.solution if searched else None if start is None else loaded.encode(start)))
        if searched and searched.status == "interrupted":
            raise KeyboardInterrupt
        if objection := bound_without_model(ledger, chosen, bounds, settings.time_limit):
            result.status = "time" if ledger.elapsed >= settings.time_limit else "unproven"
            result.message = f"The exact model was not built: {objection}."
        elif not ledger.is_proven:
            _run_solver(ledger, plugins, pickle.dumps((loaded, chosen)), settings, _worker)
    except KeyboardInterrupt:
        result.status = "interrupted"
    if ledger.close().status == "infeasible":
        result.message = f"The instance is infeasible. {(searched or short_search()).message}"
    save_run(result, loaded, out)
    return result


def _run_solver(
    ledger: Ledger, plugins: list[Any], packed: bytes, settings: ExactSettings, kept: Worker | None
) -> None:
    """An experiment passes a process that it keeps between solves, to save a second on each."""
    left = settings.time_limit - ledger.elapsed
    arguments = ("optimise", plugins, packed, settings.solver, ledger.result.solution, time.time() + left)
    try:
        with Worker(silent=True) as own, contextlib.suppress(WorkerTimeoutError):
            (kept or own).call(_in_child, *arguments, timeout=max(left, 0), on_message=ledger.hear)
            ledger.result.status = "unproven" if ledger.elapsed < 0.8 * settings.time_limit else "time"
    except InputError:
        raise
    except MetalocError as error:
        ledger.result.status, ledger.result.message = "error", f"The solver failed. {error}"


def certify(result: Result, problem: Problem[Any], seconds: float, plugins: list[Any]) -> None:
    """Add a bound to a search's result, and take over the solver's solution if that is better or the only one."""
    exact = solve_exact(problem, time_limit=seconds, warm_start=False, start=result.solution, plugins=plugins)
    result.bound = exact.bound
    if exact.objective != result.objective:
        if result.feasible:
            result.message = f"The exact solver improved on the search's {result.objective:.12g}."
        else:
            result.message = "The search found no feasible solution. This one is the exact solver's."
        result.objective, result.feasible, result.solution = exact.objective, True, exact.solution
    elif exact.status == "infeasible":
        result.status, result.message = exact.status, f"The instance is infeasible. {result.message}"
    else:
        result.message = exact.message if result.feasible else f"{result.message} Exact solve: {exact.message}"


def export_model(
    instance: Instance,
    path: str | Path,
    *,
    formulation: str | None = None,
    plugins: Iterable[Any] = (),
    problem: str | None = None,
) -> None:
    """Write the whole model as .lp or .mps."""
    path, plugins = Path(path), list(plugins)
    if path.suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is exported as .lp or .mps. Change the ending.")
    registry = Registry(plugins)
    loaded = as_problem(instance, problem, registry)
    packed = pickle.dumps((loaded, find_formulation(loaded, formulation, registry)))
    make_folder(path.parent)
    with tempfile.TemporaryDirectory() as folder, Worker(silent=True) as worker:
        draft = Path(folder) / f"model{path.suffix}"
        worker.call(_in_child, "export", plugins, packed, draft)
        write_text(path, draft.read_text())
