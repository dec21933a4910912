"""Heuristics for production sequence and delivery."""

from ...instances.exchange import Exchange
from ...instances.pdpsi.network import Network
from .. import annealing
from ..budget import Budget
from ..parameters import Values, with_defaults
from . import hgap
from .phb import plan_decoupled
from .race import race

PARAMETERS = {"search": annealing.PARAMETERS, "hgap": hgap.PARAMETERS}


def run(
    name: str,
    network: Network,
    exchange: Exchange,
    budget: Budget,
    seed: int,
    given: Values | None = None,
) -> None:
    """Run `search` or one of the paper's algorithms. Plans go to the exchange."""
    values = with_defaults(PARAMETERS.get(name, {}), given)
    if not network.size:
        exchange.offer_plan(network.to_plan((), ()), name)
    elif name == "search":
        race(network, exchange, budget, seed, values)
    elif name == "hgap":
        hgap.evolve(network, exchange, budget, seed, values)
    else:
        plan_decoupled(network, exchange)
