"""The proving side of a solve, in a process of its own.

Only a process can be stopped at once, whatever HiGHS is doing, and can crash without harm. It
sends each bound and plan as it finds it, so ending it loses nothing.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from ..instances.base import Instance
from ..instances.exchange import Priced
from ..models.formulation import MEMORY_BUDGET
from ..models.task import Task
from .board import Board

SINGLE_THREADED = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Prover:
    """Starts the process and relays between it and the board."""

    def __init__(self, board: Board, instance: Instance, task: Task | None, seconds: float) -> None:
        """Without a task, the process only compiles its kernels."""
        self._board, self._deadline = board, time.monotonic() + seconds
        self._sent: Priced | None = board.best()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox.put((instance, task, time.time() + seconds, self._sent and self._sent.plan))
        self._closing = False
        self.finished = False  # it did all that it was asked to
        self.plans: queue.SimpleQueue[tuple[Any, str]] = queue.SimpleQueue()
        # A fresh interpreter, not multiprocessing: the user's script needs no __main__ guard.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.prover_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                **os.environ,
                **SINGLE_THREADED,
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            },
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def attend(self) -> bool:
        """Pass on a new best plan, and hold the process to its limits. False once it has ended."""
        best = self._board.best()
        if best and best is not self._sent and self._outbox.empty():
            self._sent = best
            self._outbox.put(best.plan)
        if self._memory() > MEMORY_BUDGET:
            self._board.note(
                f"the proof was stopped at its memory limit of {MEMORY_BUDGET / 1e9} GB"
            )
            self.close()
        elif time.monotonic() > self._deadline:
            self.close()
        return self._threads[0].is_alive()

    def close(self) -> None:
        self._closing = True
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)
        for thread in self._threads:
            thread.join()

    def _memory(self) -> float:
        try:
            return 0 if self._closing else psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        failure, ended = None, False
        with suppress(EOFError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                kind, *content = pickle.load(pipe)
                if kind == "bound":
                    self._board.offer_bound(*content)
                elif kind == "plan":
                    self.plans.put((content[0], content[1]))
                    self._board.changed.set()
                elif kind == "note":
                    self._board.note(*content)
                elif kind == "failure":
                    failure = content[0]
                else:
                    self.finished, ended = content[0], True
        if failure or not (ended or self._closing):
            cause = failure or f"its process ended with status {self._process.wait()}"
            self._board.note(f"the proof failed, and the bound is the last one before: {cause}")
        self._board.changed.set()
