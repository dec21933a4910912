"""The strategy that proves optima: branch on the sequence, and solve what remains as routing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from math import inf
from typing import NamedTuple

from planbound.bounds.branching import Pseudocosts
from planbound.bounds.pdpsi.endings import SOURCE, Ending
from planbound.bounds.pdpsi.vehicles import exact_stages, routing_problem
from planbound.bounds.routing.arcs import ArcExplorer, ArcNode
from planbound.bounds.routing.columns import Route
from planbound.bounds.routing.explorer import RouteExplorer
from planbound.bounds.routing.node import RoutingNode, root_of
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.tree import Expansion, Tree
from planbound.bounds.watch import Watch, cutoff_of
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network

ARC_SOURCE = "branch-and-cut over arcs"
PLAN_SOURCE = "HiGHS on the strong formulation"
BOUNDED_ENDINGS = 2  # items, up to which an ending gets a master of its own before it is extended


class State(Enum):
    """Of a node's routing problem."""

    INHERITED = auto()  # it has the finish times of a shorter ending
    OWN = auto()
    BOUNDED = auto()


class Node(NamedTuple):
    ending: Ending
    routing: RoutingNode
    state: State = State.INHERITED
    routes: Sequence[Route] = ()  # without deadlines, once they are settled

    @property
    def bound(self) -> float:
        return self.ending.production_cost + self.routing.bound


class Explorer:
    def __init__(self, network: Network, exchange: Exchange, pseudocosts: Pseudocosts) -> None:
        self._network, self._exchange = network, exchange
        self._routes = RouteExplorer(
            network.size, pseudocosts, partial(best_routes, network, exchange)
        )

    def expand(self, node: Node, watch: Watch) -> Expansion:
        ending, watch = node.ending, watch.shifted(node.ending.production_cost)
        if node.routes:
            offer(self._exchange, ending, node.routes)
            return Expansion(rest=node.bound) if ending.is_whole else self._extended(node)
        if ending.is_whole or not self._network.timed:
            return self._routed(self._own(node), watch)
        if not 0 < len(ending.items) <= BOUNDED_ENDINGS or node.state is State.BOUNDED:
            return self._extended(node)
        routing, is_finished = self._routes.bound(self._own(node).routing, watch)
        return Expansion([Node(ending, routing, State.BOUNDED if is_finished else State.OWN)])

    def _own(self, node: Node) -> Node:
        """Later finish times make no route cheaper, so bound, cuts and fixed arcs still hold."""
        if not (node.state is State.INHERITED and self._network.timed):
            return node
        stages = exact_stages(self._network, node.ending.finish_times())
        problem = replace(node.routing.problem, types=stages)
        return Node(node.ending, replace(node.routing, problem=problem), State.OWN)

    def _extended(self, node: Node) -> Expansion:
        return Expansion(
            [node._replace(ending=child, state=State.INHERITED) for child in node.ending.children()]
        )

    def _routed(self, node: Node, watch: Watch) -> Expansion:
        step, ending = self._routes.step(node.routing, watch), node.ending
        children = [Node(ending, routing, State.OWN) for routing in step.children]
        if step.routes:
            offer(self._exchange, ending, step.routes)
        if step.routes and not children and not self._network.setups.exact:
            # The routes are settled, but a quicker sequence may yet be found.
            settled = replace(node.routing, bound=step.rest)
            return Expansion([Node(ending, settled, routes=step.routes)])
        return Expansion(children, ending.production_cost + step.rest)


def best_routes(network: Network, exchange: Exchange) -> list[Route]:
    best = exchange.best()
    return network.to_schedule(best.plan).routes if best else []


def offer(exchange: Exchange, ending: Ending, routes: Sequence[Route]) -> None:
    exchange.offer_plan(ending.network.to_plan(ending.sequence(), routes), PLAN_SOURCE)


def root_problem(network: Network) -> RoutingProblem:
    return routing_problem(network, exact_stages(network, Ending.root(network).finish_times()))


def is_routing(network: Network) -> bool:
    """Whether the routes cost the same under every sequence, and nothing for being late."""
    has_one_item = len(network.processing) == 1
    return not network.timed or (
        network.has_windows and network.soft_deadline == inf and has_one_item
    )


def trees(network: Network, exchange: Exchange, threads: int) -> list[Callable[[], Tree]]:
    """Where only one kind of vehicle has to be routed, one over arcs comes first."""
    ending, problem = Ending.root(network), root_problem(network)
    arc_explorers, arc_costs = list[ArcExplorer](), Pseudocosts(PARAMETERS.branching)

    def new_arc_explorer() -> ArcExplorer:
        arc_explorers.append(ArcExplorer(problem, arc_costs, partial(offer, exchange, ending)))
        return arc_explorers[-1]

    def over_arcs() -> Tree:
        return Tree(
            ArcNode(0.0), new_arc_explorer, exchange, ARC_SOURCE, threads, ending.production_cost
        )

    def over_routes() -> Tree:
        root = root_of(problem, network.travel, network.is_weightless)
        pseudocosts = Pseudocosts(PARAMETERS.branching)
        for explorer in arc_explorers:
            usable = explorer.usable_arcs(cutoff_of(exchange) - ending.production_cost)
            root = replace(root, arcs=root.arcs & usable)
        return Tree(
            Node(ending, root),
            partial(Explorer, network, exchange, pseudocosts),
            exchange,
            SOURCE,
            threads,
        )

    is_plain = is_routing(network) and len(problem.types) == 1
    return [over_arcs, over_routes] if is_plain else [over_routes]
