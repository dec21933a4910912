"""Threads that never keep the program from ending."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any


def in_thread(function: Callable[..., None], *arguments: Any) -> Future[None]:
    """Unlike an executor's threads this one is a daemon, so Ctrl-C need not wait for a compiler."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            function(*arguments)
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)

    threading.Thread(target=run, daemon=True).start()
    return future


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    return min(cores(), 2)
