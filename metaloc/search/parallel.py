"""Independent seeds of one search on several cores."""

import contextlib
import functools
import pickle
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import ComponentError, Result
from metaloc.interrupts import LONGEST_WAIT, on_ctrl_c
from metaloc.processes import Worker, notify, pack
from metaloc.registry import Registry
from metaloc.registry.in_memory import portable
from metaloc.search.running import prepare_search, run_search
from metaloc.search.watching import Watcher


def _search(
    plugins: list[Any], problem: bytes, config: dict[str, Any], seed: int, bar: bool, watcher: Watcher | None
) -> Result:
    registry = Registry(plugins)  # first, since a plugin may define the problem's class
    return run_search(pickle.loads(problem), config, registry, seed, bar, watcher=watcher)


def best_of_seeds(
    problem: Problem[Any],
    config: dict[str, Any],
    plugins: list[Any],
    seeds: range,
    bar: bool,
    watcher: Watcher | None = None,
) -> Result:
    """The best result, with the seed that repeats it. The lowest seed wins a tie. The `watcher` hears from each."""
    prepare_search(problem, config, Registry(plugins))
    packed, plugins = pack(problem), portable(plugins)
    with ThreadPoolExecutor(len(seeds)) as threads, contextlib.ExitStack() as stack:
        workers = [stack.enter_context(Worker()) for _ in seeds]

        def interrupt() -> None:
            for worker in workers:
                worker.interrupt()

        def search(worker: Worker, seed: int) -> Any:
            arguments = (plugins, packed, config, seed, bar and seed == seeds[0])
            if watcher is None:
                return worker.call(_search, *arguments, None)
            pass_on = functools.partial(watcher.pass_on, read=lambda best: best)
            return worker.call(_search, *arguments, Watcher(notify, watcher.seconds), on_message=pass_on)

        with on_ctrl_c(interrupt):
            futures = [threads.submit(search, worker, seed) for worker, seed in zip(workers, seeds, strict=True)]
            while wait(futures, timeout=LONGEST_WAIT).not_done:
                pass
            errors = [error for future in futures if (error := future.exception())]
    results = [future.result() for future in futures if not future.exception()]
    results += [error.result for error in errors if isinstance(error, ComponentError) and error.result]
    if not results:
        raise errors[0]
    sign = sign_of(problem.sense)
    best: Result = min(results, key=lambda result: (not result.feasible, sign * (result.objective or 0)))
    if errors:
        failure = ComponentError(str(errors[0]))
        failure.result, best.status, best.message = best, "error", str(failure)
        raise failure
    return best
