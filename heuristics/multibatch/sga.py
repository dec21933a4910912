"""SGA and DGA, the genetic algorithms of Beheshtinia, Ahmadi and Fathi (2021), as in section 4."""

from typing import NamedTuple

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.genetic import roulette
from planbound.heuristics.multibatch import chromosomes
from planbound.heuristics.multibatch.pickups import new_data
from planbound.heuristics.offering import Offering
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.heuristics.rng import new_rng
from planbound.instances.arrays import Floats, Ints
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch import Plan
from planbound.instances.multibatch.network import Network

PARAMETERS = {
    "population": count(100, (50, 100, 150), 2),  # dga has three times as many
    "crossover_rate": Parameter(0.6, (0.4, 0.6, 0.8)),
    "mutation_rate": Parameter(0.8, (0.4, 0.6, 0.8)),
    "better_parent": Parameter(0.7, (0.5, 0.7, 0.9)),
    "elite_share": Parameter(0.7, (0.3, 0.5, 0.7), 0.01),
    "patience": count(10, (5, 10, 20), 1),  # generations without improvement, before it stops
}


class Members(NamedTuple):
    genes: Ints
    objectives: Floats

    def at(self, numbers: Ints) -> "Members":
        return Members(self.genes[numbers], self.objectives[numbers])


def evolve(
    name: str, network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values
) -> None:
    """An iteration of the budget is a generation."""
    weights = np.array([network.time_weight, network.fuel_weight])
    # The fitness weighs normalised objectives, so it takes the weights as the user gave them.
    given = np.array([network.instance.settings.time_weight, network.instance.settings.fuel_weight])
    shares = network.scale.converted(given, given.sum() or 1.0)
    social, size = name == "sga", values["population"]
    main = Population(network, shares, size * (1 if social else 3), seed, 0, values)
    others = [
        Population(network, np.eye(2)[k], size, seed, k + 1, values) for k in range(2 * social)
    ]

    def best_plan() -> Plan:
        return network.to_plan(chromosomes.decoded(network, main.fittest(1).genes[0]))

    offering = Offering(exchange, budget, name, best_plan)
    while not (budget.spent or main.stopped):
        offering.when_due(main.fittest(1).objectives[0] @ weights)
        for population in others:
            if not population.stopped:
                population.advance([])
        main.advance(others)
        budget.done += 1
    offering.now(main.fittest(1).objectives[0] @ weights)


class Population:
    def __init__(
        self, network: Network, weights: Floats, size: int, seed: int, stream: int, values: Values
    ) -> None:
        self._values = values
        self._data, self._weights, self._size = new_data(network), weights, size
        self._rng, self._kernel_rng = np.random.default_rng([seed, stream]), new_rng(seed, stream)
        self._members = self._evaluated(chromosomes.random_chromosomes(self._data, size, self._rng))
        self._record, self._waited = self.fittest(1), 0

    @property
    def stopped(self) -> bool:
        return self._waited >= self._values["patience"]

    def fittest(self, count: int) -> Members:
        return self._members.at(np.argsort(self._fitness(self._members), kind="stable")[:count])

    def advance(self, sources: list["Population"]) -> None:
        """One generation. The elite's places are shared equally with the sources of migrants."""
        pool = self._members = _joined([self._members, self._offspring()])
        share = int(self._values["elite_share"] * self._size / (1 + len(sources)))
        elites = [population.fittest(share) for population in (self, *sources)]
        drawn = roulette(self._fitness(pool), self._size - share * len(elites), self._rng)
        self._members = _joined([*elites, pool.at(drawn)])
        best = self.fittest(1)
        improved = self._fitness(best)[0] < self._fitness(self._record)[0] - 1e-12
        self._record, self._waited = (best, 0) if improved else (self._record, self._waited + 1)

    def _fitness(self, members: Members) -> Floats:
        """Each objective is divided by its highest value in this generation. Less is better."""
        highest = self._members.objectives.max(axis=0)
        return members.objectives @ (self._weights / np.where(highest > 0, highest, 1))

    def _offspring(self) -> Members:
        rng, genes, fitness = self._rng, self._members.genes, self._fitness(self._members)
        count = round(self._values["crossover_rate"] * self._size)
        first, second = roulette(fitness, 2 * count, rng).reshape(2, count)
        better = np.where(fitness[first] <= fitness[second], first, second)
        worse, draws = first + second - better, rng.random((count, 2))
        children = chromosomes.crossed(
            genes[better], genes[worse], draws, self._values["better_parent"]
        )
        mutants = genes[
            rng.integers(self._size, size=round(self._values["mutation_rate"] * self._size))
        ]
        chromosomes.mutate(self._data, mutants, self._kernel_rng)
        return self._evaluated(np.concatenate([children, mutants]))

    def _evaluated(self, genes: Ints) -> Members:
        orders, objectives = genes.shape[-1], np.zeros((len(genes), 2))
        chromosomes.evaluate(
            self._data, genes, np.zeros(orders), np.zeros(orders, np.int64), objectives
        )
        return Members(genes, objectives)


def _joined(parts: list[Members]) -> Members:
    return Members._make(map(np.concatenate, zip(*parts, strict=True)))
