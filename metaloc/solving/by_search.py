"""`solve`: one search, or one for each of several seeds, and then perhaps a bound."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from metaloc.contracts.result import ComponentError, Result
from metaloc.files import Document
from metaloc.interrupts import saving_on_sigterm
from metaloc.registry import Registry
from metaloc.registry.in_memory import with_names
from metaloc.search.config import LISTED, SINGLE, limits, resolve_search
from metaloc.search.parallel import best_of_seeds
from metaloc.search.running import run_search
from metaloc.search.starts import start_file
from metaloc.solving import by_model
from metaloc.solving.inputs import MOST_WORKERS, Instance, as_problem, check_count, run_folder, save_run
from metaloc.solving.runfile import read_search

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
) -> Result:
    """Search one instance, given as a file or a Problem.

    `search` is a name, a YAML file or a mapping of search keys, and `overrides` holds dotted keys such as
    `acceptance.rho`. A component may stand there in place of its name. `start` is a solution to begin from, as JSON
    data or a file. `workers` runs that many seeds, from `seed` up, and keeps the best. `certify` gives the exact solver
    that many seconds afterwards, for a bound. Ctrl-C returns the best so far. `out` is a folder for the run's files.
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

    try:
        if workers > 1:
            result = best_of_seeds(loaded, config, plugins, range(seed, seed + workers), progress)
        else:
            result = run_search(loaded, config, registry, seed, progress)
    except ComponentError as error:
        if error.result is not None:
            save_run(error.result, loaded, folder)
        raise
    save_run(result, loaded, folder)
    if certify is not None and result.status != "interrupted":
        by_model.certify(result, loaded, certify, plugins)
        save_run(result, loaded, folder)
    return result
