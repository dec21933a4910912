"""What a discount shipping plan asks of its carriers, manufacturers and distributors."""

from planbound.instances.discount import Instance
from planbound.instances.interface import Rows
from planbound.report.handouts import Handout, Tables, by, count, only, quantity

THINGS = {
    kind: f"{{{kind}}}"
    for kind in ("manufacturer", "distributor", "customer", "carrier", "product", "period")
}
DECISIONS = "outbound"
WHEN = "period", "period_label", "product"


def actions(instance: Instance, tables: Tables) -> dict[str, Rows]:
    idle = (row for row in tables["inbound"] if not row["quantity"])
    return {"Lanes that ship nothing": only(idle, *WHEN, "manufacturer", "distributor", "carrier")}


def _units(rows: Rows) -> str:
    return quantity(sum(row["quantity"] for row in rows))


def handouts(instance: Instance, tables: Tables) -> list[Handout]:
    inbound, outbound = [row for row in tables["inbound"] if row["quantity"]], tables["outbound"]
    legs = [row | {"from": row["manufacturer"], "to": row["distributor"]} for row in inbound]
    legs += [row | {"from": row["distributor"], "to": row["customer"]} for row in outbound]
    kinds = (
        ("manufacturer", inbound, ("quantity", "distributor", "carrier")),
        ("distributor", outbound, ("manufacturer", "quantity", "customer", "carrier")),
        ("carrier", legs, ("from", "to", "quantity", "unit_cost", "cost")),
    )
    return [
        Handout(
            f"{kind.capitalize()} {name}",
            f"{count(len(own), 'shipment')}, with {_units(own)} units.",
            {kind: name},
            only(sorted(own, key=lambda row: row["period"]), *WHEN, *columns),
        )
        for kind, rows, columns in kinds
        for name, own in by(rows, kind).items()
    ]
