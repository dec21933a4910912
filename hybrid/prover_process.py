"""The program that `prover` starts. Messages are pickles on its standard input and output."""

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from math import inf
from typing import IO, Any

from planbound.hybrid.board import Board
from planbound.hybrid.compromise import narrow
from planbound.hybrid.objectives import sweep
from planbound.hybrid.problems import problem_of
from planbound.hybrid.working_units import prove, users_network
from planbound.instances.base import Instance
from planbound.models.task import Task

SWITCH_INTERVAL = 2e-4  # seconds that a thread waits for Python after each short kernel or LP


class Relay(Board):
    """A board of its own, which sends every improvement to the parent's."""

    def __init__(self, instance: Instance, seconds: float, pipe: IO[bytes]) -> None:
        super().__init__(instance, seconds)
        self._pipe, self._sending = pipe, threading.Lock()
        self._highest_sent: dict[str, float] = {}  # by source, since one may be dropped
        self.sends_all_plans = False

    def receive(self, plan: Any) -> None:
        super().offer_plan(plan, "the parent")

    def offer_plan(self, plan: Any, source: str) -> float:
        cost = super().offer_plan(plan, source)
        if self.sends_all_plans or ((best := self.best()) and best.plan is plan):
            self.send("plan", plan, source)
        return cost

    def offer_bound(self, bound: float, source: str) -> None:
        if bound > self._highest_sent.get(source, -inf):
            self._highest_sent[source] = bound
            self.send("bound", bound, source)
            super().offer_bound(bound, source)

    def note(self, text: str) -> None:
        self.send("note", text)

    def send(self, *message: Any) -> None:
        with self._sending:
            pickle.dump(message, self._pipe)
            self._pipe.flush()


def carry_out(task: Task | None, instance: Instance, relay: Relay) -> bool:
    """Returns whether all of the task was done. Without one, the kernels are compiled."""
    if not task:
        problem_of(instance).proof.warm_up(lambda small: Board(small, inf))
    elif task.goal:
        narrow(instance, relay, task)
    elif task.cap is None:
        prove(instance, relay, task)
    else:
        relay.sends_all_plans = True
        return sweep(instance, relay, task)
    return True


def _listen(relay: Relay, messages: IO[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends, so this process never outlives it."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            if isinstance(message := pickle.load(messages), int):
                relay.proof_cores = message
            else:
                relay.receive(message)
    os._exit(0)


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Duplicates of standard input and output, which themselves then lead nowhere.

    What a library prints must not get between the messages. And on Windows, loading OpenBLAS
    waits for descriptor 0, which a thread that is reading from it holds (numpy issue 24290).
    """
    messages, pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    os.close(nowhere)
    return messages, pipe


def main() -> None:
    messages, pipe = _private_pipes()
    # A service manager sends SIGTERM to all processes. The parent ends this one, once it is done.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.setswitchinterval(SWITCH_INTERVAL)
    instance, groundwork, task, deadline, plan = pickle.load(messages)
    relay = Relay(instance, deadline - time.time(), pipe)
    relay.send("pid", os.getpid())
    relay.goal = task and task.goal
    try:
        users_network(instance).take_over(groundwork)
        if plan:
            relay.receive(plan)
        threading.Thread(target=_listen, args=[relay, messages], daemon=True).start()
        relay.send("finished", carry_out(task, instance, relay))
    except Exception as error:
        relay.send("failure", f"{type(error).__name__}: {error}")
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
