"""Heuristics for supplier scheduling with multi-trip pickup."""

from planbound.heuristics import annealing
from planbound.heuristics.budget import Budget
from planbound.heuristics.multibatch import sga
from planbound.heuristics.multibatch.search import Search
from planbound.heuristics.parameters import Values, with_defaults
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network

PARAMETERS = {"search": annealing.PARAMETERS, "sga": sga.PARAMETERS, "dga": sga.PARAMETERS}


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
    if not network.orders:
        exchange.offer_plan(network.to_plan(network.empty_schedule()), name)
    elif name == "search":
        cooler = annealing.Cooler(Search(network, seed), exchange, budget, seed, values)
        cooler.anneal(bool(network.instance.draft))
    else:
        sga.evolve(name, network, exchange, budget, seed, values)
