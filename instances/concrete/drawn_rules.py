"""Pauses, second mixes, washing and shifts, for any drawn day."""

from math import ceil
from typing import Any

import numpy as np

from planbound.instances.concrete.data import Instance

WASH_TIME = 5
PAUSES = (0, 5, 10, 15)
SECOND_MIX = 0.15  # of the orders: each moves to the site of the one before, and follows it
SHIFT_STARTS = (330, 360, 390, 420, 450)


def with_rules(instance: Instance, seed: int) -> Instance:
    """A window grows by the pause that its order allows."""
    rng, tables = np.random.default_rng([seed, 2]), instance.to_dict()
    for number, order in enumerate(orders := tables["orders"]):
        order["max_pause"] = int(rng.choice(PAUSES))
        order["latest"] += order["max_pause"]
        if number and "after" not in orders[number - 1] and rng.random() < SECOND_MIX:
            _follow(order, orders[number - 1])
    homes = [plant["id"] for plant in tables["plants"] for _ in range(plant.pop("trucks"))]
    tables["trucks"] = [
        {"id": f"M{number}", "home": home, "shift_start": int(rng.choice(SHIFT_STARTS))}
        for number, home in enumerate(homes, 1)
    ]
    tables["settings"]["wash_time"] = WASH_TIME
    return Instance.from_dict(tables)


def _follow(order: dict[str, Any], first: dict[str, Any]) -> None:
    start = first["earliest"] + ceil(first["quantity"] / first["unloading_rate"])
    order["latest"] += start - order["earliest"]
    order.update(x=first["x"], y=first["y"], earliest=first["earliest"], after=first["id"])
