"""Tiny instances of production sequencing and delivery."""

from typing import Any

from hypothesis import strategies as st

from planbound.testing.drawing import PLACE, numbers, roads, rows, site
from planbound.testing.strategies import Draw


def tables(draw: Draw) -> dict[str, Any]:
    """They have no hard deadline, and any order fits on a vehicle."""
    settings = draw(
        numbers(
            vehicle_capacity=(5, 12),
            speed=(1, 2),
            loading_time=(0, 1),
            soft_deadline=(0, 60),
            production_cost=(0, 3),
            travel_cost=(1, 3),
            delay_cost=(0, 2),
            vehicle_cost=(0, 30),
        )
    )
    sites = [site(draw, "plant")]
    items = rows(draw, "I", 3, unit_time=(1, 3), initial_setup=(0, 5))
    customers = rows(draw, "C", 3, **PLACE, unloading_time=(0, 1))
    pairs = [(customer["id"], item["id"]) for customer in customers for item in items]
    ordered = draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=5, unique=True))
    orders = [{"customer": c, "item": i} | draw(numbers(quantity=(1, 5))) for c, i in ordered]
    setups = [
        {"from": one["id"], "to": other["id"]} | draw(numbers(time=(0, 9)))
        for one in items
        for other in items
        if one is not other
    ]
    places = {"sites": sites, "customers": customers, "distances": roads(draw, sites + customers)}
    return {"settings": settings, "items": items, "setups": setups, "orders": orders, **places}
