"""Heuristics for ready-mixed concrete."""

from planbound.heuristics.budget import Budget
from planbound.heuristics.concrete import ga, search
from planbound.heuristics.concrete.builder import dispatch
from planbound.heuristics.parameters import Values, with_defaults
from planbound.instances.concrete.network import Network
from planbound.instances.exchange import Exchange

PARAMETERS = {"search": search.PARAMETERS, "ga": ga.PARAMETERS}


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
    if not network.usable.any():
        exchange.offer_plan(network.to_plan(network.all_outsourced()), name)
    elif name == "search":
        search.Search(network, exchange, budget, seed, values).run()
    elif name == "ga":
        ga.evolve(network, exchange, budget, seed, values)
    else:
        exchange.offer_plan(network.to_plan(dispatch(network, name)), name)
