"""Ctrl-C as a request to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .board import Board


@contextmanager
def stopping_on_ctrl_c(board: Board) -> Iterator[None]:
    """A flag, since an exception could strike anywhere and lose the plan."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.getsignal(signal.SIGINT)
    if not on_main_thread or previous is None:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: board.stop("interrupted"))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
