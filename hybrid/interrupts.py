"""Ctrl-C, and the other requests to end a program, as requests to stop a solve."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Termination, a closed terminal, and Ctrl-Break on Windows.
ENDINGS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]


def treat_endings_as_ctrl_c() -> None:
    """For the command line. A program that only imports us keeps its own way of ending."""
    for number in ENDINGS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def on_ctrl_c(stop: Callable[[str], None]) -> Iterator[None]:
    """Call this instead of raising, since an exception could strike anywhere and lose the plan."""
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, *ENDINGS):
            handler = signal.getsignal(number)
            if handler is signal.default_int_handler or (
                number == signal.SIGINT and handler is not None
            ):
                previous[number] = signal.signal(number, lambda *_: stop("interrupted"))
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
