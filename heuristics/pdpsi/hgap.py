"""HGAP, the hybrid genetic algorithm of Park and Hong (2009), with section 5's parameters."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.genetic import roulette
from planbound.heuristics.offering import Offering
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.heuristics.pdpsi import chromosomes, optimisers
from planbound.heuristics.pdpsi.chromosomes import OPTIMISERS, Chromosome
from planbound.heuristics.pdpsi.timing import new_data, route_cost, time_sequence
from planbound.heuristics.rng import new_rng
from planbound.instances.arrays import Ints
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi import Plan
from planbound.instances.pdpsi.network import Network

PARAMETERS = {
    "population": count(60, (30, 60, 90), 2),
    "heuristic_share": Parameter(0.1, (0.05, 0.1, 0.3)),
    "elites": count(6, (2, 6, 12)),
    "crossover_rate": Parameter(0.75, (0.6, 0.75, 0.9)),
    "mutation_rate": Parameter(None, (0.02, 0.05, 0.08)),
    "merge_rate": Parameter(None, (0.0, 0.03, 0.1)),
}
TYPE_I_MUTATION, TYPE_II_MUTATION = (0.08, 0.0), (0.05, 0.03)  # random, and merge
GENERATIONS, GENERATIONS_IF_LARGE, LARGE = 1000, 200, 100


def evolve(network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values) -> None:
    """An iteration of the budget is a generation."""
    breeder, size = Breeder(network, seed, values), values["population"]
    customers = len(set(network.customer.tolist()))
    generations = GENERATIONS_IF_LARGE if customers >= LARGE else GENERATIONS
    offering = Offering(exchange, budget, "hgap", breeder.best_plan)

    def in_time(new: Iterator[Chromosome]) -> list[Chromosome]:
        made = []
        for chromosome in new:
            made.append(chromosome)
            if budget.late:
                break
        return sorted(made, key=lambda chromosome: chromosome.cost)

    population = in_time(breeder.first_population())
    while not budget.spent and (budget.iterations is not None or budget.done < generations):
        offering.when_due(breeder.best_cost)
        offspring = in_time(breeder.offspring(population))[: max(size - values["elites"], 0)]
        population = population[: size - len(offspring)] + offspring
        population.sort(key=lambda chromosome: chromosome.cost)
        budget.done += 1
    offering.now(breeder.best_cost)


class Breeder:
    def __init__(self, network: Network, seed: int, values: Values) -> None:
        self._values, self._size = values, values["population"]
        self._network, self._data = network, new_data(network)
        self._rng, self._kernel_rng = np.random.default_rng(seed), new_rng(seed)
        items = len(network.processing)
        self._scratch = optimisers.Scratch(np.zeros(items), np.zeros(network.size, np.int64))
        usual = TYPE_I_MUTATION if network.single_orders else TYPE_II_MUTATION
        given = values["mutation_rate"], values["merge_rate"]
        self._rates = [a if b is None else b for a, b in zip(usual, given, strict=True)]
        self._best: Chromosome
        self.best_cost = np.inf  # of a feasible chromosome

    def best_plan(self) -> Plan:
        return self._network.to_plan(self._best.sequence.tolist(), self._best.routes())

    def first_population(self) -> Iterator[Chromosome]:
        pairs, finish = chromosomes.savings_list(self._data), self._scratch.finish
        by_heuristics = round(self._values["heuristic_share"] * self._size)
        for number in range(self._size):
            new = self._random()
            if number < by_heuristics:
                new.sequence = chromosomes.sequence_by_insertion(self._data, self._rng)
                time_sequence(self._data, new.sequence, finish)
                routes = chromosomes.routes_by_savings(self._data, finish, pairs, self._kernel_rng)
                new.set_routes(routes)
            yield self._priced(new)

    def offspring(self, population: list[Chromosome]) -> Iterator[Chromosome]:
        rng, costs = self._rng, np.array([chromosome.cost for chromosome in population])
        # A penalty would flatten the wheel for all others, so it counts as the worst true cost.
        costs = costs.clip(max=costs[costs < costs[0] + self._data.penalty / 2].max())
        pool = [population[k] for k in roulette(costs, self._size, rng)]
        crossing = [one for one in pool if rng.random() < self._values["crossover_rate"]]
        pairs = zip(crossing[::2], crossing[1::2], strict=False)
        random_rate = self._rates[0] * (costs.min() / costs.mean() if costs.any() else 1)  # (18)
        crossed = (child for pair in pairs for child in self._crossed(*pair))
        drawn = (self._random() for _ in pool if rng.random() < random_rate)
        for child in chain(crossed, drawn):
            yield self._optimised(self._merged(child) if rng.random() < self._rates[1] else child)

    def _random(self) -> Chromosome:
        rng = self._rng
        genes = [int(rng.integers(options)) for options in OPTIMISERS]
        sequence = rng.permutation(len(self._network.processing))
        return self._decoded(genes, sequence, rng.permutation(self._network.size))

    def _decoded(self, genes: list[int], sequence: Ints, tour: Ints) -> Chromosome:
        cuts = np.zeros(len(tour) + 1, np.int64)
        time_sequence(self._data, sequence, self._scratch.finish)
        count = chromosomes.cut_routes(self._data, self._scratch.finish, tour, cuts)
        chromosomes.repair(self._network.customer, tour, cuts[: count + 1])
        return Chromosome(genes, sequence, tour, cuts[: count + 1])

    def _crossed(self, first: Chromosome, second: Chromosome) -> Iterator[Chromosome]:
        rng, items = self._rng, len(first.sequence)
        on_sequence = rng.random() * (items + len(first.tour)) < items
        start, end = np.sort(rng.integers((items if on_sequence else len(first.tour)) + 1, size=2))
        for base, donor in ((first, second), (second, first)):
            genes = [
                chromosomes.biased_choice(
                    (first.optimisers[group], second.optimisers[group]),
                    (first.improvement[group], second.improvement[group]),
                    rng.random(),
                    options,
                )
                for group, options in enumerate(OPTIMISERS)
            ]
            sequence, tour, place = base.sequence.copy(), base.tour.copy(), self._scratch.trial
            if on_sequence:
                chromosomes.partially_mapped(
                    base.sequence, donor.sequence, start, end, sequence, place
                )
            else:
                chromosomes.partially_mapped(base.tour, donor.tour, start, end, tour, place)
            yield self._decoded(genes, sequence, tour)

    def _merged(self, child: Chromosome) -> Chromosome:
        routes, customer, finish = child.routes(), self._network.customer, self._scratch.finish
        time_sequence(self._data, child.sequence, finish)
        chromosomes.merge_orders(self._data, finish, customer, routes, self._rng)
        child.set_routes(routes)
        chromosomes.repair(customer, child.tour, child.cuts)
        return child

    def _optimised(self, child: Chromosome) -> Chromosome:
        data, scratch, (for_sequence, for_routes) = self._data, self._scratch, child.optimisers
        before = self._priced(child).cost
        optimisers.improve_sequence(
            data, for_sequence, child.sequence, child.tour, child.cuts, scratch
        )
        between = self._priced(child).cost
        improve = optimisers.improve_routes if for_routes < 2 else optimisers.improve_pairs
        improve(data, for_routes % 2, child.tour, child.cuts, scratch)
        child.cuts = np.unique(child.cuts)
        after = self._priced(child).cost
        child.improvement = [
            (a - b) / a if a else 0.0 for a, b in ((before, between), (between, after))
        ]
        return child

    def _priced(self, new: Chromosome) -> Chromosome:
        """Also leaves the chromosome's finish times in the scratch space."""
        data, finish = self._data, self._scratch.finish
        new.cost = optimisers.total_cost(data, new.sequence, new.tour, new.cuts, finish)
        if new.cost < self.best_cost and len(new.cuts) - 1 <= data.most_vehicles:
            costs = (
                route_cost(data, finish, route) for route in np.split(new.tour, new.cuts[1:-1])
            )
            if max(costs) < np.inf:
                self._best = replace(new, sequence=new.sequence.copy(), tour=new.tour.copy())
                self._best.cuts, self.best_cost = new.cuts.copy(), new.cost
        return new
