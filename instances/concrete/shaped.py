"""Presets of our own: a few very large pours among small ones, with trucks to spare."""

from math import ceil

import numpy as np

from planbound.instances.concrete.data import Instance, Order, Plant, Settings
from planbound.instances.shapes import clustered, skewed

SETTINGS = Settings(
    truck_capacity=9,
    speed=0.7,
    day_start=360,
    day_end=1080,
    distance_cost=1.5,
    idle_cost=1,
    outsourcing_cost=70,
    hire_cost=600,
    overtime_cost=0.5,
)
LARGE, SMALL = (120, 280), 18  # volumes: a range, and a mean
_RECIPES = {"pours": (3, 7, 3, 9), "busy": (6, 100, 8, 18)}
PRESETS = {
    name: "{} large pours and {} small ones, {} plants with {} trucks each".format(*counts)
    for name, counts in _RECIPES.items()
}


def generate(name: str, seed: int) -> Instance:
    large, small, plants, trucks = _RECIPES[name]
    rng, reach = np.random.default_rng([seed, large, small]), 6 * plants**0.5
    volumes = np.ceil(np.append(rng.uniform(*LARGE, large), skewed(rng, small, SMALL))).tolist()
    orders = []
    for k, place in enumerate(clustered(rng, large + small, reach)):
        rate, last_hour = (0.85, 9) if k < large else (0.5, 15)
        earliest = 15 * int(rng.integers(4 * 7, 4 * last_hour))
        times = {"earliest": earliest, "latest": earliest + ceil(volumes[k] / rate) + 30}
        pour = {"quantity": volumes[k], "unloading_rate": rate, "setting_time": 120}
        orders.append(Order.model_validate({"id": f"R{k + 1}", **place, **pour, **times}))
    return Instance(
        name=f"{name}-seed{seed}",
        settings=SETTINGS,
        plants=[
            Plant(id=f"P{k}", x=x, y=y, loading_rate=2.5, fixed_loading_time=2, trucks=trucks)
            for k, (x, y) in enumerate(rng.uniform(-reach, reach, (plants, 2)).round(1).tolist(), 1)
        ],
        orders=orders,
    )
