"""Ctrl-C and SIGTERM. Both ask the work to end with what it has."""

import _thread
import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

#: Seconds, so that the finaliser has ended.
REPEAT_AFTER = 0.05


class Relay:
    """In a worker, which ignores signals: the parent's request to end the current call."""

    def __init__(self) -> None:
        self.is_in_use = False
        self.is_requested = False
        self.react: Callable[[], None] = lambda: None

    def request(self) -> None:
        self.is_requested = True
        self.react()


relay = Relay()


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def as_ctrl_c(_: int, frame: FrameType | None) -> None:
    """A handler for SIGTERM. It also works where Ctrl-C is ignored, as in a shell's background job."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # `timeout` sends it twice, and means it once
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)


def repeat_lost_interrupts(lost: "sys.UnraisableHookArgs") -> None:
    """For `sys.unraisablehook`. Python drops an exception that lands in a finaliser, as it may during any import."""
    if not issubclass(lost.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(lost)
        return
    signal.signal(signal.SIGTERM, as_ctrl_c)
    again = threading.Timer(REPEAT_AFTER, _thread.interrupt_main, [signal.SIGTERM])
    again.daemon = True
    again.start()


@contextlib.contextmanager
def saving_on_sigterm() -> Iterator[None]:
    """Where SIGTERM would end the process at once, it acts as Ctrl-C in this block, and ends the process after it."""
    if not _is_main_thread() or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    received = []

    def handle(number: int, frame: FrameType | None) -> None:
        received.append(number)
        as_ctrl_c(number, frame)

    signal.signal(signal.SIGTERM, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if received:
            signal.raise_signal(signal.SIGTERM)


@contextlib.contextmanager
def on_ctrl_c(react: Callable[[], None]) -> Iterator[None]:
    """Turn the first Ctrl-C into a call, since an exception can surface anywhere. A second one raises as usual."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        react()

    with contextlib.ExitStack() as stack:
        if relay.is_in_use:
            stack.callback(setattr, relay, "react", relay.react)
            relay.react = react
            if relay.is_requested:
                react()
        elif _is_main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handle))
        yield
