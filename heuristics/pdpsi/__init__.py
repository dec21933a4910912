"""Heuristics for production sequence and delivery."""

from ...instances.exchange import Exchange
from ...instances.pdpsi import Instance
from ...instances.pdpsi.network import Network
from ..budget import Budget
from .hgap import evolve
from .phb import plan_decoupled
from .race import race


def run(name: str, instance: Instance, exchange: Exchange, budget: Budget, seed: int) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    network = Network.of(instance)
    if not network.size:
        exchange.offer_plan(network.to_plan((), ()), name)
    elif name == "search":
        race(network, exchange, budget, seed)
    elif name == "hgap":
        evolve(network, exchange, budget, seed)
    else:
        plan_decoupled(network, exchange)
