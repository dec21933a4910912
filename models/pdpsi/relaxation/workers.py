"""Bounding the routing problems of several nodes at once, each in a thread."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network
from planbound.models.pdpsi.relaxation.master import Master, Relaxed
from planbound.models.pdpsi.relaxation.routing import Routing
from planbound.models.pdpsi.relaxation.stages import releases


class Job(NamedTuple):
    finish: Floats
    enough: float  # the bound at which it may stop
    care: int


class Workers:
    """While the lowest node is bounded, spare threads take those that will be asked for next."""

    def __init__(
        self, network: Network, exchange: Exchange, threads: int, head_start: float
    ) -> None:
        self._network, self._exchange, self._threads = network, exchange, threads
        self._alone_until = time.monotonic() + head_start
        self._pool, self._first = ThreadPoolExecutor(threads), Master(network, exchange)
        self._idle = [self._first]
        self._latest: Relaxed | None = None
        self._routings: dict[bytes, Future[Routing]] = {}
        self.prices_once = self._first.prices_once

    def __len__(self) -> int:
        return len(self._routings)

    def routing(self, job: Job, next_jobs: Callable[[], Iterable[Job]]) -> Routing:
        wanted = self._started(job)
        while running := [future for future in self._routings.values() if not future.done()]:
            if wanted.done():
                break
            shared = self._threads > 1 and time.monotonic() > self._alone_until
            for other in next_jobs() if shared else ():
                if len(running) >= self._threads:
                    break
                if self._key(other) not in self._routings:
                    running.append(self._started(other))
            wait(running, return_when=FIRST_COMPLETED)
        return wanted.result()

    def _key(self, job: Job) -> bytes:
        return releases(self._network, job.finish).tobytes() + bytes([job.care])

    def _started(self, job: Job) -> Future[Routing]:
        if (key := self._key(job)) not in self._routings:
            self._routings[key] = self._pool.submit(self._solve, job)
        return self._routings[key]

    def _solve(self, job: Job) -> Routing:
        try:
            master = self._idle.pop()
        except IndexError:
            master = self._first.twin()
        relaxed = master.solve(job.finish, self._latest, job.enough, job.care)
        self._latest = relaxed
        self._idle.append(master)
        return Routing(master, self._exchange, relaxed)
