"""The particle swarm of Kazemi, Kangi and Amiri (section 4.4), with Table 3."""

import numpy as np

from planbound.heuristics.budget import Budget
from planbound.heuristics.discount.decoder import Decoder
from planbound.heuristics.parameters import Parameter, Values, count
from planbound.instances.discount.network import Network
from planbound.instances.exchange import Exchange

GENERATIONS = 100
PARAMETERS = {  # with the levels of Table 2
    "inertia": Parameter(1.0, (0.75, 1.0, 1.25), highest=10),
    "own_pull": Parameter(1.5, (1.0, 1.5, 2.0), highest=10),
    "swarm_pull": Parameter(1.5, (1.0, 1.5, 2.0), highest=10),
    "population": count(200, (100, 200, 300), 1),
}
FASTEST = 1e6  # only the order of keys counts, so this just keeps them finite


def fly(network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values) -> None:
    """An iteration of the budget moves every particle once, by (33) and (34)."""
    decoder, rng = Decoder("pso", network, exchange, budget), np.random.default_rng(seed)
    keys = rng.random((values["population"], decoder.genes))
    velocity = rng.uniform(-1, 1, keys.shape)
    own_best, own_score = keys.copy(), decoder.scores(keys)
    while not budget.spent and (budget.iterations is not None or budget.done < GENERATIONS):
        decoder.offer()
        velocity *= values["inertia"]
        velocity += values["own_pull"] * rng.random(keys.shape) * (own_best - keys)
        velocity += (
            values["swarm_pull"] * rng.random(keys.shape) * (own_best[own_score.argmin()] - keys)
        )
        keys += velocity.clip(-FASTEST, FASTEST, out=velocity)
        scores = decoder.scores(keys)
        better = scores < own_score
        own_best[better], own_score[better] = keys[better], scores[better]
        budget.done += 1
    decoder.offer(now=True)
