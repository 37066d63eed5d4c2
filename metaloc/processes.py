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

#: As a request, this passes Ctrl-C on. A signal would kill a child that is still starting, and Windows has none.
_INTERRUPT = b""

_replies: IO[bytes] | None = None
_sending = threading.Lock()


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


class Worker:
    """Starts its process at the first call, and again after losing it."""

    def __init__(self, silent: bool = False) -> None:
        self._silent = silent
        self._retired = False
        self._interrupted = False
        self._process: subprocess.Popen[bytes] | None = None
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> subprocess.Popen[bytes]:
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        paths = [entry for entry in sys.path if isinstance(entry, str)]  # imports pass over any other, such as a Path
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from metaloc.processes import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if self._silent else None,
            env=one_thread | os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            # Ctrl-C goes to the parent alone, which decides. The second line says the same on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._inbox = queue.SimpleQueue()
        threading.Thread(target=_forward, args=(process.stdout, self._inbox), daemon=True).start()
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
            with contextlib.suppress(OSError):
                process.stdin.close()


class WorkerPool:
    """Lends idle workers to any thread, and makes one where none is idle. Starting one costs a second."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: list[Worker] = []
        self._retired = False
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def borrow(self) -> Iterator[Worker]:
        with self._lock:
            if self._retired:
                raise WorkerLostError("The process was stopped.")
            if not self._idle:
                self._all.append(Worker())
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


def _write(stream: IO[bytes], request: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # a dead child shows when its answer is awaited
        pickle.dump(request, stream)
        stream.flush()


def _forward(stream: IO[bytes], inbox: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(stream))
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
        os._exit(0)  # the parent is gone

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
