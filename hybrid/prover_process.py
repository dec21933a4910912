"""The program that `prover` starts. Messages are pickles on its standard input and output."""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from math import inf
from typing import IO, Any

from ..instances.base import Instance
from .board import Board
from .compromise import narrow
from .objectives import sweep
from .problems import problem_of


class Relay(Board):
    """A board of its own, which sends every improvement to the parent's."""

    def __init__(self, instance: Instance, seconds: float, pipe: IO[bytes]) -> None:
        super().__init__(instance, seconds)
        self._pipe, self._sending = pipe, threading.Lock()
        self._highest_sent = -inf
        self.sends_all_plans = False

    def receive(self, plan: Any) -> None:
        super().offer_plan(plan, "the parent")

    def offer_plan(self, plan: Any, source: str) -> None:
        super().offer_plan(plan, source)
        if self.sends_all_plans or ((best := self.best()) and best.plan is plan):
            self.send("plan", plan, source)

    def offer_bound(self, bound: float, source: str) -> None:
        if bound > self._highest_sent:
            self._highest_sent = bound
            self.send("bound", bound, source)
            super().offer_bound(bound, source)

    def note(self, text: str) -> None:
        self.send("note", text)

    def send(self, *message: Any) -> None:
        with self._sending:
            pickle.dump(message, self._pipe)
            self._pipe.flush()


def _listen(relay: Relay) -> None:
    """The pipe closes when the parent ends, however it ends, so this process never outlives it."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            relay.receive(pickle.load(sys.stdin.buffer))
    os._exit(0)


def main() -> None:
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get between the messages
    instance, task, deadline, plan = pickle.load(sys.stdin.buffer)
    relay = Relay(instance, deadline - time.time(), pipe)
    relay.goal = task and task.goal
    try:
        if plan:
            relay.receive(plan)
        threading.Thread(target=_listen, args=[relay], daemon=True).start()
        proof = problem_of(instance).module("models", "proof")
        complete = True
        if not task:
            proof.warm_up(lambda small: Board(small, inf))
        elif task.goal:
            narrow(instance, relay, task)
        elif task.cap is None:
            proof.prove(instance, relay, task)
        else:
            relay.sends_all_plans = True
            complete = sweep(instance, relay, task)
        relay.send("finished", complete)
    except Exception as error:
        relay.send("failure", f"{type(error).__name__}: {error}")
    os._exit(0)


if __name__ == "__main__":
    main()
