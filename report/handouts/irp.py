"""What an inventory routing plan asks of its drivers and its plant."""

from planbound.instances.interface import Rows
from planbound.instances.irp import Instance
from planbound.report.handouts import Handout, Tables, by, count, only, quantity

THINGS = {"trip": "{period}/{trip}", "supplier": "{supplier}", "period": "{period}"}
DECISIONS = "stops"


def actions(instance: Instance, tables: Tables) -> dict[str, Rows]:
    """No shortage is allowed, so nothing is ever late."""
    return {}


def handouts(instance: Instance, tables: Tables) -> list[Handout]:
    stops, (depot, plant) = by(tables["stops"], "period", "trip"), instance.places[-2:]
    drivers = [
        Handout(
            f"Period {trip['period']}, trip {trip['trip']}",
            f"From {depot.id} by these suppliers to {plant.id}, and back: a distance of "
            f"{quantity(trip['distance'])}, with a load of {quantity(trip['load'])}.",
            {"period": trip["period"], "trip": trip["trip"]},
            only(stops[trip["period"], trip["trip"]], "supplier", "quantity", "load"),
        )
        for trip in tables["trips"]
    ]
    return drivers + [
        Handout(
            f"Arrivals at {plant.id} in period {period}",
            f"{count(len(trips), 'trip')}, with {quantity(sum(t['load'] for t in trips))} in all.",
            {"period": period},
            [
                {"trip": t["trip"], "load": t["load"], "brings": _goods(stops[period, t["trip"]])}
                for t in trips
            ],
        )
        for period, trips in by(tables["trips"], "period").items()
    ]


def _goods(stops: Rows) -> str:
    return ", ".join(f"{s['quantity']:g} from {s['supplier']}" for s in stops if s["quantity"])
