"""Days in the shape of the case study of Naso, Surico, Turchiano and Kaymak (2004, section 5)."""

import re
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from planbound.instances.concrete import shaped
from planbound.instances.concrete.data import MOST_PLANTS, Instance, Order, Plant, Settings
from planbound.instances.errors import InputError, preset_named

SETTINGS = Settings(
    truck_capacity=10,
    speed=1,
    day_start=300,
    day_end=960,
    distance_cost=10,
    idle_cost=15,
    outsourcing_cost=2000,
    hire_cost=10_000,
    overtime_cost=5,
)
MEAN_QUANTITY, SETTING_TIME = 29.8, 150
PEAKS, DAY = [(7, 9), (13, 15)], (6, 15.5)  # hours
OFF_PEAK = 0.3  # of the orders
MOST_ORDERS = 2000


class Recipe(NamedTuple):
    orders: int
    plants: int
    trucks: int
    most_jobs: float = np.inf
    mean_quantity: float = MEAN_QUANTITY
    mornings: bool = False  # all orders in the first peak


_RECIPES = {
    "small12": Recipe(4, 2, 3, 12, 24),
    "small25": Recipe(7, 3, 5, 25),
    "rush25": Recipe(10, 3, 10, 25, 20, mornings=True),
    "medium": Recipe(20, 3, 14),
    "case": Recipe(71, 5, 49),
    "tenfold": Recipe(710, 50, 490),
}
PRESETS = {
    name: f"{r.orders} orders, {r.plants} plants, {r.trucks} trucks"
    + f", up to {r.most_jobs} jobs" * (r.most_jobs < np.inf)
    + ("; all in the morning peak" if r.mornings else "; two peaks")
    for name, r in _RECIPES.items()
} | shaped.PRESETS


def generate(preset: str, seed: int) -> Instance:
    """Any size has a name such as r71p5t49: orders, plants and trucks."""
    if preset.lower() in shaped.PRESETS:
        return shaped.generate(preset.lower(), seed)
    if sized := re.fullmatch(r"r([0-9]{1,9})p([0-9]{1,9})t([0-9]{1,9})", name := preset.lower()):
        recipe = Recipe(int(sized[1]), int(sized[2]), int(sized[3]))
        if not (1 <= recipe.orders <= MOST_ORDERS and 1 <= recipe.plants <= MOST_PLANTS):
            allowed = f"1 to {MOST_ORDERS} orders and 1 to {MOST_PLANTS} plants"
            raise InputError(f"preset: got {name}; allowed: {allowed}")
    else:
        recipe = _RECIPES[name := preset_named(name, PRESETS)]
    rng = np.random.default_rng([seed, *recipe[:3]])
    spread = max(recipe.plants / 5, 1) ** 0.5  # more plants serve a wider area
    plants = _plants(recipe, 15 * spread, rng)
    while True:
        orders = _orders(recipe, 15 * spread + 8, rng)
        day = Instance(name=f"{name}-seed{seed}", settings=SETTINGS, plants=plants, orders=orders)
        jobs = sum(map(day.jobs_of, orders))
        if recipe.most_jobs == np.inf or recipe.most_jobs - 1 <= jobs <= recipe.most_jobs:
            return day


def _place(reach: float, rng: np.random.Generator) -> dict[str, Any]:
    return {axis: round(rng.uniform(-reach, reach), 1) for axis in "xy"}


def _plants(recipe: Recipe, reach: float, rng: np.random.Generator) -> list[Plant]:
    """Two in five house the trucks."""
    homes = ceil(0.4 * recipe.plants)
    fleets = [len(range(k, recipe.trucks, homes)) * (k < homes) for k in range(recipe.plants)]
    return [
        Plant(
            id=f"P{number}",
            **_place(reach, rng),
            loading_rate=rng.choice([1.5, 2, 2.5]),
            fixed_loading_time=int(rng.integers(2, 5)),
            trucks=trucks,
        )
        for number, trucks in enumerate(fleets, 1)
    ]


def _orders(recipe: Recipe, reach: float, rng: np.random.Generator) -> list[Order]:
    quantities = rng.uniform(0.15, 1.85, recipe.orders)
    orders = []
    for number, share in enumerate(quantities / quantities.mean(), 1):
        hours = (
            PEAKS[0] if recipe.mornings else DAY if rng.random() < OFF_PEAK else PEAKS[number % 2]
        )
        quantity, rate = round(share * recipe.mean_quantity, 1), rng.choice([0.5, 0.75, 1])
        earliest = 5 * round(12 * rng.uniform(*hours))
        orders.append(
            Order(
                id=f"R{number}",
                **_place(reach, rng),
                quantity=quantity,
                unloading_rate=rate,
                earliest=earliest,
                latest=earliest + ceil(quantity / rate) + 5 * int(rng.integers(4)),
                setting_time=SETTING_TIME,
                early_arrival=5 * (rng.random() < 0.3),
                empty_fraction=0.2 * (rng.random() < 0.2),
            )
        )
    return orders
