"""The CPU time of a run: that of this process, and that of its child processes, such as an external solver."""

import contextlib
import os
import sys
from time import perf_counter, process_time

if sys.platform != "win32":
    import resource

#: Finding the running children takes milliseconds. So they are read at most this often, in seconds,
LEAST_PAUSE = 0.05
#: and so seldom that reading them takes at most this share of the time.
MOST_OVERHEAD = 0.01


def _of_ended_children() -> float:
    """The system adds a child's time to this once the child has ended and has been waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _may_have_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)  # it only looks
    except ChildProcessError:
        return False
    except AttributeError:  # macOS has this only from Python 3.13 on
        pass
    return True


def _of_running_children() -> tuple[float, float]:
    """Their CPU time, with that of their own children, and the seconds that it took to find out."""
    if not _may_have_children():
        return 0.0, 0.0
    import psutil

    total, began = 0.0, perf_counter()
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):  # it may just have ended
            times = child.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total, perf_counter() - began


class CpuClock:
    """Counts from when it is made. Windows keeps no account of ended children, so there no child counts."""

    def __init__(self) -> None:
        self._children = self._latest = 0.0
        self._ended, self._next_reading = -1.0, 0.0
        self._at_start = self._of_children() + process_time()

    def _of_children(self) -> float:
        if sys.platform == "win32":
            return 0.0
        ended, now = _of_ended_children(), perf_counter()
        if ended != self._ended or now >= self._next_reading:
            running, effort = _of_running_children()
            self._ended, self._children = ended, ended + running
            self._next_reading = now + max(LEAST_PAUSE, effort / MOST_OVERHEAD)
        return self._children

    def seconds(self) -> float:
        """It never goes back, though a child may be missed at the moment that it ends."""
        self._latest = max(self._latest, self._of_children() + process_time() - self._at_start)
        return self._latest
