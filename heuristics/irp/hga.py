"""The hybrid genetic algorithms of Moin, Salhi and Aziz (2011), with section 5.2's parameters."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import any_bool, inner, kernel
from planbound.heuristics.budget import Budget
from planbound.heuristics.genetic import ranked_sample
from planbound.heuristics.irp import chromosomes
from planbound.heuristics.irp.chromosomes import Demand
from planbound.heuristics.irp.sweep import Sweep, new_sweep, swept_cost, swept_trips
from planbound.heuristics.offering import Offering
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.heuristics.rng import Rng, below, new_rng, uniform
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.irp import Plan
from planbound.instances.irp.network import Network

GENERATIONS, GENERATIONS_IF_LARGE, LARGE = 300, 600, 98
GENES_PER_SLICE = 500_000
NO_SHIFT, RANDOM_SHIFT, FIXED_SHIFT = range(3)


class Variant(NamedTuple):
    real: bool
    shift: int


VARIANTS = {
    "hga1": Variant(real=False, shift=NO_SHIFT),
    "hga2": Variant(real=True, shift=NO_SHIFT),
    "mhga1": Variant(real=False, shift=RANDOM_SHIFT),
    "mhga2": Variant(real=False, shift=FIXED_SHIFT),
}
PARAMETERS = {
    name: {
        "population": count(200, (100, 200, 300), 2),
        "generation_gap": Parameter(0.9, (0.7, 0.8, 0.9)),
        "crossover_rate": Parameter(0.7, (0.5, 0.7, 0.9)),
        "mutation_rate": Parameter(0.1, (0.05, 0.1, 0.2))
        if variant.real
        else Parameter(0.001, (0.0005, 0.001, 0.005)),
    }
    for name, variant in VARIANTS.items()
}


class Context(NamedTuple):
    variant: Variant
    crossover_rate: float
    mutation_rate: float
    demand: Demand
    sweep: Sweep
    max_trips: int  # -1 for no limit
    rng: Rng
    mask: Ints
    collection: Ints
    best: Ints  # the cheapest collection so far
    best_cost: Floats


def evolve(
    name: str, network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values
) -> None:
    """An iteration of the budget is a generation."""
    context, rng = _new_context(VARIANTS[name], network, seed, values), np.random.default_rng(seed)
    size = values["population"]
    generations = GENERATIONS_IF_LARGE if network.size >= LARGE else GENERATIONS

    def best_plan() -> Plan:
        return network.to_plan(swept_trips(network, context.sweep, context.best, two_opt=True))

    def in_slices(count: int) -> Iterator[slice]:
        step = 2 * max(1, GENES_PER_SLICE // (2 * network.due.size))
        for start in range(0, count, step):
            if not start or not budget.late:
                yield slice(start, start + step)

    offering = Offering(exchange, budget, name, best_plan)
    genes, costs = np.zeros((size, *network.due.shape), np.int64), np.zeros(size)
    for part in in_slices(size):
        _populate(context, genes[part], costs[part], not part.start)
    offspring = 2 * max(int(values["generation_gap"] * size / 2 + 1e-9), 1)  # they come in pairs
    while not budget.spent and (budget.iterations is not None or budget.done < generations):
        offering.when_due(context.best_cost[0])
        children = genes[ranked_sample(costs, offspring, rng)]
        child_costs = np.full(offspring, np.inf)
        for part in in_slices(offspring):
            _breed(context, children[part], child_costs[part])
        worst = np.argsort(costs, kind="stable")[-offspring:]
        genes[worst], costs[worst] = children, child_costs
        budget.done += 1
    offering.now(context.best_cost[0])


def _new_context(variant: Variant, network: Network, seed: int, values: Values) -> Context:
    amounts = network.demand_units
    enough = int(amounts.sum()) // network.truckload + 1
    return Context(
        variant=variant,
        crossover_rate=float(values["crossover_rate"]),
        mutation_rate=float(values["mutation_rate"]),
        demand=Demand(amounts, network.truckload, np.argsort(network.holding, kind="stable")),
        sweep=new_sweep(network),
        max_trips=-1 if network.max_trips is None else min(network.max_trips, enough),
        rng=new_rng(seed),
        mask=np.zeros((network.size, 1 if variant.real else network.periods), np.int64),
        collection=np.zeros_like(amounts),
        best=np.zeros_like(amounts),
        best_cost=np.full(1, np.inf),
    )


@kernel
def _populate(context: Context, genes: Ints, costs: Floats, is_first: bool) -> None:
    for k in range(len(genes)):
        # Under max_trips, one chromosome collects just in time, which is sure to be feasible.
        sure = is_first and k == 0 and context.max_trips >= 0
        for i in range(genes.shape[1]):
            for t in range(genes.shape[2]):
                genes[k, i, t] = 1 if sure else below(context.rng, 2)
        if context.variant.real:
            chromosomes.decode(context.demand, genes[k], context.collection)
            if not sure:
                chromosomes.draw_amounts(context.demand, context.collection, context.rng)
            _copy(context.collection, genes[k])
        costs[k] = _evaluate(context, genes[k], not sure)


@kernel
def _breed(context: Context, genes: Ints, costs: Floats) -> None:
    """Turn pairs of parents into children."""
    rng, mask, rate = context.rng, context.mask, context.mutation_rate
    for k in range(len(genes)):
        if k % 2 == 0 and uniform(rng) < context.crossover_rate:
            for i in range(mask.shape[0]):
                for t in range(mask.shape[1]):
                    mask[i, t] = below(rng, 2)
            chromosomes.cross(genes[k], genes[k + 1], mask)
        if not context.variant.real:
            chromosomes.flip_visits(genes[k], rate, rng)
        else:
            for i in range(genes.shape[1]):
                for t in range(genes.shape[2]):
                    if uniform(rng) < rate:
                        chromosomes.postpone_amount(context.demand, genes[k], i, t, rng)
        costs[k] = _evaluate(context, genes[k], any_bool(True))


@inner
def _evaluate(context: Context, genes: Ints, may_shift: bool) -> float:
    demand, collection, shift = context.demand, context.collection, context.variant.shift
    if context.variant.real:
        _copy(genes, collection)
    else:
        chromosomes.decode(demand, genes, collection)
    if may_shift and shift != NO_SHIFT:
        chromosomes.shift_excess(demand, genes, collection, shift == RANDOM_SHIFT, context.rng)
    if context.max_trips >= 0 and not chromosomes.limit_trips(
        demand, collection, context.max_trips
    ):
        return np.inf
    cost = swept_cost(context.sweep, collection)
    if cost < context.best_cost[0]:
        context.best_cost[0] = cost
        _copy(collection, context.best)
    return cost


@inner
def _copy(source: Ints, target: Ints) -> None:
    for i in range(source.shape[0]):
        for t in range(source.shape[1]):
            target[i, t] = source[i, t]
