"""Carrying out a task. The same code serves a local thread and a thread of a Dask worker."""

import functools
import pickle
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from metaloc.contracts.problem import Problem
from metaloc.contracts.result import ComponentError
from metaloc.errors import MetalocError
from metaloc.processes import Worker, WorkerPool, WorkerTimeoutError
from metaloc.registry import Registry
from metaloc.search.running import prepare_search, run_search
from metaloc.solving.by_model import solve_exact

SET_UP_TIMEOUT = 900.0

Sources = tuple[tuple[str, bytes | None], ...]


class Parcel(NamedTuple):
    """A task with all that it needs, so that workers share no disk with the caller."""

    plugins: Sources
    problem: bytes
    config: dict[str, Any]
    seed: int
    timeout: float


#: Where this process is a Dask worker, its children outlast each task.
_CLUSTER_POOL = WorkerPool()


def execute(parcel: Parcel, pool: WorkerPool = _CLUSTER_POOL) -> dict[str, Any]:
    """Run the parcel in a child process. Returns a result's data, or a `status` and `message` where there is none."""
    try:
        with pool.borrow() as child:
            child.call(_set_up, parcel, timeout=SET_UP_TIMEOUT)
            outcome: dict[str, Any] = child.call(_run, parcel, timeout=parcel.timeout)
    except MetalocError as error:
        outcome = {"status": "timeout" if isinstance(error, WorkerTimeoutError) else "error", "message": str(error)}
    return outcome


@functools.cache
def _plugins(sources: Sources) -> tuple[list[str], Registry, object]:
    folder, names = tempfile.TemporaryDirectory(prefix="metaloc-"), []
    for index, (name, code) in enumerate(sources):
        copy = Path(folder.name, str(index), Path(name).name)
        if code is not None and not (Path(name).is_file() and Path(name).read_bytes() == code):
            copy.parent.mkdir()
            copy.write_bytes(code)
        names.append(str(copy) if copy.exists() else name)
    return names, Registry(names), folder


@functools.lru_cache(maxsize=1)
def _problem(packed: bytes) -> Problem[Any]:
    problem: Problem[Any] = pickle.loads(packed)
    return problem


_solver_process = functools.cache(lambda: Worker(silent=True))


def _set_up(parcel: Parcel) -> None:
    """Loading and compiling do not count towards the run's timeout."""
    _, registry, _ = _plugins(parcel.plugins)
    prepare_search(_problem(parcel.problem), parcel.config, registry)


def _run(parcel: Parcel) -> dict[str, Any]:
    (names, registry, _), problem = _plugins(parcel.plugins), _problem(parcel.problem)
    try:
        if "exact" in parcel.config:
            result = solve_exact(
                problem, **parcel.config["exact"], seed=parcel.seed, plugins=names, _worker=_solver_process()
            )
        else:
            result = run_search(problem, parcel.config, registry, parcel.seed)
    except ComponentError as error:
        if error.result is None:
            raise
        result = error.result
    return result.to_dict() | {"measures": problem.measures(problem.decode(result.solution)) if result.feasible else {}}
