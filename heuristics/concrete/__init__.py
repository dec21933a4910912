"""Heuristics for ready-mixed concrete."""

from ...instances.concrete import Instance
from ...instances.concrete.network import Network
from ...instances.exchange import Exchange
from ..budget import Budget
from .builder import dispatch
from .ga import evolve
from .search import Search


def run(name: str, instance: Instance, exchange: Exchange, budget: Budget, seed: int) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    network = Network.of(instance)
    if not network.usable.any():
        exchange.offer_plan(network.to_plan(network.all_outsourced()), name)
    elif name == "search":
        Search(network, exchange, budget, seed).run()
    elif name == "ga":
        evolve(network, exchange, budget, seed)
    else:
        exchange.offer_plan(network.to_plan(dispatch(network, name)), name)
