"""Heuristics for two-echelon shipping with all-unit discounts."""

from ...instances.discount import Instance
from ...instances.discount.network import Network
from ...instances.exchange import Exchange
from ..annealing import Cooler
from ..budget import Budget
from .ga import evolve
from .pso import fly
from .search import Search


def run(name: str, instance: Instance, exchange: Exchange, budget: Budget, seed: int) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    network = Network.of(instance)
    if not network.blocks:
        exchange.offer_plan(network.to_plan([]), name)
    elif name == "search":
        Cooler(Search(network, seed), exchange, budget, seed).anneal()
    else:
        (evolve if name == "ga" else fly)(network, exchange, budget, seed)
