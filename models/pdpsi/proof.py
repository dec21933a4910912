"""Which model bounds an instance, and in what order."""

from collections.abc import Callable
from math import inf

from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi import Instance, generate
from planbound.instances.pdpsi.network import Network
from planbound.models.pdpsi.relaxation.branching import Tree
from planbound.models.pdpsi.relaxation.listing import list_routes
from planbound.models.pdpsi.relaxation.master import Master
from planbound.models.pdpsi.relaxation.stages import is_small
from planbound.models.task import Task

MOST_ORDERS = 1000  # for column generation


def prove(network: Network, exchange: Exchange, task: Task) -> None:
    """Raise the bound until it meets the best plan, or nothing more can be done in time."""
    if not network.size:
        exchange.offer_plan(network.to_plan((), ()), "no orders")
        return
    if task.formulation == "strong" and network.fewest_vehicles > network.most_vehicles:
        exchange.offer_bound(inf, "a count of the fullest loads")
        return
    if task.formulation == "strong" and network.size <= MOST_ORDERS:
        tree = Tree(network, exchange, task.threads, task.head_start)
        hit_limit = tree.explore(inf if task.nodes is None else task.nodes)
        if hit_limit or not is_small(network):
            return
    if exchange.seconds_left():
        from planbound.models.pdpsi.formulations import (
            FORMULATIONS,  # Pyomo loads slower than many proofs run
        )

        FORMULATIONS.solve(network, exchange, task)


def warm_up(new_exchange: Callable[[Instance], Exchange]) -> None:
    """Run every kernel once."""
    network = Network(generate("type2-n4-q60", 0))
    master = Master(network, new_exchange(network.instance))
    list_routes(master.pricer, master.solve(network.earliest_finish, None, inf), 1.0)
