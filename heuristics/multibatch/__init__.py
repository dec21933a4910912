"""Heuristics for supplier scheduling with multi-trip pickup."""

from ...instances.exchange import Exchange
from ...instances.multibatch import Instance
from ...instances.multibatch.network import Network
from ..annealing import Cooler
from ..budget import Budget
from .search import Search
from .sga import evolve


def run(name: str, instance: Instance, exchange: Exchange, budget: Budget, seed: int) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    network = Network.of(instance)
    if not network.orders:
        exchange.offer_plan(network.to_plan(network.empty_schedule()), name)
    elif name == "search":
        Cooler(Search(network, seed), exchange, budget, seed).anneal()
    else:
        evolve(name, network, exchange, budget, seed)
