"""Where tasks run: local processes or a Dask cluster."""

import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, Self

from metaloc.errors import InputError, MetalocError
from metaloc.experiments.execution import Parcel, execute
from metaloc.experiments.programs.execution import ProgramParcel, execute_program
from metaloc.experiments.store import RunStore
from metaloc.experiments.tasks import Task
from metaloc.interrupts import LONGEST_WAIT
from metaloc.processes import WorkerPool, pack
from metaloc.solving.inputs import MOST_WORKERS, check_count

CONNECT_SECONDS = 15
MOST_PACKED_BYTES = 2**28
#: A cluster may grow or shrink, so its size is asked for again after this many seconds.
RECOUNT_SECONDS = 1.0


class Runner:
    """Carries out tasks in `workers` local processes, or on the Dask cluster at the address `scheduler`.

    It is a context manager. Leaving it kills what still runs, and those runs are not recorded.
    """

    def __init__(self, workers: int = 1, scheduler: str | None = None) -> None:
        self._client: Any = None
        self._packed: dict[tuple[str, str], bytes] = {}
        self._local_slots = 0 if scheduler else check_count("workers", workers, 1, MOST_WORKERS)
        self._cluster_slots, self._next_count = 1, 0.0
        self._pool = WorkerPool()
        self._executor: Executor = self._connect(scheduler) if scheduler else ThreadPoolExecutor(workers)

    def _connect(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. In the metaloc folder, run: pip install ".[cluster]"') from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error}).") from None
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown(wait=False)
        self._pool.retire()
        if self._client is not None:
            self._client.close()

    @property
    def slots(self) -> int:
        """How many tasks run at once."""
        if self._client is not None and time.monotonic() >= self._next_count:
            self._cluster_slots = max(1, sum(self._client.nthreads().values()))
            self._next_count = time.monotonic() + RECOUNT_SECONDS
        return self._local_slots or self._cluster_slots

    def _send(self, function: Callable[..., dict[str, Any]], parcel: Any) -> Future[dict[str, Any]]:
        if self._client is not None:
            return self._executor.submit(function, parcel)
        return self._executor.submit(function, parcel, self._pool)

    def _submit(self, task: Task) -> Future[dict[str, Any]]:
        if task.installation is not None and isinstance(file := task.instance.source, Path):
            call = ProgramParcel(task.config, task.installation, file.resolve(), task.seed, task.timeout, task.cutoff)
            return self._send(execute_program, call if self._client is None else call.for_another_machine())
        key = (task.instance.name, task.instance.fingerprint)
        if key not in self._packed:
            if sum(map(len, self._packed.values())) > MOST_PACKED_BYTES:
                self._packed.clear()
            self._packed[key] = pack(task.instance.load())
        parcel = Parcel(
            task.plugins,
            self._packed[key],
            task.config,
            task.seed,
            task.timeout,
            task.modules,
            task.objects[0],
            task.time_scale,
            task.cutoff,
        )
        return self._send(execute, parcel)

    def run(
        self, tasks: Iterable[Task | None], store: RunStore, in_order: bool = False, queued: int = 0
    ) -> Generator[tuple[Task, dict[str, Any]], None, None]:
        """Yield each task's record, from the store or by running it. A run is saved the moment it ends.

        Only as many tasks start as there are slots, so a caller that stops early wastes little. Up to `queued`
        more wait for a slot, so that none is idle while the caller works. If the next task depends on the records of
        earlier ones, `tasks` gives None in its place, and is asked again once another run has ended.
        """
        running: dict[Future[dict[str, Any]], tuple[int, Task]] = {}
        ready: dict[int, tuple[Task, dict[str, Any]]] = {}
        waiting, started, yielded = iter(tasks), 0, 0
        while True:
            while in_order and yielded in ready:
                yielded += 1
                yield ready.pop(yielded - 1)
            while ready and not in_order:
                yield ready.popitem()[1]
            if len(running) < self.slots + queued and (task := next(waiting, None)):
                if (record := store.get(task)) is None:
                    running[self._submit(task)] = (started, task)
                else:
                    ready[started] = (task, record)
                started += 1
            elif running:
                for future in wait(running, timeout=LONGEST_WAIT, return_when=FIRST_COMPLETED).done:
                    index, task = running.pop(future)
                    ready[index] = (task, store.put(task, _outcome(future)))
            else:
                return


def _outcome(future: Future[dict[str, Any]]) -> dict[str, Any]:
    try:
        return future.result()
    except Exception as error:  # a fault of the cluster, not of the run, so it is not recorded
        raise MetalocError(f"The cluster failed: {error!r}. Finished runs are kept; run the command again.") from error
