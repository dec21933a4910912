"""Instances drawn as in Tables 1, 5 and 6 of Beheshtinia, Ahmadi and Fathi (2021)."""

import re
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from planbound.instances.errors import InputError, preset_named
from planbound.instances.multibatch import shaped
from planbound.instances.multibatch.data import (
    MOST_ROWS,
    Instance,
    Order,
    Settings,
    Site,
    Supplier,
    Vehicle,
)
from planbound.instances.places import Distance

Range = tuple[int, int]


class Recipe(NamedTuple):
    orders: int
    suppliers: Range
    vehicles: Range
    processing: Range = (10, 20)
    distance: Range = (10, 20)
    capacity: Range = (10, 20)


_FLEETS = [((10, 15), (1, 5)), ((5, 10), (5, 10)), ((1, 5), (10, 15))]
_TIMES = [((1, 10), (20, 30)), ((10, 20), (10, 20)), ((20, 30), (1, 10))]
_CAPACITIES = [(10, 20), (20, 30)]
_COMBINATIONS = {
    f"o{orders}-f{f + 1}-t{t + 1}-c{c + 1}": Recipe(orders, *_FLEETS[f], *_TIMES[t], _CAPACITIES[c])
    for orders, f, t, c in product((10, 50, 100), range(3), range(3), range(2))
}
_TABLE_5 = "o6s2v2 o6s3v2 o6s2v3 o7s2v2 o7s2v1 o7s1v2 o7s3v2 o7s2v3 o7s3v3 o7s4v4"
_TABLE_6 = [
    *(f"o{orders}s10v10" for orders in (10, 30, 50, 70, 90)),
    *(name for count in (1, 5, 15, 20) for name in (f"o50s{count}v10", f"o50s10v{count}")),
]

PRESETS = {
    **dict.fromkeys(_TABLE_5.split(), "Table 5: orders, suppliers and vehicles; any numbers work"),
    **dict.fromkeys(_TABLE_6, "Table 6"),
    **{
        name: "Table 1: "
        + ", ".join(
            f"{field} {low}-{high}" for field, (low, high) in zip(r._fields[1:], r[1:], strict=True)
        )
        for name, r in _COMBINATIONS.items()
    },
    **shaped.PRESETS,
}


def generate(preset: str, seed: int) -> Instance:
    """A name may end in -w and the weight of time in percent, as in Tables 3 and 4."""
    if preset.lower() in shaped.PRESETS:
        return shaped.generate(preset.lower(), seed)
    name, time_weight = preset.lower(), 50
    if weighted := re.fullmatch(r"(.*)-w(100|[0-9]{1,2})", name):
        name, time_weight = weighted[1], int(weighted[2])
    if sized := re.fullmatch(r"o([0-9]{1,9})s([0-9]{1,9})v([0-9]{1,9})", name):
        counts = dict(
            zip(("orders", "suppliers", "vehicles"), map(int, sized.groups()), strict=True)
        )
        if faults := [
            f"preset: got {count} {table}; allowed: 1 to {MOST_ROWS[table]}"
            for table, count in counts.items()
            if not 1 <= count <= MOST_ROWS[table]
        ]:
            raise InputError(faults)
        orders, suppliers, vehicles = counts.values()
        recipe = Recipe(orders, (suppliers, suppliers), (vehicles, vehicles))
    else:
        recipe = _COMBINATIONS[
            preset_named(name, (p for p in PRESETS if not (weighted and p in shaped.PRESETS)))
        ]
    settings = Settings(time_weight=time_weight / 100, fuel_weight=(100 - time_weight) / 100)
    return _drawn(f"{preset.lower()}-seed{seed}", recipe, settings, seed)


def _drawn(name: str, recipe: Recipe, settings: Settings, seed: int) -> Instance:
    rng = np.random.default_rng([seed, recipe.orders, *np.ravel(recipe[1:])])

    def whole(limits: Range) -> int:
        return int(rng.integers(*limits, endpoint=True))

    def rate() -> float:
        return round(rng.uniform(1, 3), 2)

    suppliers = [Supplier(id=f"S{k + 1}", speed=rate()) for k in range(whole(recipe.suppliers))]
    return Instance(
        name=name,
        settings=settings,
        sites=[Site(id="factory", role="factory")],
        suppliers=suppliers,
        vehicles=[
            Vehicle(
                id=f"V{k + 1}",
                capacity=whole(recipe.capacity),
                speed=rate(),
                fuel_per_distance=rate(),
            )
            for k in range(whole(recipe.vehicles))
        ],
        orders=[
            Order(id=f"O{k + 1}", size=whole((1, 5)), processing_time=whole(recipe.processing))
            for k in range(recipe.orders)
        ],
        distances=[
            Distance(origin=a, to=b, distance=whole(recipe.distance))
            for a, b in combinations(["factory", *(supplier.id for supplier in suppliers)], 2)
        ],
    )
