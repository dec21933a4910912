"""Heuristics for inventory routing."""

from planbound.heuristics import annealing
from planbound.heuristics.budget import Budget
from planbound.heuristics.irp import hga
from planbound.heuristics.irp.search import Search
from planbound.heuristics.parameters import Values, with_defaults
from planbound.instances.exchange import Exchange
from planbound.instances.irp.network import Network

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
        exchange.offer_plan(network.to_plan([]), name)
    elif name == "search":
        cooler = annealing.Cooler(Search(network, seed), exchange, budget, seed, values)
        cooler.anneal(bool(network.instance.draft))
    else:
        hga.evolve(name, network, exchange, budget, seed, values)
