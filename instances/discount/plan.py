"""A discount shipping plan, its shipments, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, fsum
from typing import Any, ClassVar, NamedTuple

from planbound.instances import base
from planbound.instances.columns import Id, Whole
from planbound.instances.discount.data import Instance
from planbound.instances.discount.quotes import LaneKey, Quote, quotes
from planbound.instances.tables import Row, rounded


class Inbound(Row):
    product: Id
    period: Whole
    manufacturer: Id
    distributor: Id
    carrier: Id


class Outbound(Row):
    product: Id
    period: Whole
    customer: Id
    manufacturer: Id
    carrier: Id


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(base.Plan):
    """Where each manufacturer sends what it makes, and who makes and delivers each demand."""

    problem: ClassVar[str] = "discount"

    inbound: Sequence[Inbound]
    outbound: Sequence[Outbound]


class Shipment(NamedTuple):
    """A quantity above 0 on a lane. The quote is None if there is no such lane."""

    lane: LaneKey
    manufacturer: str
    quantity: float
    quote: Quote | None

    @property
    def terms(self) -> dict[str, Any]:
        if not self.quote:
            return {"quantity": self.quantity, "cost": 0.0, "lead_time": 0.0}
        tier = self.quote.tier_at(self.quantity)
        unit_cost = self.quote.tiers[tier - 1][1]
        minimum = self.quote.minimum_charge
        return {
            "quantity": self.quantity,
            "tier": tier,
            "unit_cost": unit_cost,
            **({"minimum_charge": minimum} if minimum else {}),
            "cost": max(self.quantity * unit_cost, minimum),
            "lead_time": self.quote.lead_time,
        }


def demanded(instance: Instance) -> dict[tuple[str, int, str], tuple[float, float]]:
    """The quantity and production lead time of each product, period and customer."""
    columns = (column.at(slice(None)) for column in instance.demand.columns.values())
    return {(p, t, k): (quantity, lead) for p, t, k, quantity, lead in zip(*columns, strict=True)}


def shipments(instance: Instance, plan: Plan) -> tuple[list[Shipment], list[Shipment]]:
    """On the first leg and on the second. A row that moves nothing is no shipment."""
    demand = instance.derived(demanded)
    sent_to = {(r.product, r.period, r.manufacturer): r for r in plan.inbound}
    made: dict[tuple[str, int, str], float] = defaultdict(int)
    second = []
    for row in plan.outbound:
        quantity, _ = demand.get((row.product, row.period, row.customer), (0, 0))
        if quantity and (maker := (row.product, row.period, row.manufacturer)) in sent_to:
            made[maker] += quantity
            lane = (row.product, row.period, sent_to[maker].distributor, row.customer, row.carrier)
            second.append((lane, row.manufacturer, quantity))
    first = [
        ((*maker, row.distributor, row.carrier), row.manufacturer, made[maker])
        for maker, row in sent_to.items()
        if made[maker]
    ]
    quoted = quotes(instance, [lane for lane, _, _ in first + second])
    inbound, outbound = ([Shipment(*s, quoted.get(s[0])) for s in leg] for leg in (first, second))
    return inbound, outbound


def vehicles_for(instance: Instance, shipped: Iterable[Shipment]) -> int:
    units = fsum(shipment.quantity for shipment in shipped)
    return ceil(units / instance.settings.vehicle_capacity - 1e-9)


def vehicles_used(instance: Instance, plan: Plan) -> int:
    inbound, outbound = shipments(instance, plan)
    return vehicles_for(instance, inbound + outbound)


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions with what follows from them: quantities, tiers, costs and lead times."""
    inbound, outbound = shipments(instance, plan)
    first = ("product", "period", "manufacturer", "distributor", "carrier")
    second = ("product", "period", "distributor", "customer", "carrier", "manufacturer")
    in_use, nothing = {s.lane[:3] for s in inbound}, {"quantity": 0, "tier": None, "cost": 0.0}
    idle = [r for r in plan.inbound if (r.product, r.period, r.manufacturer) not in in_use]
    return {
        "inbound": [rounded(dict(zip(first, s.lane, strict=True)) | s.terms) for s in inbound]
        + [row.to_dict() | nothing for row in idle],
        "outbound": [
            rounded(dict(zip(second, (*s.lane, s.manufacturer), strict=True)) | s.terms)
            for s in outbound
        ],
    }


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each shipment from a manufacturer, with the customers that it is for."""
    tables, onward = plan_tables(instance, plan), defaultdict(list)
    for row in tables["outbound"]:
        onward[row["product"], row["period"], row["manufacturer"]].append(row)
    lines = []
    for row in tables["inbound"]:
        deliveries = onward[row["product"], row["period"], row["manufacturer"]]
        names = ("product", "period", "manufacturer", "distributor", "carrier", "quantity", "tier")
        lines.append(
            {name: row[name] for name in names}
            | {"customers": len(deliveries), "cost": fsum(r["cost"] for r in (row, *deliveries))}
        )
    return [lines]
