"""Heuristics for two-echelon shipping with all-unit discounts."""

from planbound.heuristics import annealing
from planbound.heuristics.budget import Budget
from planbound.heuristics.discount import ga, pso
from planbound.heuristics.discount.search import Search
from planbound.heuristics.parameters import Values, with_defaults
from planbound.instances.discount.network import Network
from planbound.instances.exchange import Exchange

PARAMETERS = {"search": annealing.PARAMETERS, "ga": ga.PARAMETERS, "pso": pso.PARAMETERS}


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
    if not network.blocks:
        exchange.offer_plan(network.to_plan([]), name)
    elif name == "search":
        cooler = annealing.Cooler(Search(network, seed), exchange, budget, seed, values)
        cooler.anneal(bool(network.instance.draft))
    else:
        (ga.evolve if name == "ga" else pso.fly)(network, exchange, budget, seed, values)
