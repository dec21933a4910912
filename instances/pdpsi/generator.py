"""Instances drawn as in sections 4 and 5 of Park and Hong (2009)."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np

from planbound.instances.errors import InputError, preset_named
from planbound.instances.pdpsi import shaped
from planbound.instances.pdpsi.data import Customer, Instance, Item, Order, Settings, Setup, Site

MOST_CUSTOMERS = 1700
# What the hard deadline leaves for setups and delivery in the paper's large problems
TIME_AFTER_PROCESSING = 92


class Recipe(NamedTuple):
    zoned: bool  # type I: a customer orders the one item of its zone
    customers: int
    items: int = 9
    quantity: tuple[int, int] = (10, 43)
    unit_time: tuple[float, float] = (0.03, 0.04)
    capacity: int = 500
    deadlines: tuple[float, float] = (200, 250)
    vehicle_cost: float = 50


def _small(zoned: bool, customers: int) -> Recipe:
    return Recipe(zoned, customers, 6, unit_time=(0.06, 0.08), capacity=300, deadlines=(120, 150))


_RECIPES = {
    **{f"type1-n{n}": (_small(True, n), "Table 3") for n in (15, 18, 21)},
    **{f"type2-n{n}": (_small(False, n), "Table 4") for n in (8, 10, 12)},
    "type1-n100": (Recipe(True, 100, quantity=(30, 60)), "Table 5"),
    "type2-n100": (Recipe(False, 100), "Table 6"),
    "example": (Recipe(False, 50, 5, deadlines=(128, 160)), "section 4"),
}

PRESETS = {
    **{
        name: f"{recipe.customers} customers, {recipe.items} items, as in {source}"
        for name, (recipe, source) in _RECIPES.items()
    },
    "type1-n30": "as in Table 3, with any customers after n, and a line that takes no longer",
    "type2-n30": "as in Table 4, likewise",
    "type2-n50-q400": "the sensitivity study; any customers after n, any capacity after q",
    **shaped.PRESETS,
}


def generate(preset: str, seed: int) -> Instance:
    if preset.lower() in shaped.PRESETS:
        return shaped.generate(preset.lower(), seed)
    if sizes := re.fullmatch(r"type2-n([0-9]{1,9})-q([0-9]{1,9})", preset.lower()):
        return _drawn(sizes[0], _sensitivity(int(sizes[1]), int(sizes[2])), seed)
    if preset.lower() not in _RECIPES and (
        sizes := re.fullmatch(r"type([12])-n([0-9]{1,9})", preset.lower())
    ):
        return _drawn(sizes[0], _between(sizes[1] == "1", int(sizes[2])), seed)
    name = preset_named(preset, PRESETS)
    return _drawn(name, _RECIPES[name][0], seed)


def _between(zoned: bool, customers: int) -> Recipe:
    """The small problems at another size, with the line as long as at the largest of them."""
    if not 1 <= customers <= MOST_CUSTOMERS:
        raise InputError(f"preset: got {customers} customers; allowed: 1 to {MOST_CUSTOMERS}")
    recipe, pace = _small(zoned, customers), min((21 if zoned else 12) / customers, 1)
    return recipe._replace(unit_time=(recipe.unit_time[0] * pace, recipe.unit_time[1] * pace))


def _sensitivity(customers: int, capacity: int) -> Recipe:
    """Where the line could not finish in time at the paper's speed, it runs faster."""
    if not (1 <= customers <= MOST_CUSTOMERS and capacity >= 43):
        raise InputError(
            f"preset: got {customers} customers and a capacity of {capacity}; allowed: 1 to "
            f"{MOST_CUSTOMERS} customers, and a capacity from 43, which is the largest order"
        )
    hard = 210 + (capacity - 300) / 5
    pace = min((hard - TIME_AFTER_PROCESSING) / (customers * 1.7 * 26.5 * 0.035), 1)
    return Recipe(
        zoned=False,
        customers=customers,
        unit_time=(0.03 * pace, 0.04 * pace),
        capacity=capacity,
        deadlines=(round(0.8 * hard, 6), hard),
        vehicle_cost=round(0.075 * capacity + 12.5, 6),
    )


def _drawn(name: str, recipe: Recipe, seed: int) -> Instance:
    rng = np.random.default_rng([seed, recipe.zoned, recipe.customers])
    items = "ABCDEFGHI"[: recipe.items]
    points = rng.uniform(5, 85, (recipe.customers, 2)).round(1).tolist()
    if recipe.zoned:
        rows = recipe.items // 3
        wanted = [[int(y * rows / 90) * 3 + int(x / 30)] for x, y in points]
    else:
        # A fifth of the customers order three items, half order one, and the rest two.
        counts = np.full(recipe.customers, 2)
        counts[: recipe.customers // 5], counts[recipe.customers // 2 :] = 3, 1
        picks = (rng.choice(recipe.items, (n,), replace=False) for n in rng.permutation(counts))
        wanted = [sorted(pick.tolist()) for pick in picks]

    def whole(low: int, high: int) -> int:
        return int(rng.integers(low, high, endpoint=True))

    return Instance(
        name=f"{name}-seed{seed}",
        settings=Settings(
            vehicle_capacity=recipe.capacity,
            speed=2,
            loading_time=0.02,
            soft_deadline=recipe.deadlines[0],
            hard_deadline=recipe.deadlines[1],
            production_cost=10,
            travel_cost=1,
            delay_cost=0.01,
            vehicle_cost=recipe.vehicle_cost,
        ),
        sites=[Site(id="plant", role="plant", x=40, y=40)],
        items=[
            Item(
                id=item,
                unit_time=float(f"{rng.uniform(*recipe.unit_time):.3g}"),
                initial_setup=whole(10, 15),
            )
            for item in items
        ],
        setups=[Setup(origin=a, to=b, time=whole(2, 9)) for a, b in permutations(items, 2)],
        customers=[
            Customer(id=f"C{k}", x=x, y=y, unloading_time=0.02)
            for k, (x, y) in enumerate(points, 1)
        ],
        orders=[
            Order(customer=f"C{k}", item=items[item], quantity=whole(*recipe.quantity))
            for k, numbers in enumerate(wanted, 1)
            for item in numbers
        ],
    )
