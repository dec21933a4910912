"""The public files of vehicle routing: VRPLIB as `pdpsi`, and DIMACS split delivery as `irp`."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base import FORMAT
from ..errors import InputError, shown
from ..places import MOST_PLACES
from ..tables import as_written

ITEM = "goods"
_MODELLED = {
    *("name", "comment", "type", "dimension", "capacity", "vehicles", "demand", "depot"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord", "node_coord_type"),
    *("display_data_type", "display_data"),
}
_ALLOWED = {
    "type": ("CVRP", "ACVRP"),
    "edge_weight_type": ("EUC_2D", "CEIL_2D", "FLOOR_2D", "EXACT_2D", "EXPLICIT"),
    "edge_weight_format": ("FULL_MATRIX", "LOWER_ROW", "FUNCTION"),
}


def vrplib_document(text: str, name: str) -> dict[str, Any]:
    """One item, no times, and only travel costs. Customers are numbered as in a .sol file."""
    _require_modelled(_parsed(text.partition("_SECTION")[0].rpartition("\n")[0], False))
    data = _parsed(text, False)
    _require_modelled(data)
    for key in ("capacity", "demand", "edge_weight_type"):
        if key not in data:
            raise InputError(f"no {key.upper()}; allowed: a CVRP file that has one")
    demand, depots = np.atleast_1d(_array(data, "demand")), np.ravel(data.get("depot", [0]))
    if len(depots) != 1:
        raise InputError(f"DEPOT_SECTION: {len(depots)} depots are not modelled; allowed: one")
    size = len(demand)
    if demand.ndim != 1 or size != data.get("dimension", size) or size > MOST_PLACES:
        allowed = f"one demand for each of DIMENSION nodes, up to {MOST_PLACES}"
        raise InputError(f"DEMAND_SECTION: {demand.size} values; allowed: {allowed}")
    if depots[0] not in range(size) or demand[depot := int(depots[0])]:
        raise InputError("DEPOT_SECTION: allowed: one of the nodes, with a demand of 0")
    nodes = [depot, *(node for node in range(size) if node != depot)]
    places: list[dict[str, Any]] = [{"id": str(number or "depot")} for number in range(size)]
    if "node_coord" in data:
        for place, (x, y) in zip(places, _array(data, "node_coord", (size, 2))[nodes], strict=True):
            place.update(x=float(x), y=float(y))
    distances = []
    if data["edge_weight_type"] != "EUC_2D" or "edge_weight" in data:
        matrix = _array(_parsed(text, True), "edge_weight", (size, size))[np.ix_(nodes, nodes)]
        distances = [
            {"from": places[a]["id"], "to": places[b]["id"], "distance": float(matrix[a, b])}
            for a, b in np.argwhere(np.triu(np.ones_like(matrix), 1) + (matrix != matrix.T))
        ]
    free = dict.fromkeys(("loading_time", "production_cost", "delay_cost", "vehicle_cost"), 0)
    return {
        "format": FORMAT,
        "problem": "pdpsi",
        "name": str(data.get("name", name)),
        "settings": free
        | {"vehicle_capacity": data["capacity"], "max_vehicles": data.get("vehicles")}
        | {"speed": 1, "travel_cost": 1, "distance_rounding": "nearest"},
        "sites": [places[0] | {"role": "plant"}],
        "items": [{"id": ITEM, "unit_time": 0, "initial_setup": 0}],
        "customers": [place | {"unloading_time": 0} for place in places[1:]],
        "orders": [
            {"customer": place["id"], "item": ITEM, "quantity": quantity}
            for place, quantity in zip(places[1:], demand[nodes[1:]].tolist(), strict=True)
        ],
        "distances": distances,
    }


def _parsed(text: str, with_distances: bool) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    try:
        with warnings.catch_warnings(action="ignore"):
            return parse_vrplib(text, with_distances)
    except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"not valid VRPLIB ({shown(str(error))})") from None


def _require_modelled(data: Mapping[str, Any]) -> None:
    faults = [f"{shown(key.upper())} is not modelled" for key in data if key not in _MODELLED]
    faults += [
        f"{key.upper()} {shown(data[key])} is not modelled; allowed: {', '.join(values)}"
        for key, values in _ALLOWED.items()
        if str(data.get(key, values[0])) not in values
    ]
    if faults:
        raise InputError(faults)


def _array(data: Mapping[str, Any], key: str, shape: tuple[int, int] | None = None) -> Any:
    try:
        array = np.array(data[key], float)
        return array.reshape(shape) if shape else array
    except (OverflowError, ValueError):
        raise InputError(
            f"{key.upper()}_SECTION: allowed: a row of numbers for each node"
        ) from None


def why_no_sol(instance: Any) -> str | None:
    if instance.problem == "pdpsi" and len({order.item for order in instance.orders}) <= 1:
        return None
    return "a .sol file holds only routes; allowed: pdpsi with one item, as from a .vrp file"


def sol_document(text: str, instance: Any) -> dict[str, Any]:
    """Its numbers count the customers from 1."""
    from vrplib.parse import parse_solution

    if reason := why_no_sol(instance):
        raise InputError(reason)
    try:
        routes: Any = parse_solution(text.replace("\t", " "))["routes"]
    except (AttributeError, IndexError, ValueError):
        routes = None
    if not isinstance(routes, list) or (instance.orders and not routes):
        raise InputError("not a VRPLIB solution; allowed: lines such as 'Route #1: 3 1 2'")
    items, count, stops = [order.item for order in instance.orders[:1]], len(instance.customers), []
    for route, numbers in enumerate(routes, 1):
        for number in numbers:
            if not 1 <= number <= count:
                raise InputError(f"route {route}: got customer {number}; allowed: 1 to {count}")
            customer = instance.customers[number - 1].id
            stops += [{"route": route, "customer": customer, "item": item} for item in items]
    plan = {"production": [{"item": item} for item in items], "stops": stops}
    return {"format": FORMAT, "problem": instance.problem, "plan": plan}


def sol_text(document: Mapping[str, Any], instance: Any) -> str:
    if not document["plan"]:
        raise InputError("there is no plan to write as a .sol file")
    number = {customer.id: str(k) for k, customer in enumerate(instance.customers, 1)}
    routes = defaultdict(list)
    for stop in document["plan"]["stops"]:
        routes[str(stop["route"])].append(number[stop["customer"]])
    lines = [f"Route #{k}: {' '.join(route)}" for k, route in enumerate(routes.values(), 1)]
    return "\n".join([*lines, f"Cost {as_written(document['objective'])}", ""])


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
