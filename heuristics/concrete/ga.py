"""The genetic algorithm of Naso, Surico, Turchiano and Kaymak (2004, section 4.1)."""

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.concrete.builder import Builder
from planbound.heuristics.offering import Offering
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.instances.arrays import Ints
from planbound.instances.concrete.network import Network
from planbound.instances.exchange import Exchange

GENERATIONS = 200
PARAMETERS = {
    "population": count(100, (50, 100, 150), 2),
    "crossover_rate": Parameter(0.8, (0.6, 0.8, 1.0)),  # the paper gives neither rate
    "mutation_rate": Parameter(0.5, (0.2, 0.5, 0.8)),
}
PLANTS, PRIORITY = range(2)


def evolve(network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values) -> None:
    """An iteration of the budget is a generation."""
    builder, rng = Builder(network), np.random.default_rng(seed)
    size = values["population"]
    members = np.zeros((2, size, network.orders), np.int64)
    members[PLANTS] = rng.integers(network.plants, size=members.shape[1:])
    members[PRIORITY] = rng.random(members.shape[1:]).argsort(axis=1)
    best, lowest = members[:, 0], np.inf
    offering = Offering(exchange, budget, "ga", lambda: network.to_plan(builder.schedule(*best)))
    while True:
        as_bred = members.copy()
        costs = builder.costs(members[PLANTS], members[PRIORITY])
        if costs.min() < lowest:
            best, lowest = as_bred[:, costs.argmin()], costs.min()
        if budget.spent or (budget.iterations is None and budget.done == GENERATIONS):
            return offering.now(lowest)
        offering.when_due(lowest)
        one, other = rng.integers(size, size=(2, size))
        members = members[:, np.where(costs[one] <= costs[other], one, other)].copy(order="C")
        for pair in np.flatnonzero(rng.random(size // 2) < values["crossover_rate"]):
            cross(members[:, 2 * pair], members[:, 2 * pair + 1], rng)
        for member in np.flatnonzero(rng.random(size) < values["mutation_rate"]):
            mutate(members[:, member], network.plants, rng)
        budget.done += 1


def cross(one: Ints, other: Ints, rng: np.random.Generator) -> None:
    """A point in the first half cuts the plants. One in the second calls for an order-based
    crossover: some orders take, among their own places, the sequence of the other parent."""
    size = one.shape[1]
    if (point := rng.integers(2 * size)) < size:
        one[PLANTS, point:], other[PLANTS, point:] = (
            other[PLANTS, point:],
            one[PLANTS, point:].copy(),
        )
    else:
        chosen = rng.random((size,)) < 0.5
        mine, theirs = chosen[one[PRIORITY]], chosen[other[PRIORITY]]
        one[PRIORITY, mine], other[PRIORITY, theirs] = other[PRIORITY, theirs], one[PRIORITY, mine]


def mutate(member: Ints, plants: int, rng: np.random.Generator) -> None:
    part, gene = divmod(rng.integers(member.size), member.shape[1])
    if part == PLANTS:
        member[PLANTS, gene] = rng.integers(plants)
    else:
        places = [gene, rng.integers(member.shape[1])]
        member[PRIORITY, places] = member[PRIORITY, places[::-1]]
