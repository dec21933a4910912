"""Tiny instances of supplier scheduling."""

from typing import Any

from hypothesis import strategies as st

from planbound.testing.drawing import PLACE, numbers, roads, rows, site
from planbound.testing.strategies import Draw


def tables(draw: Draw) -> dict[str, Any]:
    sites = [site(draw, "factory")]
    suppliers = rows(draw, "S", 2, **PLACE, speed=(1, 3))
    orders = rows(draw, "O", 4, size=(1, 4), processing_time=(1, 20))
    only = [draw(st.none() | st.sampled_from(suppliers)) for _ in orders]
    return {
        "settings": draw(numbers(time_weight=(1, 3), fuel_weight=(0, 3))),
        "sites": sites,
        "suppliers": suppliers,
        "vehicles": rows(draw, "V", 2, capacity=(4, 9), speed=(1, 3), fuel_per_distance=(1, 3)),
        "orders": orders,
        "eligibility": [
            {"order": order["id"], "supplier": supplier["id"]}
            for order, supplier in zip(orders, only, strict=True)
            if supplier
        ],
        "distances": roads(draw, sites + suppliers),
    }
