"""The DIMACS files of split delivery, as `irp`."""

from typing import Any

from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, shown


def dimacs_document(text: str, name: str) -> dict[str, Any]:
    """One period, with the plant at the depot, and only distance costs."""
    values = []
    for row, line in enumerate(text.splitlines(), 1):
        try:
            values += [float(word) for word in line.split()]
        except ValueError:
            raise InputError(f"line {row}: got {shown(line)}; allowed: numbers") from None
    if not values or not values[0].is_integer() or len(values) != 3 * values[0] + 4:
        raise InputError(
            f"holds {len(values)} numbers; allowed for split delivery: n and the capacity, "
            "n demands, and x and y for the depot and each of the n customers"
        )
    size = int(values[0])
    pairs = zip(values[size + 2 :: 2], values[size + 3 :: 2], strict=True)
    depot, *others = ({"x": x, "y": y} for x, y in pairs)
    return {
        "format": FORMAT,
        "problem": "irp",
        "name": name,
        "settings": {"periods": 1, "vehicle_capacity": values[1], "trip_cost": 0}
        | {"distance_cost": 1, "distance_rounding": "nearest"},
        "sites": [{"id": role, "role": role, **depot} for role in ("depot", "plant")],
        "suppliers": [{"id": k, "holding_cost": 0, **xy} for k, xy in enumerate(others, 1)],
        "demand": [
            {"supplier": k, "period": 1, "quantity": quantity}
            for k, quantity in enumerate(values[2 : size + 2], 1)
        ],
    }
