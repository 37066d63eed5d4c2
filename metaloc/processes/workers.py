"""A child process that runs one call at a time, can be killed, and never outlives its parent.

multiprocessing will not do: Dask's workers may not use it, and it runs the user's script again in the child.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import IO, Any, Self

from metaloc.errors import InputError, MetalocError, describe_os_error
from metaloc.interrupts import ENDING_SIGNALS, LONGEST_WAIT, relay
from metaloc.processes.starting import Copy, Template, start_python

#: As a request, this passes Ctrl-C on. A signal would kill a child that is still starting, and Windows has none.
_INTERRUPT = b""

_replies: IO[bytes] | None = None
_sending = threading.Lock()
#: In the child: the leaders of the process groups that must end with it.
_groups: set[int] = set()


class WorkerLostError(MetalocError):
    """The child died during a call."""


class WorkerTimeoutError(WorkerLostError):
    """The call ran past its time, and the child was killed."""


def pack(content: Any) -> bytes:
    """For a child. Classes and functions that it could not import, such as a notebook's, travel with their code."""
    import cloudpickle

    try:
        packed: bytes = cloudpickle.dumps(content)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"The problem or a component cannot be sent to another process: {error}. "
            "Create such things inside the component, not beside it."
        ) from None
    return packed


def end_group(leader: int) -> None:
    """Kill a process that leads a group, and all that it has started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        return
    with contextlib.suppress(ProcessLookupError, PermissionError):  # macOS gives the second for ended processes
        os.killpg(leader, signal.SIGKILL)


class Worker:
    """Starts its process at the first call, and again after losing it."""

    def __init__(self, silent: bool = False, template: Template | None = None) -> None:
        self._silent, self._template = silent, template
        self._retired = False
        self._interrupted = False
        self._process: subprocess.Popen[bytes] | Copy | None = None
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        #: The child's `_groups`, as it last reported them.
        self._groups: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> subprocess.Popen[bytes] | Copy:
        copy = self._template.copy() if self._template else None
        process = copy or start_python("from metaloc.processes import serve; serve()", self._silent)
        self._inbox = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(process.stdout, self._inbox, self._groups), daemon=True).start()
        return process

    def call(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        timeout: float | None = None,
        on_message: Callable[[Any], object] = lambda message: None,
    ) -> Any:
        """Run `function(*arguments)` in the child. What it passes to `notify` reaches `on_message`."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        request = pack((function, arguments))
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = self._start()
        process = self._process
        if self._retired or process is None or process.stdin is None:
            self.close()
            raise WorkerLostError("The process was stopped.")
        _write(process.stdin, request)
        if self._interrupted:
            _write(process.stdin, _INTERRUPT)
        while True:
            try:
                kind, value = self._inbox.get(timeout=min(LONGEST_WAIT, max(0, deadline - time.monotonic())))
            except queue.Empty:
                if time.monotonic() < deadline:
                    continue
                self.close()
                raise WorkerTimeoutError(f"No answer after {timeout:g} s, so the process was killed.") from None
            if kind == "message":
                on_message(value)
            elif kind == "interrupt":
                _write(process.stdin, _INTERRUPT)
            elif kind == "result":
                return value
            elif kind == "error":
                raise value
            else:
                self.close()
                raise WorkerLostError(f"The process died with status {process.returncode}.")

    def interrupt(self) -> None:
        """Pass Ctrl-C on, to the current call and any later one. A signal handler may do this."""
        self._interrupted = True
        self._inbox.put(("interrupt", None))

    def retire(self) -> None:
        """Close for good, even if another thread is about to call."""
        self._retired = True
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None and process.stdin is not None:
            process.kill()
            process.wait()
            while self._groups:
                end_group(self._groups.pop())
            with contextlib.suppress(OSError):
                process.stdin.close()


class WorkerPool:
    """Lends idle workers to any thread, and makes one where none is idle. Starting one costs a second."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        self._retired = False
        self._lock = threading.Lock()
        self._template: Template | None = None

    def _new_worker(self, prepare: Callable[[], object] | None) -> Worker:
        """As long as each has a core of its own, workers start quickly enough by themselves."""
        if prepare is None or sys.platform != "linux" or len(self._all) <= len(os.sched_getaffinity(0)):
            return Worker()
        self._template = self._template or Template(prepare, serve)
        return Worker(template=self._template)

    @contextlib.contextmanager
    def borrow(self, prepare: Callable[[], object] | None = None) -> Iterator[Worker]:
        """`prepare` imports what the worker will need, so that many workers can share that work."""
        with self._lock:
            if self._retired:
                raise WorkerLostError("The process was stopped.")
            if not self._idle:
                self._all.append(self._new_worker(prepare))
                self._idle.append(self._all[-1])
            worker = self._idle.pop()
        try:
            yield worker
        finally:
            self._idle.append(worker)

    def retire(self) -> None:
        """Kill every worker, busy or not, and lend no more."""
        with self._lock:
            self._retired = True
        for worker in self._all:
            worker.retire()
        if self._template:
            self._template.close()


def _write(stream: IO[bytes], request: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # a dead child shows when its answer is awaited
        pickle.dump(request, stream)
        stream.flush()


def _forward(stream: IO[bytes], inbox: queue.SimpleQueue[tuple[str, Any]], groups: list[int]) -> None:
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            kind, value = pickle.load(stream)
            if kind == "groups":
                groups[:] = value
            else:
                inbox.put((kind, value))
    inbox.put(("closed", None))


def _send(kind: str, value: Any) -> None:
    if _replies is not None:
        data = pickle.dumps((kind, value))
        with _sending:
            _replies.write(data)
            _replies.flush()


def notify(message: Any) -> None:
    """In the child: send an interim message to the caller."""
    _send("message", message)


@contextlib.contextmanager
def owning_group(leader: int) -> Iterator[None]:
    """In the child: meanwhile, this process group is killed if the child is, or if the parent dies."""
    _groups.add(leader)
    _send("groups", list(_groups))
    try:
        yield
    finally:
        _groups.remove(leader)
        _send("groups", list(_groups))


def serve() -> None:
    """The child's main loop."""
    global _replies
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers and plugins print, which must not reach the channel
    # On Windows, loading a library such as NumPy hangs while another thread reads the standard input.
    channel = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # A batch scheduler signals every process of a job. The parent decides, and we end with it.
    for number in (signal.SIGINT, *ENDING_SIGNALS):
        signal.signal(number, signal.SIG_IGN)
    relay.is_in_use = True
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                if (request := pickle.load(channel)) == _INTERRUPT:
                    relay.request()
                else:
                    requests.put(request)
        for leader in list(_groups):  # the parent is gone
            end_group(leader)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request = requests.get()
        try:
            function, arguments = pickle.loads(request)
            _send("result", function(*arguments))
        except MetalocError as error:
            _send("error", error)
        except OSError as error:
            _send("error", MetalocError(describe_os_error(error)))
        except Exception:
            _send("error", MetalocError(traceback.format_exc()))
