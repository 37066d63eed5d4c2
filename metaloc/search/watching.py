"""Passing a run's best solution on now and then, so that a kill loses little.

A thread does it. So it costs the loop nothing, and it also works while one component runs for hours.
"""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

Mark = TypeVar("Mark")

#: While there is nothing new to pass on, the thread looks this many times as often.
IMPATIENCE = 10


class Best(NamedTuple):
    """A run's best feasible solution so far."""

    #: As JSON data.
    solution: Any
    #: As the search saw it, which may be the problem's estimate.
    objective: float
    #: How long the run had been going.
    seconds: float
    seed: int


class Watcher:
    """Calls `deliver` with each new best, but at most once in these `seconds`."""

    def __init__(self, deliver: Callable[[Best], None], seconds: float) -> None:
        self._deliver, self.seconds = deliver, seconds
        self._has_warned = False

    def pass_on(self, mark: Mark, read: Callable[[Mark], Best]) -> bool:
        """Returns whether that worked. If not, the run goes on, since a full disk may have room again later."""
        try:
            self._deliver(read(mark))
        except Exception as error:
            if not self._has_warned:
                logging.getLogger("metaloc").warning("The best solution so far could not be saved: %s", error)
            self._has_warned = True
            return False
        return True


@contextlib.contextmanager
def watched(watcher: Watcher | None, look: Callable[[], Mark | None], read: Callable[[Mark], Best]) -> Iterator[None]:
    """Watch the run that goes on in this block.

    `look` returns None while there is no solution, and another object after each improvement. `read` makes a `Best`
    of that object. Both are called in the thread, so they must not evaluate anything or change the run.
    """
    if watcher is None:
        yield
        return
    ended = threading.Event()

    def watch() -> None:
        delivered, pause = None, watcher.seconds
        while not ended.wait(pause):
            mark = look()
            if mark is None or mark is delivered:
                pause = watcher.seconds / IMPATIENCE
            else:
                delivered, pause = mark if watcher.pass_on(mark, read) else None, watcher.seconds

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
