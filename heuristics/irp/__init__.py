"""Heuristics for inventory routing."""

from ...instances.exchange import Exchange
from ...instances.irp import Plan
from ...instances.irp.network import Network
from .. import annealing
from ..budget import Budget
from ..parameters import Values, with_defaults
from . import hga
from .search import Search

PARAMETERS = {"search": annealing.PARAMETERS, **hga.PARAMETERS}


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
    if not network.demand.any():
        exchange.offer_plan(Plan(stops=()), name)
    elif name == "search":
        annealing.Cooler(Search(network, seed), exchange, budget, seed, values).anneal()
    else:
        hga.evolve(name, network, exchange, budget, seed, values)
