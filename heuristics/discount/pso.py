"""The particle swarm of Kazemi, Kangi and Amiri (section 4.4), with Table 3."""

import numpy as np

from ...instances.discount.network import Network
from ...instances.exchange import Exchange
from ..budget import Budget
from .decoder import Decoder

POPULATION, GENERATIONS = 200, 100
INERTIA, OWN_PULL, SWARM_PULL = 1.0, 1.5, 1.5
FASTEST = 1e6  # only the order of keys counts, so this just keeps them finite


def fly(network: Network, exchange: Exchange, budget: Budget, seed: int) -> None:
    """An iteration of the budget moves every particle once, by (33) and (34)."""
    decoder, rng = Decoder("pso", network, exchange, budget), np.random.default_rng(seed)
    keys = rng.random((POPULATION, decoder.genes))
    velocity = rng.uniform(-1, 1, keys.shape)
    own_best, own_score = keys.copy(), decoder.scores(keys)
    while not budget.spent and (budget.iterations is not None or budget.done < GENERATIONS):
        decoder.offer()
        velocity *= INERTIA
        velocity += OWN_PULL * rng.random(keys.shape) * (own_best - keys)
        velocity += SWARM_PULL * rng.random(keys.shape) * (own_best[own_score.argmin()] - keys)
        keys += velocity.clip(-FASTEST, FASTEST, out=velocity)
        scores = decoder.scores(keys)
        better = scores < own_score
        own_best[better], own_score[better] = keys[better], scores[better]
        budget.done += 1
    decoder.offer(now=True)
