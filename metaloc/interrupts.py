"""Ctrl-C, SIGTERM, and the SIGHUP of a terminal that closes. Each asks the work to end with what it has."""

import _thread
import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

#: Seconds, so that the finaliser has ended.
REPEAT_AFTER = 0.05
#: On Windows, Ctrl-C does not interrupt a wait. So nothing waits for longer than these seconds at a time.
LONGEST_WAIT = 0.25
#: The signals that end a process unless it handles them. Windows has no SIGHUP.
ENDING_SIGNALS = [signal.Signals[name] for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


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


def handle_ending_signals(handler: Callable[[int, FrameType | None], None]) -> list[signal.Signals]:
    """Handle those that would end the process, and return them. One that is ignored, as under nohup, stays so."""
    unhandled = [number for number in ENDING_SIGNALS if signal.getsignal(number) is signal.SIG_DFL]
    for number in unhandled:
        signal.signal(number, handler)
    return unhandled


def as_ctrl_c(received: int, frame: FrameType | None) -> None:
    """A handler for the ending signals. It also works where Ctrl-C is ignored, as in a shell's background job."""
    # `timeout` sends SIGTERM twice, and a logout may send both signals. They mean it once.
    own = signal.getsignal(received)
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) is own:
            signal.signal(number, signal.SIG_IGN)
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
    """A SIGTERM or SIGHUP that would end the process at once acts as Ctrl-C in this block, and ends it afterwards."""
    received = []

    def handle(number: int, frame: FrameType | None) -> None:
        received.append(number)
        as_ctrl_c(number, frame)

    handled = handle_ending_signals(handle) if _is_main_thread() else []
    try:
        yield
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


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
