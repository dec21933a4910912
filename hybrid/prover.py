"""The proving side of a solve, in a process of its own.

Only a process can be stopped at once, whatever HiGHS is doing, and can crash without harm. It
sends each bound and plan as it finds it, so ending it loses nothing.
"""

import pickle
import queue
import threading
import time
from contextlib import suppress
from typing import Any

from planbound.hybrid.board import Board
from planbound.hybrid.processes import PATIENCE, Child
from planbound.hybrid.working_units import users_network
from planbound.instances.base import Instance
from planbound.instances.exchange import Priced
from planbound.models.formulation import MEMORY_BUDGET
from planbound.models.task import Task


class Prover:
    """Starts the process and relays between it and the board."""

    def __init__(self, board: Board, instance: Instance, task: Task | None, seconds: float) -> None:
        """Without a task, the process only compiles its kernels."""
        self._board, self._deadline = board, time.monotonic() + seconds
        self._sent: Priced | None = board.best()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        groundwork, plan = users_network(instance).groundwork(), self._sent and self._sent.plan
        self._outbox.put((instance, groundwork, task, time.time() + seconds, plan))
        self._closing = self._ended = False
        self._cores = 1
        self.finished = False  # it did all that it was asked to
        self.plans: queue.SimpleQueue[tuple[Any, str]] = queue.SimpleQueue()
        self._child = Child(f"{__package__}.prover_process")
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def attend(self) -> bool:
        """Pass on new plans and cores, and hold the process to its limits. False at its end."""
        best = self._board.best()
        if best and best is not self._sent and self._outbox.empty():
            self._sent = best
            self._outbox.put(best.plan)
        if self._board.cores() != self._cores:
            self._cores = self._board.cores()
            self._outbox.put(self._cores)
        if not self._closing and self._child.memory() > MEMORY_BUDGET:
            self._board.note(
                f"the proof was stopped at its memory limit of {MEMORY_BUDGET / 1e9} GB"
            )
            self.close()
        elif time.monotonic() > self._deadline:
            self.close()
        return not self._closing and self._threads[0].is_alive()

    def close(self) -> None:
        if not self._closing:
            self._closing = True
            self._child.kill()
            self._outbox.put(None)
            for thread in self._threads:
                thread.join(PATIENCE)

    def _write(self) -> None:
        with suppress(OSError), self._child.input as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._child.output as pipe:
            while True:
                self._take(*pickle.load(pipe))
        if not (self._ended or self._closing):
            self._take("failure", f"its process ended with status {self._child.status()}")
        self._board.changed.set()

    def _take(self, kind: str, *content: Any) -> None:
        if kind == "bound":
            self._board.offer_bound(*content)
        elif kind == "plan":
            self.plans.put((content[0], content[1]))
            self._board.changed.set()
        elif kind == "note":
            self._board.note(*content)
        elif kind == "pid":
            self._child.runs_as(*content)
        elif kind == "failure":
            self._ended = True
            self._board.note(
                f"the proof failed, and the bound is the last one before: {content[0]}"
            )
        else:
            self.finished, self._ended = content[0], True
