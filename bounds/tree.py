"""The best-first tree of branch-and-bound, on as many cores as the solve can spare."""

import heapq
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from math import inf
from typing import Any, NamedTuple, Protocol

from planbound.bounds.watch import Watch, cutoff_of
from planbound.instances.exchange import Exchange

MOST_OPEN = 500_000  # nodes
POLL = 0.02  # seconds after which a waiting thread looks for a free core again


class Node(Protocol):
    @property
    def bound(self) -> float:
        """No plan in this node costs less."""


class Expansion(NamedTuple):
    """Each plan of a node lies in a child, which may be itself, or costs at least `rest`."""

    children: Sequence[Node] = ()
    rest: float = inf


class Explorer(Protocol):
    """What a problem gives the tree. Each thread has one of its own."""

    def expand(self, node: Any, watch: Watch) -> Expansion: ...


class Tree:
    """Every plan lies in an open node or in what was left behind, so the least bound holds."""

    def __init__(
        self,
        root: Node,
        new_explorer: Callable[[], Explorer],
        exchange: Exchange,
        source: str,
        threads: int = 1,
        constant: float = 0.0,
    ) -> None:
        """`constant` is the part of the cost that the nodes' bounds leave out."""
        self._constant = constant
        self._new_explorer, self._exchange, self._source = new_explorer, exchange, source
        self._threads, self._explorers = threads, dict[int, Explorer]()
        self._newest_first = count(0, -1)  # which of equal nodes goes on where the last one ended
        self._open = [(root.bound, next(self._newest_first), root)]
        self._running: dict[int, float] = {}  # by thread, the bound of its node
        self._left_behind = inf
        self._changed = threading.Condition()
        self._deadline, self._last_node = inf, inf
        self.expanded = 0
        self.seconds, self._resumed = 0.0, 0.0  # that it has worked, and since when it does again
        self.history: list[tuple[float, float]] = []  # those seconds, and each new bound
        self.foreseen = -inf  # a guess at its root's bound
        self._first_bound = self.bound

    @property
    def bound(self) -> float:
        return self._constant + min(self._lowest_open(), self._left_behind, *self._running.values())

    @property
    def is_finished(self) -> bool:
        """Whether no more work could raise the bound to any purpose."""
        lowest = min([self._lowest_open(), *self._running.values()])
        return lowest >= min(self._left_behind, self._cutoff())

    def explore(self, nodes: float = inf, seconds: float = inf) -> None:
        """It can be called again, and goes on where it has stopped."""
        self._resumed = time.monotonic()
        self._deadline, self._last_node = self._resumed + seconds, self.expanded + nodes
        with ThreadPoolExecutor(self._threads) as pool:
            others = [pool.submit(self._work, thread) for thread in range(1, self._threads)]
            self._work(0)
        self.seconds += time.monotonic() - self._resumed
        for other in others:
            other.result()
        self._exchange.offer_bound(self.bound, self._source)

    def _work(self, thread: int) -> None:
        watch = Watch(self._seconds_left, self._cutoff, partial(self._raise, thread), self._foresee)
        try:
            while node := self._take(thread):
                if thread not in self._explorers:
                    self._explorers[thread] = self._new_explorer()
                self._put(thread, self._explorers[thread].expand(node, watch))
        except BaseException:
            self._deadline = -inf  # which ends the other threads
            raise

    def _take(self, thread: int) -> Node | None:
        with self._changed:
            while self._seconds_left() and self.expanded < self._last_node and not self.is_finished:
                if len(self._open) > MOST_OPEN:
                    break
                is_useful = self._lowest_open() < min(self._left_behind, self._cutoff())
                if is_useful and thread < self._exchange.cores():
                    self._running[thread], _, node = heapq.heappop(self._open)
                    self.expanded += 1
                    return node
                self._changed.wait(POLL)
        return None

    def _put(self, thread: int, expansion: Expansion) -> None:
        with self._changed:
            for child in expansion.children:
                heapq.heappush(self._open, (child.bound, next(self._newest_first), child))
            self._left_behind = min(self._left_behind, expansion.rest)
            del self._running[thread]
            self._publish()
            self._changed.notify_all()

    def _raise(self, thread: int, bound: float) -> None:
        with self._changed:
            self._running[thread] = max(self._running[thread], bound)
            self._publish()

    def _foresee(self, guess: float) -> None:
        if not self._open and len(self._running) == 1:
            self.foreseen = self._constant + guess

    def _publish(self) -> None:
        if (bound := self.bound) > (self.history[-1][1] if self.history else self._first_bound):
            self.history.append((self.seconds + time.monotonic() - self._resumed, bound))
            self._exchange.offer_bound(bound, self._source)

    def _cutoff(self) -> float:
        return cutoff_of(self._exchange) - self._constant

    def _lowest_open(self) -> float:
        return self._open[0][0] if self._open else inf

    def _seconds_left(self) -> float:
        return max(min(self._exchange.seconds_left(), self._deadline - time.monotonic()), 0.0)
