"""Two ways to start a child: as a new interpreter, or as a copy of one that has already imported everything.

Importing takes more than a second of CPU time. With many more workers than cores, copies save most of that.
"""

import contextlib
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, NoReturn

#: A process id or an exit status is sent as this many bytes.
NUMBER_BYTES = 8


def start_python(code: str, silent: bool = False, channel: socket.socket | None = None) -> subprocess.Popen[bytes]:
    """Its standard input and output are pipes, or else its standard input is the `channel`."""
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    paths = [entry for entry in sys.path if isinstance(entry, str)]  # imports pass over any other, such as a Path
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE if channel is None else channel.fileno(),
        stdout=subprocess.PIPE if channel is None else subprocess.DEVNULL,
        stderr=subprocess.DEVNULL if silent else None,
        env=one_thread | os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        # Ctrl-C goes to the parent alone, which decides. `creationflags` does the same on Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class Copy:
    """Stands in for a `Popen`. The process is no child of ours, so its id and its exit status come through a pipe."""

    def __init__(self, requests: int, replies: int, news: int) -> None:
        self.stdin: IO[bytes] = os.fdopen(requests, "wb")
        self.stdout: IO[bytes] = os.fdopen(replies, "rb")
        self._news, self._reading = os.fdopen(news, "rb", buffering=0), threading.Lock()
        self.returncode: int | None = None
        self.pid = self._next_number()

    def _next_number(self) -> int | None:
        data = self._news.read(NUMBER_BYTES)
        return int.from_bytes(data, signed=True) if data else None

    def wait(self) -> int:
        with self._reading:
            if self.returncode is None:
                status = self._next_number()
                self.returncode = -signal.SIGKILL if status is None else status
                self._news.close()
        return self.returncode

    def poll(self) -> int | None:
        with self._reading:
            if self.returncode is not None:
                return self.returncode
            news = select.poll()
            news.register(self._news)
            has_ended = bool(news.poll(0))
        return self.wait() if has_ended else None

    def kill(self) -> None:
        if self.pid is not None and self.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


class Template:
    """A process that calls `prepare` once, and then makes copies of itself, each of which calls `main`. For Linux."""

    def __init__(self, prepare: Callable[[], object], main: Callable[[], object]) -> None:
        self._channel, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._process = start_python(f"from {__name__} import make_copies; make_copies()", channel=theirs)
        self._channel.send(pickle.dumps((prepare, main)))

    def copy(self) -> Copy | None:
        """None if the template has ended."""
        (their_input, requests), (replies, their_output), (news, their_news) = os.pipe(), os.pipe(), os.pipe()
        with contextlib.suppress(OSError):
            socket.send_fds(self._channel, [b"copy"], [their_input, their_output, their_news])
        for descriptor in (their_input, their_output, their_news):
            os.close(descriptor)
        copy = Copy(requests, replies, news)
        if copy.pid is not None:
            return copy
        copy.wait()
        copy.stdin.close()
        copy.stdout.close()
        return None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._channel.close()


def _keep(main: Callable[[], object], requests: int, replies: int, news: int) -> NoReturn:
    """Start a copy and wait for it, to send its exit status."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    try:
        if not (pid := os.fork()):
            os.setsid()
            os.dup2(requests, 0)
            os.dup2(replies, 1)
            for descriptor in (requests, replies, news):
                os.close(descriptor)
            if numpy := sys.modules.get("numpy"):
                numpy.random.seed()  # as in a new process. Python's own generator does this by itself.
            main()
        for descriptor in (0, requests, replies):
            os.close(descriptor)
        os.write(news, pid.to_bytes(NUMBER_BYTES, signed=True))
        os.write(news, os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]).to_bytes(NUMBER_BYTES, signed=True))
    finally:
        os._exit(1)


def make_copies() -> None:
    """The template's main loop. It ends with the parent."""
    channel = socket.socket(fileno=0)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):  # the parent decides, as for any worker
        signal.signal(number, signal.SIG_IGN)
    prepare, main = pickle.loads(channel.recv(2**16))
    prepare()
    if len(list(Path("/proc/self/task").glob("*"))) != 1:
        return  # a library has started threads, which a copy would lack
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that ended children need no waiting for
    while descriptors := socket.recv_fds(channel, 16, 3)[1]:
        if not os.fork():
            _keep(main, *descriptors)
        for descriptor in descriptors:
            os.close(descriptor)
