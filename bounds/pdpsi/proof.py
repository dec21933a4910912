"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from functools import partial
from math import inf

from planbound.bounds.pdpsi import aggregated, exact
from planbound.bounds.pdpsi.endings import SEQUENCE_SOURCE, Ending, Sequencing
from planbound.bounds.race import race
from planbound.bounds.routing.explorer import warm_up_routing
from planbound.bounds.tree import Tree
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi import Instance, generate
from planbound.instances.pdpsi.network import Network
from planbound.models.task import Task

MOST_ORDERS = 1000  # for column generation
ONLY_EXACT_UP_TO, EXACT_UP_TO = 62, 150  # orders with deadlines; in between, the strategies race


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    if not network.item_ids:
        exchange.offer_plan(network.to_plan((), ()), "no orders")
        return
    if not network.size:
        root = Sequencing(Ending.root(network), exchange)
        Tree(root, lambda: root, exchange, SEQUENCE_SOURCE).explore()
        return
    if task.formulation == "strong" and network.fewest_vehicles > network.most_vehicles:
        exchange.offer_bound(inf, "a count of the fullest loads")
        return
    if task.formulation == "strong" and network.size <= MOST_ORDERS:
        hit_limit = race(_trees(network, exchange, task.threads), exchange, task.nodes or inf)
        if hit_limit or network.size > ONLY_EXACT_UP_TO:
            return
    if exchange.seconds_left():
        from planbound.models.pdpsi.formulations import FORMULATIONS  # Pyomo loads slowly

        FORMULATIONS.solve(network, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    network = Network(generate("type2-n4-q60", 0))
    warm_up_routing(exact.root_problem(network))


def _trees(network: Network, exchange: Exchange, threads: int) -> list[Callable[[], Tree]]:
    is_many = network.size > ONLY_EXACT_UP_TO and not exact.is_routing(network)
    trees: list[Callable[[], Tree]] = []
    if is_many:
        trees.append(partial(aggregated.tree, network, exchange, threads))
    if not (is_many and network.size > EXACT_UP_TO):
        trees += exact.trees(network, exchange, threads)
    return trees
