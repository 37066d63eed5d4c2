import queue
import subprocess
import sys
import time
from concurrent.futures import Future
from pathlib import Path

import pytest

import metaloc
import toy
from metaloc.processes import Worker, WorkerTimeoutError


def test_a_path_object_in_the_import_path_does_not_stop_the_workers(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [Path(tmp_path), *sys.path])
    assert metaloc.solve(toy.Walk(), workers=2, plugins=["toy"], iterations=3).iterations == 3


def test_a_call_outlasts_several_short_waits_and_still_times_out():
    with Worker() as worker:
        assert worker.call(time.sleep, 0.6) is None
        with pytest.raises(WorkerTimeoutError):
            worker.call(time.sleep, 600, timeout=0.6)


def test_nothing_waits_for_workers_without_a_time_out(monkeypatch):
    """On Windows, Ctrl-C would not end such a wait."""
    timeouts, exception = [], Future.exception

    class Inbox(queue.SimpleQueue):
        def get(self, block=True, timeout=None):
            timeouts.append(timeout)
            return super().get(block, timeout)

    def exception_of_a_finished_one(future):
        assert future.done()
        return exception(future)

    monkeypatch.setattr(
        "metaloc.processes.workers.queue", type("queue", (), {"SimpleQueue": Inbox, "Empty": queue.Empty})
    )
    monkeypatch.setattr(Future, "exception", exception_of_a_finished_one)
    metaloc.solve(toy.Walk(), workers=2, plugins=["toy"], iterations=3)
    assert timeouts and all(timeout is not None and timeout < 1 for timeout in timeouts)


def test_on_windows_a_worker_gets_a_process_group_of_its_own(monkeypatch):
    flags, popen = [], subprocess.Popen

    def noting(*arguments, creationflags, **options):
        flags.append(creationflags)
        return popen(*arguments, **options)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", noting)
    with Worker() as worker:
        assert (worker.call(abs, -1), flags) == (1, [512])
