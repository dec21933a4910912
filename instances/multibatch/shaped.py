"""Presets of our own: suppliers in towns, of which only a few can make each order."""

import numpy as np

from planbound.instances.multibatch.data import (
    Eligibility,
    Instance,
    Order,
    Settings,
    Site,
    Supplier,
    Vehicle,
)
from planbound.instances.shapes import clustered, skewed

TRUCK, VAN = (20, 0.9, 0.25), (8, 1.2, 0.1)  # capacity, speed and fuel
_RECIPES = {"specialists15": (15, 5, 2), "specialists60": (60, 12, 4)}
PRESETS = {
    name: "{} orders, each for 1 to 3 of {} suppliers in towns; {} vehicles".format(*counts)
    for name, counts in _RECIPES.items()
}


def generate(name: str, seed: int) -> Instance:
    orders, suppliers, vehicles = _RECIPES[name]
    rng = np.random.default_rng([seed, orders, suppliers])
    sizes, work = (np.ceil(skewed(rng, orders, mean)).tolist() for mean in (2, 9))
    return Instance(
        name=f"{name}-seed{seed}",
        settings=Settings(time_weight=0.05, fuel_weight=1.5),
        sites=[Site(id="factory", role="factory", x=0, y=0)],
        suppliers=[
            Supplier.model_validate({"id": f"S{k}", "speed": rng.choice([0.75, 1, 1.5]), **place})
            for k, place in enumerate(clustered(rng, suppliers, 40), 1)
        ],
        vehicles=[
            Vehicle(id=f"V{k}", capacity=capacity, speed=speed, fuel_per_distance=fuel)
            for k, (capacity, speed, fuel) in enumerate([TRUCK, VAN] * (vehicles // 2), 1)
        ],
        orders=[
            Order(id=f"O{k + 1}", size=min(sizes[k], TRUCK[0]), processing_time=5 * work[k])
            for k in range(orders)
        ],
        eligibility=[
            Eligibility(order=f"O{k + 1}", supplier=f"S{s + 1}")
            for k in range(orders)
            for s in sorted(rng.choice(suppliers, rng.integers(1, 4), replace=False).tolist())
        ],
    )
