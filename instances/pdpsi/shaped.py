"""Presets of our own: customers in towns, with skewed orders and long routes."""

from itertools import permutations
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from planbound.instances.pdpsi.data import Customer, Instance, Item, Order, Settings, Setup, Site
from planbound.instances.shapes import clustered, skewed

CAPACITY, MEAN_ORDER, MAKING = 1500, 100, 160  # the last is the time for all orders


class Recipe(NamedTuple):
    customers: int
    items: int
    reach: float
    deadlines: tuple[float, float]


_RECIPES = {"city": Recipe(50, 10, 15, (320, 400)), "region": Recipe(120, 4, 80, (300, 520))}
PRESETS = {
    name: f"{r.customers} customers in towns up to {r.reach} away, {r.items} items"
    for name, r in _RECIPES.items()
}


def generate(name: str, seed: int) -> Instance:
    recipe = _RECIPES[name]
    rng, items = np.random.default_rng([seed, *recipe[:2]]), ascii_uppercase[: recipe.items]
    wanted = [
        (f"C{k + 1}", items[item])
        for k in range(recipe.customers)
        for item in sorted(rng.choice(recipe.items, rng.integers(1, 4), replace=False).tolist())
    ]
    quantities = np.ceil(skewed(rng, len(wanted), MEAN_ORDER)).clip(max=CAPACITY).tolist()
    unit_time = float(f"{MAKING / sum(quantities):.3g}")
    return Instance(
        name=f"{name}-seed{seed}",
        settings=Settings(
            vehicle_capacity=CAPACITY,
            speed=0.9,
            loading_time=0.01,
            soft_deadline=recipe.deadlines[0],
            hard_deadline=recipe.deadlines[1],
            production_cost=3,
            travel_cost=1,
            delay_cost=0.005,
            vehicle_cost=80,
        ),
        sites=[Site(id="plant", role="plant", x=0, y=0)],
        items=[Item(id=item, unit_time=unit_time, initial_setup=10) for item in items],
        setups=[
            Setup(origin=a, to=b, time=int(rng.integers(2, 12))) for a, b in permutations(items, 2)
        ],
        customers=[
            Customer.model_validate({"id": f"C{k}", "unloading_time": 0.015, **place})
            for k, place in enumerate(clustered(rng, recipe.customers, recipe.reach), 1)
        ],
        orders=[
            Order(customer=customer, item=item, quantity=quantity)
            for (customer, item), quantity in zip(wanted, quantities, strict=True)
        ],
    )
