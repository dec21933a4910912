"""Tiny instances of ready-mixed concrete."""

from typing import Any

from hypothesis import strategies as st

from planbound.testing.drawing import PLACE, numbers, roads, rows
from planbound.testing.strategies import Draw


def tables(draw: Draw) -> dict[str, Any]:
    """Any job can be outsourced, so there is always a plan."""
    settings = {"truck_capacity": 10, "speed": 1, "day_start": 420} | draw(
        numbers(
            day_end=(480, 600),
            distance_cost=(1, 3),
            idle_cost=(0, 3),
            outsourcing_cost=(10, 60),
            hire_cost=(0, 300),
            overtime_cost=(0, 3),
        )
    )
    dock = {"loading_rate": (1, 2), "fixed_loading_time": (0, 5)}
    plants = rows(draw, "P", 2, **PLACE, **dock, trucks=(0, 2))
    pour = {"quantity": (1, 20), "unloading_rate": (1, 2), "earliest": (450, 520)}
    orders = rows(draw, "R", 3, **PLACE, **pour, setting_time=(60, 120))
    for order in orders:
        order["latest"] = order["earliest"] + order["quantity"] + draw(st.integers(0, 30))
    distances = roads(draw, plants + orders)
    return {"settings": settings, "plants": plants, "orders": orders, "distances": distances}
