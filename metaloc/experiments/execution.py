"""Carrying out a task. The same code serves a local thread and a thread of a Dask worker."""

import functools
import pickle
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import ComponentError
from metaloc.errors import MetalocError
from metaloc.experiments.tasks import Modules, Sources
from metaloc.processes import Worker, WorkerLostError, WorkerPool, WorkerTimeoutError
from metaloc.registry import Registry
from metaloc.registry.components import CALL_ARGUMENTS
from metaloc.search.running import prepare_search, run_search
from metaloc.solving.by_model import solve_exact

SET_UP_TIMEOUT = 900.0
#: A process may be killed from outside, so a run counts as failed only once it has died this often.
ATTEMPTS = 3


class Parcel(NamedTuple):
    """A task with all that it needs, so that workers share no disk with the caller."""

    plugins: Sources
    problem: bytes
    config: dict[str, Any]
    seed: int
    timeout: float
    modules: Modules
    objects: bytes
    time_scale: float
    cutoff: float | None = None


#: Where this process is a Dask worker, its children outlast each task.
_CLUSTER_POOL = WorkerPool()


def execute(parcel: Parcel, pool: WorkerPool = _CLUSTER_POOL) -> dict[str, Any]:
    """Run the parcel in a child process. Returns a result's data, or a `status` and `message` where there is none."""
    for _ in range(ATTEMPTS):
        try:
            with pool.borrow(_import_components) as child:
                child.call(_set_up, parcel, timeout=SET_UP_TIMEOUT)
                outcome: dict[str, Any] = child.call(_run, parcel, timeout=parcel.timeout)
                return outcome
        except WorkerTimeoutError as error:
            return {"status": "timeout", "message": str(error)}
        except WorkerLostError as error:
            death = str(error)
        except MetalocError as error:
            return {"status": "error", "message": str(error)}
    return {"status": "error", "message": f"{death} The run was tried {ATTEMPTS} times."}


def _import_components() -> None:
    registry = Registry()
    registry.problems()
    for kind in CALL_ARGUMENTS:
        registry.components(kind)


@functools.cache
def _plugins(sources: Sources, modules: Modules, objects: bytes) -> tuple[list[Any], Registry, object]:
    """A plugin file is loaded from a copy, unless it and the modules beside it are here as the caller read them."""
    folder, names = tempfile.TemporaryDirectory(prefix="metaloc-"), []
    for index, (name, code) in enumerate(sources):
        files = {} if code is None else {Path(name).name: code}
        files |= {file: content for plugin, file, content in modules if plugin == name}
        home = Path(name).parent
        if all((home / file).is_file() and (home / file).read_bytes() == files[file] for file in files):
            names.append(name)
            continue
        home = Path(folder.name, str(index))
        for file, content in files.items():
            (home / file).parent.mkdir(parents=True, exist_ok=True)
            (home / file).write_bytes(content)
        names.append(str(home / Path(name).name))
    registry = Registry(names)  # first, since the objects may refer to what the files define
    if not objects:
        return names, registry, folder
    plugins = names + pickle.loads(objects)
    return plugins, Registry(plugins), folder


@functools.lru_cache(maxsize=1)
def _problem(packed: bytes) -> Problem[Any]:
    problem: Problem[Any] = pickle.loads(packed)
    return problem


_solver_process = functools.cache(lambda: Worker(silent=True))


def _set_up(parcel: Parcel) -> None:
    """Loading and compiling do not count towards the run's timeout."""
    _, registry, _ = _plugins(parcel.plugins, parcel.modules, parcel.objects)
    prepare_search(_problem(parcel.problem), parcel.config, registry)


def _run(parcel: Parcel) -> dict[str, Any]:
    (names, registry, _), problem = _plugins(parcel.plugins, parcel.modules, parcel.objects), _problem(parcel.problem)
    try:
        if "exact" in parcel.config:
            result = solve_exact(
                problem, **parcel.config["exact"], seed=parcel.seed, plugins=names, _worker=_solver_process()
            )
        else:
            result = run_search(
                problem, parcel.config, registry, parcel.seed, time_scale=parcel.time_scale, cutoff=parcel.cutoff
            )
    except ComponentError as error:
        if error.result is None:
            raise
        result = error.result
    try:
        result.measures |= problem.measures(problem.decode(result.solution)) if result.feasible else {}
    except Exception as error:  # the run counts as failed, but its solution is stored
        result.status, result.message = "error", f"The problem's measures failed: {type(error).__name__}: {error}"
    return result.to_dict()
