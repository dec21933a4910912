"""Tiny instances of shipping with discounts."""

from itertools import product
from typing import Any

from hypothesis import strategies as st

from planbound.testing.drawing import numbers, rows
from planbound.testing.strategies import Draw


def tables(draw: Draw) -> dict[str, Any]:
    """The first manufacturer and the first distributor can take all demand, by any carrier."""
    customers = rows(draw, "C", 4, quantity=(1, 9), production_lead_time=(0, 2))
    total = sum(customer["quantity"] for customer in customers)
    makers, hubs = (rows(draw, prefix, 2, capacity=(1, total)) for prefix in "MD")
    makers[0]["capacity"] = hubs[0]["capacity"] = total
    carriers, lanes, rates = ["L1", "L2"][: draw(st.integers(1, 2))], [], []
    for (a, b), carrier in product([*product(makers, hubs), *product(hubs, customers)], carriers):
        lane = {"from": a["id"], "to": b["id"], "carrier": carrier}
        lanes.append(lane | {"capacity": total} | draw(numbers(lead_time=(1, 9))))
        rates.append(lane | {"min_quantity": 0} | draw(numbers(unit_cost=(5, 9))))
        if draw(st.booleans()):
            rates.append(lane | draw(numbers(min_quantity=(2, 20), unit_cost=(1, 4))))

    def named(table: list[dict[str, Any]], column: str) -> list[dict[str, Any]]:
        return [{column if name == "id" else name: v for name, v in r.items()} for r in table]

    weights = numbers(time_weight=(0, 3), cost_weight=(1, 3))
    return {
        "settings": draw(numbers(vehicle_capacity=(5, 20), vehicle_cost=(0, 9))) | draw(weights),
        "demand": [{"product": "P1", "period": 1} | row for row in named(customers, "customer")],
        "production_capacity": named(makers, "manufacturer"),
        "distribution_capacity": named(hubs, "distributor"),
        "lanes": lanes,
        "rates": rates,
    }
