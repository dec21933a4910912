"""The genetic algorithm of Kazemi, Kangi and Amiri (sections 4.2 and 4.3), with Table 3."""

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.discount.decoder import Decoder
from planbound.heuristics.genetic import roulette
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.instances.arrays import Floats
from planbound.instances.discount.network import Network
from planbound.instances.exchange import Exchange

GENERATIONS = 100
PARAMETERS = {  # with the levels of Table 1
    "population": count(100, (100, 200, 300), 2),
    "crossover_rate": Parameter(0.85, (0.8, 0.85, 0.9)),
    "mutation_rate": Parameter(0.01, (0.005, 0.01, 0.015)),
    "reproduction_rate": Parameter(0.14, ()),
    "worst_searched": count(10, (5, 10, 15)),
    "best_searched": count(15, (10, 15, 20)),
}


def evolve(network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values) -> None:
    """An iteration of the budget is a generation."""
    decoder, rng = Decoder("ga", network, exchange, budget), np.random.default_rng(seed)
    size = values["population"]
    keys = rng.random((size, decoder.genes))
    scores = decoder.scores(keys)
    while not budget.spent and (budget.iterations is not None or budget.done < GENERATIONS):
        decoder.offer()
        pairs = roulette(scores, 2 * round(values["crossover_rate"] * size / 2), rng).reshape(2, -1)
        mutants = keys[rng.integers(len(keys), size=round(values["mutation_rate"] * size))]
        new = np.vstack(
            [*crossed(decoder, keys[pairs[0]], keys[pairs[1]], rng), swapped(decoder, mutants, rng)]
        )
        copied = np.argsort(scores, kind="stable")[: round(values["reproduction_rate"] * size)]
        keys = np.vstack([keys, keys[copied], new])
        scores = np.concatenate([scores, scores[copied], decoder.scores(new)])
        ranks = np.argsort(scores, kind="stable")
        searched = np.union1d(
            ranks[: values["best_searched"]], ranks[::-1][: values["worst_searched"]]
        )
        neighbours = swapped(decoder, keys[searched], rng)
        found = decoder.scores(neighbours)
        better = found < scores[searched]
        keys[searched[better]], scores[searched[better]] = neighbours[better], found[better]
        survivors = np.argsort(scores, kind="stable")[:size]
        keys, scores = keys[survivors], scores[survivors]
        budget.done += 1
    decoder.offer(now=True)


def crossed(
    decoder: Decoder, one: Floats, other: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Two-point crossover, in each of the two parts."""
    genes, between = np.arange(decoder.genes), np.zeros(one.shape, np.bool_)
    for first, last in ((0, decoder.makers), (decoder.makers, decoder.genes)):
        cuts = np.sort(rng.integers(first, last, (2, len(one), 1), endpoint=True), axis=0)
        between |= (cuts[0] <= genes) & (genes < cuts[1])
    return np.where(between, other, one), np.where(between, one, other)


def swapped(decoder: Decoder, keys: Floats, rng: np.random.Generator) -> Floats:
    """Two genes change places, in each of the two parts."""
    keys, members = keys.copy(), np.arange(len(keys))
    for first, last in ((0, decoder.makers), (decoder.makers, decoder.genes)):
        one, other = rng.integers(first, last, (2, len(keys)))
        keys[members, one], keys[members, other] = keys[members, other], keys[members, one]
    return keys
