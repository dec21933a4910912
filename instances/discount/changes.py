"""How a discount shipping plan differs from an earlier one."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from planbound.instances import changes as shared
from planbound.instances.changes import Aspects, Edit, Grouping
from planbound.instances.discount.data import Instance
from planbound.instances.discount.kept import receiver, sender
from planbound.instances.discount.plan import Plan, Shipment, shipments
from planbound.instances.keeping import Sketch
from planbound.instances.tolerance import exceeds

INBOUND = Grouping("inbound", sender, lambda row: (row.product, row.period))
OUTBOUND = Grouping("outbound", receiver, INBOUND.member)


def relabelled(instance: Instance, plan: Plan) -> Plan:
    """There are no labels. Kept rows that ship nothing are put back."""
    tables = {}
    for table, key, scope in (INBOUND, OUTBOUND):
        kept = getattr(instance.kept, table).values() if instance.kept else ()
        rows = {key(row): row for own in (getattr(plan, table), *kept) for row in own}
        tables[table] = sorted(rows.values(), key=scope)
    return Plan(**tables)


def changes(instance: Instance, earlier: Sketch, plan: Plan) -> list[str]:
    old = _decisions(
        earlier.rows("inbound", "product", "period", "manufacturer"),
        earlier.rows("outbound", "product", "period", "customer"),
    )
    return shared.differences(old, _decisions(plan.inbound, plan.outbound))


def _decisions(inbound: Iterable[Any], outbound: Iterable[Any]) -> dict[str, Aspects]:
    return {
        "the shipment of {} in period {} from {}".format(*sender(row)): {
            "distributor": row.distributor,
            "carrier": row.carrier,
        }
        for row in inbound
    } | {
        "the delivery of {} in period {} to {}".format(*receiver(row)): {
            "manufacturer": row.manufacturer,
            "carrier": row.carrier,
        }
        for row in outbound
    }


def undoings(instance: Instance, plan: Plan) -> Iterator[Edit]:
    yield partial(_with_earlier_carriers, instance)
    yield from shared.reversions(instance.draft, plan, INBOUND, OUTBOUND)
    yield from shared.reversions(instance.draft, plan, OUTBOUND._replace(member=receiver))


def _with_earlier_carriers(instance: Instance, plan: Plan) -> Plan:
    """On all lanes where that is no dearer, since a large plan can be checked only a few times."""
    settings = instance.settings

    def with_carriers(carriers: dict[Any, str]) -> Plan:
        tables = {
            table: [
                row.model_copy(update={"carrier": carrier})
                if (carrier := carriers.get(key(row)))
                else row
                for row in getattr(plan, table)
            ]
            for table, key, _ in (INBOUND, OUTBOUND)
        }
        return Plan(**tables)

    def cost(shipment: Shipment) -> float:
        terms, quote = shipment.terms, shipment.quote
        if not quote or exceeds(shipment.quantity, quote.capacity):
            return float("inf")
        return settings.time_weight * terms["lead_time"] + settings.cost_weight * terms["cost"]

    draft = instance.draft
    earlier = {sender(r): r.carrier for r in draft.inbound} | {
        receiver(r): r.carrier for r in draft.outbound
    }
    legs = zip(
        (2, 3), shipments(instance, with_carriers(earlier)), shipments(instance, plan), strict=True
    )
    return with_carriers(
        {
            (*then.lane[:2], then.lane[place]): then.lane[4]
            for place, old, new in legs
            for then, now in zip(old, new, strict=True)
            if cost(then) <= cost(now)
        }
    )
