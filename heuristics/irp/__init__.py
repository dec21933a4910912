"""Heuristics for inventory routing."""

from ...instances.exchange import Exchange
from ...instances.irp import Instance, Plan
from ...instances.irp.network import Network
from ..annealing import Cooler
from ..budget import Budget
from .hga import evolve
from .search import Search


def run(name: str, instance: Instance, exchange: Exchange, budget: Budget, seed: int) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    network = Network.of(instance)
    if not network.demand.any():
        exchange.offer_plan(Plan(stops=()), name)
    elif name == "search":
        Cooler(Search(network, seed), exchange, budget, seed).anneal()
    else:
        evolve(name, network, exchange, budget, seed)
