"""Presets of our own: suppliers in towns, with skewed demand that skips periods."""

import numpy as np

from planbound.instances.irp.data import Demand, Instance, Settings, Site, Supplier
from planbound.instances.shapes import clustered, skewed

CAPACITY, NEEDED = 60, 0.7  # the second is the chance that a part is needed in a period
_RECIPES = {"towns": (60, 10, 8.0), "long-trips": (80, 5, 3.5)}  # and the mean demand
PRESETS = {
    name: f"{size} suppliers in towns, {periods} periods, {CAPACITY / mean:.0f} demands to a truck"
    for name, (size, periods, mean) in _RECIPES.items()
}


def generate(name: str, seed: int) -> Instance:
    size, periods, mean = _RECIPES[name]
    rng = np.random.default_rng([seed, size, periods])
    places, holding = clustered(rng, size, 45), skewed(rng, size, 1.5).round(2)
    demand = np.ceil(skewed(rng, size, mean)[:, None] * rng.uniform(0.4, 1.4, (size, periods)))
    return Instance(
        name=f"{name}-seed{seed}",
        settings=Settings(
            periods=periods, vehicle_capacity=CAPACITY, trip_cost=100, distance_cost=1.5
        ),
        sites=[Site(id="depot", role="depot", x=0, y=0), Site(id="plant", role="plant", x=6, y=4)],
        suppliers=[
            Supplier.model_validate({"id": f"S{i + 1}", "holding_cost": holding[i], **place})
            for i, place in enumerate(places)
        ],
        demand=[
            Demand(supplier=f"S{i + 1}", period=t + 1, quantity=float(demand[i, t]))
            for i, t in np.argwhere(rng.random(demand.shape) < NEEDED).tolist()
        ],
    )
