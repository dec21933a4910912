"""Heuristics for production sequence and delivery."""

from planbound.heuristics import annealing
from planbound.heuristics.budget import Budget
from planbound.heuristics.parameters import Values, with_defaults
from planbound.heuristics.pdpsi import hgap
from planbound.heuristics.pdpsi.phb import plan_decoupled
from planbound.heuristics.pdpsi.race import race
from planbound.heuristics.pdpsi.sequencing import resequence
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network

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
    if not network.item_ids:
        exchange.offer_plan(network.to_plan((), ()), name)
    elif not network.size:
        resequence(network, exchange, budget)
    elif name == "search":
        race(network, exchange, budget, seed, values)
    elif name == "hgap":
        hgap.evolve(network, exchange, budget, seed, values)
    else:
        plan_decoupled(network, exchange)
