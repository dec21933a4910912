"""Proving all blocks, side by side in threads. Their bounds add up, and so do their plans."""

import threading
import time
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from math import fsum, inf
from typing import Any

from planbound.bounds.discount.part_proof import PartProof
from planbound.instances.discount.infeasibility import named
from planbound.instances.discount.network import Network, Routing
from planbound.instances.exchange import Exchange
from planbound.models.task import Task

SOURCE = "HiGHS on each product and period"
WORK_PER_OFFER = 20  # times what an offer takes
LAST_OFFER = 3  # times that, before the end: the plan has yet to be sent and checked
FAIR_SHARES = 2  # for a block in one pass, since most need far less than one


def _widest_first(proofs: Iterable[PartProof]) -> deque[PartProof]:
    """A few blocks hold most of the gap, and which they are shows only once there is a plan."""
    return deque(sorted(proofs, key=lambda proof: proof.bound - proof.cost))


class SeparatedProof:
    def __init__(self, network: Network, exchange: Exchange, task: Task) -> None:
        self._network, self._exchange, self._task = network, exchange, task
        self._lock = threading.Lock()
        self._proofs = [PartProof(network, number) for number in network.blocks]
        self._waiting: deque[PartProof] = deque()
        self._seen: Any = None
        self._unread: dict[int, Routing] = {}
        self._offered, self._due = inf, 0.0

    def run(self) -> None:
        """In passes, so that a hard block cannot starve the others."""
        exchange, threads = self._exchange, self._task.threads
        while exchange.seconds_left() and (todo := [p for p in self._proofs if p.open]):
            self._waiting = _widest_first(todo)
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(self._work, range(threads)))
            self._report(now=True)
            if self._task.nodes or any(proof.bound == inf for proof in todo):
                break
        for proof in [proof for proof in self._proofs if proof.refusal][:1]:
            scope = named(self._network.scopes[proof.number])
            exchange.note(f"{scope} was not finished: its model {proof.refusal}")
        for doubt in [proof.doubt for proof in self._proofs if proof.doubt][:1]:
            exchange.note(doubt)

    def _work(self, worker: int) -> None:
        exchange, task = self._exchange, self._task
        while self._waiting and worker >= exchange.cores() and exchange.seconds_left():
            time.sleep(0.02)
        while left := exchange.seconds_left():
            with self._lock:
                if not self._waiting:
                    return
                proof = self._waiting.popleft()
                self._catch_up(proof)
            share = FAIR_SHARES * task.threads / (len(self._waiting) + 1 + task.threads)
            # Ending a little early leaves time to hand in the plan.
            proof.work(left * min(share, 0.95), task, exchange.seconds_left)
            if proof.bound == inf:
                self._waiting.clear()
                exchange.note(
                    f"{named(self._network.scopes[proof.number])}: the demands cannot be shared "
                    "out whole within the capacities, with one lane for each manufacturer"
                    + " under the nearest rule"
                    * self._network.instance.settings.nearest_distributor
                )
            self._report(now=False)

    def _catch_up(self, *proofs: PartProof) -> None:
        if (best := self._exchange.best()) and best.plan is not self._seen:
            self._seen = best.plan
            self._unread = dict(enumerate(self._network.to_routings(best.plan)))
        for proof in proofs:
            if routing := self._unread.pop(proof.number, None):
                proof.consider(routing)

    def _report(self, now: bool) -> None:
        with self._lock:
            bound = self._network.constant + fsum(proof.bound for proof in self._proofs)
            if now or time.monotonic() > self._due:
                self._offer_plan()
            self._exchange.offer_bound(bound, SOURCE)

    def _offer_plan(self) -> None:
        began = time.monotonic()
        self._catch_up(*self._proofs)
        self._waiting = _widest_first(self._waiting)
        if (cost := fsum(proof.cost for proof in self._proofs)) < self._offered:
            self._offered = cost
            plan = self._network.to_plan(p.best.routing for p in self._proofs if p.best)
            self._exchange.offer_plan(plan, SOURCE)
        took = time.monotonic() - began
        last_chance = self._exchange.seconds_left() - max(LAST_OFFER * took, 1)
        self._due = began + took + min(max(0.2, WORK_PER_OFFER * took), last_chance)
