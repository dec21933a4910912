"""Best-first branching on the production sequence, from its last item back."""

import heapq
from math import inf
from typing import NamedTuple

import numpy as np

from ....instances.arrays import Floats
from ....instances.exchange import CLOSED, Exchange
from ....instances.pdpsi.network import Network
from ....instances.pdpsi.sequences import Setups
from ..timetable import dearest_routing
from .master import Master
from .routing import Routing
from .stages import is_small, releases

SOURCE = "route columns, with branching on the sequence"
MOST_NODES = 500_000
GOAL = 0.06  # the relative gap that a large instance aims for first


class Node(NamedTuple):
    bound: float
    unfixed: int  # the deeper of two equal nodes comes first
    ending: tuple[int, ...]
    line: float  # the least time at which the last item is finished
    routing: Routing | None  # its own, or else that of an ancestor
    is_own: bool


class Tree:
    """Every sequence has the ending of one leaf, so the leaves' least bound is a lower bound."""

    def __init__(self, network: Network, exchange: Exchange) -> None:
        self._network, self._exchange = network, exchange
        self._setups, self._master = Setups.of(network.instance), Master(network, exchange)
        self._routings: dict[bytes, Routing] = {}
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
            if len(self._routings) > nodes or not self._exchange.seconds_left():
                break
            if node.bound == inf or not self._advance(node):
                return False
        return True

    def _advance(self, node: Node) -> bool:
        network, routing = self._network, node.routing
        # Without deadlines the routes do not depend on the sequence.
        decided = not node.unfixed or not network.timed
        if not node.is_own and (decided or self._worth_solving(node)):
            routing = self._routing(node)
        elif routing and decided and routing.closable:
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

    def _worth_solving(self, node: Node) -> bool:
        """A small instance has few good sequences, so only they and their last items are."""
        if is_small(self._network):
            return len(node.ending) == 1
        return bool(node.ending) or self._master.prices_once

    def _routing(self, node: Node) -> Routing:
        finish = self._finish(node)
        key = releases(self._network, finish).tobytes()
        if key not in self._routings:
            latest = next(reversed(self._routings.values()), None)
            enough = self._goal(node) if self._network.timed else inf
            relaxed = self._master.solve(finish, latest.relaxed if latest else None, enough)
            self._routings[key] = Routing(self._master, self._exchange, relaxed)
        return self._routings[key]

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
        best, production = self._exchange.best(), self._network.settings.production_cost * node.line
        return best.cost * (1 - CLOSED) - production if best else inf

    def _goal(self, node: Node) -> float:
        """A large instance's gap stays open, so its routing is bounded only as far as counts."""
        best, enough = self._exchange.best(), self._enough(node)
        if not best or is_small(self._network):
            return enough
        return enough - min(GOAL * best.cost, 0.5 * (best.cost - node.bound))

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
        bound = self._network.settings.production_cost * line + (routing.bound if routing else 0)
        unfixed = len(self._network.processing) - len(ending)
        heapq.heappush(
            self._open, Node(max(bound, at_least), unfixed, ending, line, routing, is_own)
        )
