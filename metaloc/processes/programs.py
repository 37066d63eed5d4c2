"""Running an outside program and reading its objective.

This happens in a `Worker`, which counts the CPU time of all that the program starts, and ends it if metaloc dies.
"""

import collections
import contextlib
import math
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from time import perf_counter
from typing import IO, Any, NamedTuple

from metaloc.interrupts import ENDING_SIGNALS
from metaloc.processes.workers import end_group, owning_group

if sys.platform != "win32":
    import resource

LONGEST_LINE, LINES_KEPT, SHOWN = 2**20, 10, 300
#: After the program has ended, its last output is awaited for this many seconds.
PIPE_PATIENCE = 2.0
#: From Linux's prctl.h.
PR_SET_CHILD_SUBREAPER = 36


class Call(NamedTuple):
    arguments: list[str]
    folder: str
    environment: dict[str, str]
    #: A regular expression. Its group, or else the whole match, is an objective.
    pattern: str
    #: 1 if the objective is minimised, and −1 if it is maximised.
    sign: int
    exit_codes: list[int]
    timeout: float
    #: The program is stopped once it prints this objective or a better one.
    target: float | None = None
    #: The program is stopped after these seconds, and keeps what it has found.
    cutoff: float | None = None


class _Output:
    """What the program has printed so far."""

    def __init__(self, call: Call) -> None:
        self._call, self._pattern = call, re.compile(call.pattern)
        self.started, self.is_over = perf_counter(), threading.Event()
        self.last_lines: dict[str, collections.deque[str]] = {}
        self.objective: str | None = None
        self.trace: list[list[float]] = []
        self.has_reached_target = False

    def read(self, name: str, stream: IO[bytes]) -> None:
        kept = self.last_lines[name] = collections.deque(maxlen=LINES_KEPT)
        with stream:
            while raw := stream.readline(LONGEST_LINE):
                if line := raw.decode(errors="replace").rstrip():
                    kept.append(line[:SHOWN])
                for found in self._pattern.finditer(line) if line and name == "output" else ():
                    self._note(found[self._pattern.groups] or "")

    def _note(self, text: str) -> None:
        if self.has_reached_target:
            return
        self.objective, value, sign = text, _number(text), self._call.sign
        if value is not None and (not self.trace or sign * value < sign * self.trace[-1][2]):
            self.trace.append([perf_counter() - self.started, 0, value])
            if self._call.target is not None and sign * value <= sign * self._call.target:
                self.has_reached_target = True
                self.is_over.set()

    def failure(self, status: str, fault: str) -> dict[str, Any]:
        """The fault comes last, since tables show only a message's last line."""
        lines = list(self.last_lines.get("errors") or self.last_lines.get("output") or [])
        last = f" Its last line: {lines.pop()}" if lines else " It printed nothing."
        return {"status": status, "message": "\n".join([*lines, fault + last])}


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _cpu_seconds_of_children() -> float:
    if sys.platform == "win32":
        return math.nan
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _adopt_orphans() -> None:
    """A process's CPU time counts only for whoever waits for it. So we adopt those that lose their parent."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _wait_for_group(leader: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while sys.platform != "win32":
            os.waitpid(-leader, 0)


@contextlib.contextmanager
def _signals_not_ignored() -> Iterator[None]:
    """A worker ignores these signals. A program would inherit that, while it inherits no handler."""
    former = {number: signal.signal(number, lambda *_: None) for number in (signal.SIGINT, *ENDING_SIGNALS)}
    try:
        yield
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)


def _start(call: Call) -> subprocess.Popen[bytes]:
    with _signals_not_ignored():
        return subprocess.Popen(
            call.arguments,
            cwd=call.folder,
            env=call.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )


def _in_thread(function: Any, *arguments: Any) -> threading.Thread:
    thread = threading.Thread(target=function, args=arguments, daemon=True)
    thread.start()
    return thread


def run_program(call: Call) -> dict[str, Any]:
    """In a worker: run the program to its end, and return the fields of a result."""
    _adopt_orphans()
    cpu_before, output = _cpu_seconds_of_children(), _Output(call)
    try:
        process = _start(call)
    except OSError as error:
        return {"status": "error", "message": f"{call.arguments[0]} cannot be started: {error.strerror}."}

    def await_end() -> None:
        process.wait()
        output.is_over.set()

    is_capped = call.cutoff is not None and call.cutoff < call.timeout
    with owning_group(process.pid):
        readers = [_in_thread(output.read, "output", process.stdout), _in_thread(output.read, "errors", process.stderr)]
        waiter = _in_thread(await_end)
        is_in_time = output.is_over.wait(call.cutoff if is_capped else call.timeout)
        seconds = perf_counter() - output.started
        end_group(process.pid)  # also what it left behind
        waiter.join()
        _wait_for_group(process.pid)
    for reader in readers:
        reader.join(PIPE_PATIENCE)
    cpu_seconds = _cpu_seconds_of_children() - cpu_before
    times = {"seconds": seconds, "cpu_seconds": None if math.isnan(cpu_seconds) else cpu_seconds}
    if output.has_reached_target or (is_capped and not is_in_time):
        status = "target" if output.has_reached_target else "capped"
        return times | _found(status, output.trace[-1][2] if output.trace else None, output.trace)
    if not is_in_time:
        return times | output.failure("timeout", f"The program was killed after {call.timeout:g} s.")
    return times | _after_exit(call, output, process.returncode)


def _found(status: str, objective: float | None, trace: list[list[float]]) -> dict[str, Any]:
    return {"status": status, "objective": objective, "feasible": objective is not None, "trace": trace}


def _after_exit(call: Call, output: _Output, code: int) -> dict[str, Any]:
    if code not in call.exit_codes:
        how = f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
        return output.failure("error", f"The program {how}.")
    if output.objective is None:
        return output.failure("error", "No line of the program's standard output matches `objective`.")
    if (objective := _number(output.objective)) is None:
        return output.failure("error", f"The program's objective, '{output.objective:.60}', is no finite number.")
    # The last objective is the program's answer. An earlier one that looks better was no solution.
    course = [point for point in output.trace if call.sign * point[2] >= call.sign * objective]
    is_whole = bool(course) and course[-1][2] == objective
    return _found("finished", objective, course if is_whole else [])
