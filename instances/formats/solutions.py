"""The .sol files of VRPLIB, whose numbers count the customers from 1."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, shown
from planbound.instances.tables import as_written

_ROUTE = re.compile(r"\s*route(?![a-z])[^:]*:(.*)", re.I)
_COST = re.compile(r"^\s*cost\s*[:=]?\s*(\d{1,18}(?:\.\d+)?)\s*$", re.I | re.M)


def why_no_sol(instance: Any) -> str | None:
    if instance.problem == "pdpsi" and len({order.item for order in instance.orders}) <= 1:
        return None
    return "a .sol file holds only routes; allowed: pdpsi with one item, as from a .vrp file"


def sol_document(text: str, instance: Any) -> dict[str, Any]:
    if reason := why_no_sol(instance):
        raise InputError(reason)
    matches = ((row, _ROUTE.fullmatch(line)) for row, line in enumerate(text.splitlines(), 1))
    routes = [(row, match[1].split()) for row, match in matches if match]
    if instance.orders and not routes:
        raise InputError("not a VRPLIB solution; allowed: lines such as 'Route #1: 3 1 2'")
    items, count, stops = [order.item for order in instance.orders[:1]], len(instance.customers), []
    for route, (row, words) in enumerate(routes, 1):
        for word in words:
            if not (re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= count):
                raise InputError(f"line {row}: got customer {shown(word)}; allowed: 1 to {count}")
            customer = instance.customers[int(word) - 1].id
            stops += [{"route": route, "customer": customer, "item": item} for item in items]
    plan = {"production": [{"item": item} for item in items], "stops": stops}
    return {"format": FORMAT, "problem": instance.problem, "plan": plan}


def stated_cost(text: str) -> str | None:
    """As it is printed, since its digits say how exact it is."""
    return match[1] if (match := _COST.search(text)) else None


def sol_text(document: Mapping[str, Any], instance: Any) -> str:
    if not document["plan"]:
        raise InputError("there is no plan to write as a .sol file")
    number = {customer.id: str(k) for k, customer in enumerate(instance.customers, 1)}
    routes = defaultdict(list)
    for stop in document["plan"]["stops"]:
        routes[str(stop["route"])].append(number[stop["customer"]])
    lines = [f"Route #{k}: {' '.join(route)}" for k, route in enumerate(routes.values(), 1)]
    return "\n".join([*lines, f"Cost {as_written(document['objective'])}", ""])
