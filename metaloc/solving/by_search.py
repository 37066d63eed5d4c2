"""`solve`: one search, or one for each of several seeds, and then perhaps a bound."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import ComponentError, Result
from metaloc.files import Document
from metaloc.interrupts import saving_on_sigterm
from metaloc.registry import Registry
from metaloc.registry.in_memory import with_names
from metaloc.search.config import LISTED, SINGLE, limits, resolve_search
from metaloc.search.parallel import best_of_seeds
from metaloc.search.running import run_search
from metaloc.search.starts import start_file
from metaloc.solving import by_model, ideal_point, ties
from metaloc.solving.inputs import MOST_WORKERS, Instance, as_problem, check_count
from metaloc.solving.runfile import read_search
from metaloc.solving.saving import run_folder, save_run

Search = str | Path | Mapping[str, Any] | Document


def _hint_at_unused(config: dict[str, Any], registry: Registry, problem: str) -> None:
    """Loading a plugin only registers its components, which is easy to miss."""
    if not registry.requested:
        return
    used = {each["name"] for key in LISTED for each in config[key]} | {config[key]["name"] for key in SINGLE}
    offered = [
        (each, f"add_{key}" if key in LISTED else key)
        for key, kind in (LISTED | SINGLE).items()
        for each in registry.components(kind)
        if each.origin in registry.requested and each.suits(problem)
    ]
    if offered and not any(each.name in used for each, _ in offered):
        component, key = offered[0]
        log = logging.getLogger("metaloc")
        log.info("This search does not use the %s. To use it: --set %s=%s", component.title, key, component.name)


def _is_default(config: dict[str, Any], problem: Problem[Any], registry: Registry) -> bool:
    """Whether this is the problem's default search, with any limits and any start."""
    default = resolve_search([Document("default", "")], problem, registry)
    return all(config[key] == value for key, value in default.items() if key not in ("stop", "start"))


@saving_on_sigterm()
def solve(
    instance: Instance,
    search: Search = "default",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[Any] = (),
    problem: str | None = None,
    start: Any = None,
    workers: int = 1,
    certify: float | None = None,
    out: str | Path | None = None,
    progress: bool = False,
    tie_break: bool = True,
) -> Result:
    """Search one instance, and return the best feasible solution found. Ctrl-C ends the search and returns it too.

    Args:
        instance: A file, or a `Problem`.
        search: A search's name, a YAML file, or a mapping of search keys. A component may stand for its name.
        time_limit: Stop after this many seconds.
        iterations: Stop after this many iterations. Without a time limit, the same seed then gives the same result.
        seed: The seed of the run's random generator.
        overrides: Search keys that are laid over `search`. They may be dotted, as in `acceptance.rho`.
        plugins: .py files, modules, decorated components or `Problem` classes.
        problem: The problem's name, for a file that no problem recognises.
        start: A solution to begin from, as JSON data or as a file.
        workers: Run this many seeds, from `seed` up, each in its own process, and keep the best result.
        certify: After the search, give the exact solver this many seconds to find a bound.
        out: A folder for the run's files. Until the run ends, its checkpoint.json has the best solution so far.
        progress: Show a progress bar, if standard error is a terminal.
        tie_break: Let the problem choose among solutions of equal value, after the search and outside its time.

    Raises:
        InputError: The instance or a setting is wrong.
        ComponentError: A component raised an exception. The error's `result` is the best solution found before that.
    """
    plugins = list(plugins)
    search, overrides = (with_names(each, plugins) for each in (search, overrides))
    first, its_plugins = read_search(search)
    plugins = [*its_plugins, *plugins]
    seed, workers = check_count("seed", seed, 0), check_count("workers", workers, 1, MOST_WORKERS)
    registry = Registry(plugins)
    loaded = as_problem(instance, problem, registry)
    layers = [first, Document(dict(overrides or {}), "--set"), limits(time_limit, iterations)]
    if start is not None:
        is_file = isinstance(start, Path) or (isinstance(start, str) and (Path(start).suffix or Path(start).exists()))
        layers.append(Document({"start": start if is_file else {"solution": start}}, ""))
    config = resolve_search(layers, loaded, registry)
    _hint_at_unused(config, registry, loaded.name)
    if certify is not None:
        Document({"time_limit": certify}, "--certify").validate(by_model.ExactSettings)
        by_model.find_formulation(loaded, None, registry)
    starts = (start_file(layer.at("start"), loaded) for layer in reversed(layers))
    folder = run_folder(out, loaded, next(filter(None, starts), None))
    watcher = folder.watcher if folder else None

    shortened, seconds_before = ideal_point.before_search(loaded, config)

    def break_ties(result: Result) -> None:
        if tie_break and registry.tie_breaker(loaded.name):
            ties.break_ties(result, loaded, registry, may_gain=_is_default(config, loaded, registry))

    def keep(result: Result) -> None:
        result.config = config
        ideal_point.count_from_earlier(result, seconds_before)
        ideal_point.measure_again(result, loaded)
        break_ties(result)
        save_run(result, folder)

    try:
        if workers > 1:
            result = best_of_seeds(loaded, shortened, plugins, range(seed, seed + workers), progress, watcher)
        else:
            result = run_search(loaded, shortened, registry, seed, progress, watcher=watcher)
    except ComponentError as error:
        if error.result is not None:
            keep(error.result)
        raise
    keep(result)
    if certify is not None and result.status != "interrupted":
        searched = result.solution
        by_model.certify(result, loaded, certify, plugins, watcher)
        if result.solution is not searched:
            break_ties(result)
        save_run(result, folder)
    return result
