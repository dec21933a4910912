"""The judge of discount shipping plans. Models and heuristics share no code with it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import fsum

from planbound.instances.base import Check
from planbound.instances.discount.data import Instance
from planbound.instances.discount.plan import Plan, Shipment, demanded, shipments, vehicles_for
from planbound.instances.discount.quotes import capacities, quotes
from planbound.instances.errors import shown
from planbound.instances.tolerance import TOLERANCE, exceeds


def check(instance: Instance, plan: Plan, tolerance: float = TOLERANCE) -> Check:
    """Price a plan and list every rule that it breaks."""
    settings, (inbound, outbound) = instance.settings, shipments(instance, plan)
    terms = [shipment.terms for shipment in inbound + outbound]
    making = fsum(quantity * lead for quantity, lead in instance.derived(demanded).values())
    vehicles = vehicles_for(instance, inbound + outbound)
    objectives = {
        "delivery_time": making + fsum(term["lead_time"] for term in terms),
        "transport": fsum(term["cost"] for term in terms) + settings.vehicle_cost * vehicles,
    }
    costs = {
        "delivery_time": settings.time_weight * objectives["delivery_time"],
        "transport": settings.cost_weight * objectives["transport"],
    }
    violations = [
        *_row_violations(instance, plan),
        *_shipment_violations(instance, inbound, outbound, tolerance),
        *instance.unkept(plan),
    ]
    return Check(costs, violations, objectives)


def lasting_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    """Those of shipments, which no further row can mend."""
    return _shipment_violations(instance, *shipments(instance, plan), TOLERANCE)


def _shipment_violations(
    instance: Instance, inbound: list[Shipment], outbound: list[Shipment], tolerance: float
) -> Iterator[str]:
    yield from _lane_violations(inbound + outbound, tolerance)
    yield from _capacity_violations(instance, inbound, tolerance)
    if instance.settings.nearest_distributor:
        yield from nearness_violations(instance, inbound, tolerance)


def _when(product: str, period: int, *_: str) -> str:
    return f"product {shown(product)}, period {period}"


def _row_violations(instance: Instance, plan: Plan) -> Iterator[str]:
    demand = instance.derived(demanded)
    roles = ("manufacturer", "distributor", "customer", "carrier")
    for table in ("inbound", "outbound"):
        for role, ids in zip(roles, map(set, instance.ids), strict=True):
            for number, row in enumerate(getattr(plan, table), 1):
                if role in row.__dict__ and getattr(row, role) not in ids:
                    yield f"{table}, row {number}: there is no {role} {shown(getattr(row, role))}"
    sent = Counter((row.product, row.period, row.manufacturer) for row in plan.inbound)
    for key, count in sent.items():
        if count > 1:
            yield f"{_when(*key)}: manufacturer {shown(key[2])} has {count} lanes, but may have one"
    for number, row in enumerate(plan.outbound, 1):
        place, key = f"outbound, row {number}", (row.product, row.period, row.customer)
        if key not in demand:
            yield f"{place}: customer {shown(row.customer)} has no demand for {_when(*key)}"
        elif demand[key][0] and (row.product, row.period, row.manufacturer) not in sent:
            yield f"{place}: manufacturer {shown(row.manufacturer)} has no row in inbound"
    served = Counter((row.product, row.period, row.customer) for row in plan.outbound)
    for key, (quantity, _) in demand.items():
        if quantity and served[key] != 1:
            yield (
                f"{_when(*key)}: customer {shown(key[2])} is served {served[key]} times, "
                "but must be once"
            )


def _lane_violations(shipped: list[Shipment], tolerance: float) -> Iterator[str]:
    for lane, _, quantity, quote in shipped:
        if not quote or exceeds(quantity, quote.capacity, tolerance):
            named = f"lane from {shown(lane[2])} to {shown(lane[3])} with {shown(lane[4])}"
            yield f"{_when(*lane)}: " + (
                f"{quantity:.10g} on the {named} is above its capacity of {quote.capacity:.10g}"
                if quote
                else f"there is no {named}"
            )


def loads_at(
    instance: Instance, inbound: list[Shipment], role: str
) -> Iterator[tuple[tuple[str, int, str], float, float]]:
    """By product, period and manufacturer or distributor: the load and the capacity."""
    loads: dict[tuple[str, int, str], float] = defaultdict(int)
    for shipment in inbound:
        product, period, maker, distributor, _ = shipment.lane
        loads[product, period, maker if role == "manufacturer" else distributor] += (
            shipment.quantity
        )
    return zip(loads, loads.values(), capacities(instance, role, list(loads)), strict=True)


def _capacity_violations(
    instance: Instance, inbound: list[Shipment], tolerance: float
) -> Iterator[str]:
    for role in ("manufacturer", "distributor"):
        for key, load, limit in loads_at(instance, inbound, role):
            if exceeds(load, limit, tolerance):
                yield (
                    f"{_when(*key)}: {load:.10g} at {role} {shown(key[2])} is above its capacity "
                    f"of {limit:.10g}"
                )


def nearness_violations(
    instance: Instance, inbound: list[Shipment], tolerance: float = TOLERANCE
) -> Iterator[str]:
    receiving: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
    for shipment in inbound:
        receiving[shipment.lane[:2]][shipment.lane[3]] = None
    rivals = [
        (shipment, (*shipment.lane[:3], other, shipment.lane[4]))
        for shipment in inbound
        for other in receiving[shipment.lane[:2]]
    ]
    quoted = quotes(instance, [lane for _, lane in rivals])
    for (used, _, _, quote), lane in rivals:
        if quote and lane in quoted and exceeds(quote.lead_time, quoted[lane].lead_time, tolerance):
            yield (
                f"{_when(*used)}: manufacturer {shown(used[2])} sends to {shown(used[3])} with "
                f"{shown(used[4])}, but {shown(lane[3])} is in use and nearer with that carrier"
            )
