"""Tiny instances of inventory routing."""

from typing import Any

from planbound.testing.drawing import PLACE, numbers, roads, rows, site
from planbound.testing.strategies import Draw


def tables(draw: Draw) -> dict[str, Any]:
    settings = draw(
        numbers(periods=(1, 3), vehicle_capacity=(3, 8), trip_cost=(0, 20), distance_cost=(1, 3))
    )
    sites = [site(draw, "depot"), site(draw, "plant")]
    suppliers = rows(draw, "S", 3, **PLACE, holding_cost=(0, 10), initial_inventory=(0, 2))
    demand = [
        {"supplier": supplier["id"], "period": period + 1} | draw(numbers(quantity=(0, 4)))
        for supplier in suppliers
        for period in range(settings["periods"])
    ]
    places = {"sites": sites, "suppliers": suppliers, "distances": roads(draw, sites + suppliers)}
    return {"settings": settings, "demand": demand, **places}
