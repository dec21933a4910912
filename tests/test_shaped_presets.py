import numpy as np
import pytest

import planbound as pb
from planbound.instances.shapes import clustered, skewed

SHAPED = {
    "irp": ["towns", "long-trips"],
    "pdpsi": ["city", "region"],
    "multibatch": ["specialists15", "specialists60"],
    "concrete": ["pours", "busy"],
}


@pytest.mark.parametrize(("problem", "preset"), [(p, n) for p in SHAPED for n in SHAPED[p]])
def test_each_is_listed_follows_its_seed_and_has_a_plan(problem, preset):
    first, again, other = (pb.generate(problem, preset.upper(), seed) for seed in (1, 1, 2))
    assert preset in pb.presets(problem)
    assert first == again != other
    assert pb.generate(problem, f"{preset}-rules", 1).format == 2
    assert pb.solve(first, method="search", iterations=200, threads=1).status == "feasible"


def test_places_lie_closer_together_than_even_ones_and_a_few_amounts_are_large():
    rng = np.random.default_rng(0)
    points = np.array([complex(place["x"], place["y"]) for place in clustered(rng, 100, 50)])
    even_nearest = 0.5 * 100 / len(points) ** 0.5
    assert np.sort(abs(points[:, None] - points))[:, 1].mean() < 0.6 * even_nearest
    amounts = skewed(rng, 100, 7)
    assert amounts.mean() == pytest.approx(7)
    assert amounts.max() > 4 * np.median(amounts)
