"""Best-first branching on the production sequence, from its last item back."""

import heapq
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.exchange import CLOSED, Exchange
from planbound.instances.pdpsi.network import Network
from planbound.models.pdpsi.relaxation.master import ALL_STAGES, LONG_MEMORY, ROUGH
from planbound.models.pdpsi.relaxation.routing import Routing
from planbound.models.pdpsi.relaxation.stages import is_small, timed_from
from planbound.models.pdpsi.relaxation.workers import Job, Workers
from planbound.models.pdpsi.timetable import dearest_routing

SOURCE = "route columns, with branching on the sequence"
MOST_NODES = 500_000
LOOK_AHEAD = 127  # the top of the heap
GOAL = 0.05  # the relative gap that a large instance aims for first


class Node(NamedTuple):
    bound: float
    unfixed: int  # the deeper of two equal nodes comes first
    ending: tuple[int, ...]
    line: float  # the least time at which the last item is finished
    routing: Routing | None  # its own, or else that of an ancestor
    is_own: bool


class Tree:
    """Every sequence has the ending of one leaf, so the leaves' least bound is a lower bound."""

    def __init__(
        self, network: Network, exchange: Exchange, threads: int = 1, head_start: float = 0
    ) -> None:
        self._network, self._exchange = network, exchange
        self._setups = network.setups
        self._workers = Workers(network, exchange, 1 if is_small(network) else threads, head_start)
        self._open: list[Node] = []
        self._dearest = dearest_routing(network)
        line = min(self._setups.before(()).values()) + network.processing.sum()
        self._push((), line, None, is_own=False, at_least=0.0)

    def explore(self, nodes: float) -> bool:
        """Work until the lowest node can rise no further. Returns whether a limit came first."""
        while self._exchange.seconds_left() and len(self._open) < MOST_NODES:
            node = heapq.heappop(self._open)
            self._exchange.offer_bound(node.bound, SOURCE)
            best = self._exchange.best()
            if best and node.bound >= best.cost * (1 - 1.01 * CLOSED):
                return False
            if len(self._workers) > nodes or not self._exchange.seconds_left():
                break
            if node.bound == inf or not self._advance(node):
                return False
        return True

    def _advance(self, node: Node) -> bool:
        network, routing = self._network, node.routing
        if self._needs_routing(node):
            routing = self._workers.routing(self._job(node), self._next_jobs)
        elif routing and self._is_decided(node) and routing.closable:
            routing.tighten(min(self._enough(node), self._dearest))
            if routing.bound >= self._dearest:
                routing.bound = inf
        elif node.unfixed:
            for item, setups in self._setups.before(node.ending).items():
                line = max(setups + network.processing.sum(), node.line)
                self._push((item, *node.ending), line, routing, False, node.bound)
            return True
        else:
            return False
        self._offer_plan(node, routing)
        self._push(node.ending, node.line, routing, True, node.bound)
        return True

    def _is_decided(self, node: Node) -> bool:
        """Without deadlines the routes do not depend on the sequence."""
        return not node.unfixed or not self._network.timed

    def _needs_routing(self, node: Node) -> bool:
        """A small instance has few good sequences, so only they and their last items do."""
        if node.is_own or self._is_decided(node):
            return not node.is_own
        if is_small(self._network):
            return len(node.ending) == 1
        return bool(node.ending) or self._workers.prices_once

    def _job(self, node: Node) -> Job:
        """An item that is made early tells the routes nothing new, so it gets more care instead."""
        network, finish = self._network, self._finish(node)
        if is_small(network) or not network.timed:
            return Job(finish, self._goal(node) if network.timed else inf, ROUGH)
        early = np.count_nonzero(finish[list(node.ending)] < timed_from(network))
        most = ALL_STAGES if self._workers.prices_once else LONG_MEMORY
        return Job(finish, self._goal(node), min(int(early), most) if node.unfixed else most)

    def _next_jobs(self) -> Iterator[Job]:
        return map(self._job, filter(self._needs_routing, sorted(self._open[:LOOK_AHEAD])))

    def _finish(self, node: Node) -> Floats:
        """No item is finished sooner in any sequence with this ending."""
        network, clock = self._network, node.line
        others = np.setdiff1d(np.arange(len(network.processing)), node.ending)
        finish = np.full(len(network.processing), network.earliest_finish[others].min(initial=inf))
        if not node.unfixed:
            return network.finish_times(node.ending)
        for k in reversed(range(len(node.ending))):
            item = node.ending[k]
            finish[item] = clock
            clock -= network.processing[item] + (
                network.setup[node.ending[k - 1], item] if k else 0
            )
        return finish

    def _enough(self, node: Node) -> float:
        """The cost of routing at which this node cannot improve on the best plan."""
        best, production = self._exchange.best(), self._network.rates.production_cost * node.line
        return best.cost * (1 - CLOSED) - production if best else inf

    def _goal(self, node: Node) -> float:
        """A large instance's gap stays open, so its routing is bounded only as far as counts."""
        best, enough = self._exchange.best(), self._enough(node)
        if not best or is_small(self._network):
            return enough
        return enough - min(GOAL * best.cost, 0.7 * (best.cost - node.bound))

    def _offer_plan(self, node: Node, routing: Routing) -> None:
        sequence = self._setups.completed(node.ending)
        if (
            not (routing.closable or routing.routes or self._exchange.best())
            and routing.bound < inf
        ):
            routing.guess(self._network.finish_times(sequence))
        if routing.routes:
            plan = self._network.to_plan(sequence, routing.routes)
            self._exchange.offer_plan(plan, "HiGHS on the strong formulation")

    def _push(
        self,
        ending: tuple[int, ...],
        line: float,
        routing: Routing | None,
        is_own: bool,
        at_least: float,
    ) -> None:
        bound = self._network.rates.production_cost * line + (routing.bound if routing else 0)
        unfixed = len(self._network.processing) - len(ending)
        heapq.heappush(
            self._open, Node(max(bound, at_least), unfixed, ending, line, routing, is_own)
        )
