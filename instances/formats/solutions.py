"""The .sol files of VRPLIB, whose numbers count the customers from 1.

With a mixed fleet, route k is that of vehicle k, counted down the table `vehicles`.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from math import inf
from typing import Any

from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, shown
from planbound.instances.tables import as_written

_ROUTE = re.compile(r"\s*route(?![a-z])[^:\d]*(\d{1,9})?[^:]*:(.*)", re.I)
_COST = re.compile(r"^\s*cost\s*[:=]?\s*(\d{1,18}(?:\.\d+)?)\s*$", re.I | re.M)


def why_no_sol(instance: Any) -> str | None:
    if instance.problem != "pdpsi" or len({order.item for order in instance.orders}) > 1:
        return "a .sol file holds only routes; allowed: pdpsi with one item, as from a .vrp file"
    if any(vehicle.count is None for vehicle in instance.vehicles[:-1]):
        return "a .sol file numbers the vehicles; allowed: a count in each row of vehicles"
    return None


def sol_document(text: str, instance: Any) -> dict[str, Any]:
    if reason := why_no_sol(instance):
        raise InputError(reason)
    matches = ((row, _ROUTE.fullmatch(line)) for row, line in enumerate(text.splitlines(), 1))
    routes = [(row, match[1], match[2].split()) for row, match in matches if match]
    if instance.orders and not routes:
        raise InputError("not a VRPLIB solution; allowed: lines such as 'Route #1: 3 1 2'")
    items, count, stops = [order.item for order in instance.orders[:1]], len(instance.customers), []
    for route, (row, number, words) in enumerate(routes, 1):
        vehicle = _vehicle(instance, int(number or route), row) if words else {}
        for word in words:
            if not (re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= count):
                raise InputError(f"line {row}: got customer {shown(word)}; allowed: 1 to {count}")
            customer = instance.customers[int(word) - 1].id
            stops += [
                {"route": route, "customer": customer, "item": item} | vehicle for item in items
            ]
    plan = {"production": [{"item": item} for item in items], "stops": stops}
    return {"format": FORMAT, "problem": instance.problem, "plan": plan}


def _vehicle(instance: Any, number: int, row: int) -> dict[str, str]:
    if not instance.vehicles:
        return {}
    last = 0
    for vehicle in instance.vehicles:
        if 0 < number - last <= (inf if vehicle.count is None else vehicle.count):
            return {"vehicle": vehicle.id}
        last += vehicle.count or 0
    raise InputError(f"line {row}: got route {number}; allowed: that of a vehicle, 1 to {last}")


def stated_cost(text: str) -> str | None:
    """As it is printed, since its digits say how exact it is."""
    return match[1] if (match := _COST.search(text)) else None


def sol_text(document: Mapping[str, Any], instance: Any) -> str:
    if not document["plan"]:
        raise InputError("there is no plan to write as a .sol file")
    number = {customer.id: str(k) for k, customer in enumerate(instance.customers, 1)}
    routes: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for stop in document["plan"]["stops"]:
        routes[stop.get("vehicle")][str(stop["route"])].append(number[stop["customer"]])
    listed, last = list(routes[None].values()), 0
    for vehicle in instance.vehicles:
        if routes[vehicle.id]:
            listed += [[]] * (last - len(listed)) + list(routes[vehicle.id].values())
        last += vehicle.count or 0
    lines = [f"Route #{k}: {' '.join(route)}".rstrip() for k, route in enumerate(listed, 1)]
    return "\n".join([*lines, f"Cost {as_written(document['objective'])}", ""])
