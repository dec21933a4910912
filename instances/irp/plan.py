"""An inventory routing plan, and the tables that show it to a planner."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

from planbound.instances import base
from planbound.instances.columns import Id, Label, Number, Whole
from planbound.instances.irp.data import Instance, Supplier
from planbound.instances.tables import Row, rounded
from planbound.instances.tolerance import LAST_DIGITS


class Stop(Row):
    # Wide types: a wrong period or quantity is a broken rule, which the checker reports.
    period: Whole
    trip: Label
    supplier: Id
    quantity: Number


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(base.Plan):
    """The stops of every trip, in the order in which they are driven."""

    problem: ClassVar[str] = "irp"
    derived_tables: ClassVar[tuple[str, ...]] = ("trips", "stock")
    sequences: ClassVar[dict[str, tuple[str, ...]]] = {"stops": ("period", "trip")}

    stops: Sequence[Stop]

    def trips(self) -> dict[tuple[int, str], list[Stop]]:
        """The stops by period and trip label."""
        trips = defaultdict(list)
        for stop in self.stops:
            trips[stop.period, str(stop.trip)].append(stop)
        return dict(trips)


def trip_lengths(instance: Instance, plan: Plan) -> dict[tuple[int, str], float]:
    """Each trip's distance from the depot, by its suppliers and the plant, back to the depot."""
    position = {supplier.id: number for number, supplier in enumerate(instance.suppliers)}
    depot, plant = len(position), len(position) + 1
    lengths = {}
    for trip, stops in plan.trips().items():
        calls = [position[stop.supplier] for stop in stops if stop.supplier in position]
        legs = pairwise([depot, *calls, plant, depot])
        lengths[trip] = float(sum(instance.distance[leg] for leg in legs))
    return lengths


def stock_noise(instance: Instance) -> dict[str, float]:
    """By supplier, how far floating point alone can put its stock from the true figure."""
    noise = {supplier.id: LAST_DIGITS * supplier.safety_stock for supplier in instance.suppliers}
    for row in instance.demand:
        noise[row.supplier] += LAST_DIGITS * row.quantity
    return noise


def stock_levels(instance: Instance, plan: Plan) -> Iterator[tuple[Supplier, int, float]]:
    """Each part's stock at the end of each period. A shortage is negative."""
    change: dict[tuple[str, int], float] = defaultdict(float)
    for stop in plan.stops:
        change[stop.supplier, stop.period] += stop.quantity
    for row in instance.demand:
        change[row.supplier, row.period] -= row.quantity
    noise = stock_noise(instance)
    for supplier in instance.suppliers:
        stock = supplier.initial_inventory
        for period in range(1, instance.settings.periods + 1):
            stock += change.get((supplier.id, period), 0.0)
            yield supplier, period, stock if abs(stock) > noise[supplier.id] else 0.0


def stock_limits(instance: Instance) -> dict[tuple[str, int], float]:
    """By supplier and period, the larger of max_stock and what is left of the initial inventory."""
    return {
        (supplier.id, period): max(supplier.max_stock, left)
        for supplier, period, left in stock_levels(instance, Plan(stops=()))
        if supplier.max_stock is not None
    }


def vehicles_used(instance: Instance, plan: Plan) -> int:
    return len(plan.trips())


def plan_tables(instance: Instance, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """The decisions with what follows from them: loads, distances, costs and stock."""
    settings, lengths = instance.settings, trip_lengths(instance, plan)
    stops, trips = [], []
    for trip, calls in plan.trips().items():
        load = 0.0
        for stop in calls:
            load += stop.quantity
            stops.append(stop.to_dict() | rounded({"load": load}))
        cost = settings.trip_cost + settings.distance_cost * lengths[trip]
        trips.append(
            {"period": calls[0].period, "trip": calls[0].trip, "stops": len(calls)}
            | rounded({"load": load, "distance": lengths[trip], "cost": cost})
        )
    stock = [
        rounded({"supplier": supplier.id, "period": period, "stock": level})
        for supplier, period, level in stock_levels(instance, plan)
        if level > 1e-7 * min(settings.vehicle_capacity, 100)
    ]
    return {"stops": stops, "trips": trips, "stock": stock}


def overview(instance: Instance, plan: Plan) -> list[list[dict[str, Any]]]:
    """A line for each trip."""
    lengths = trip_lengths(instance, plan)
    trips = [
        {
            "period": stops[0].period,
            "trip": stops[0].trip,
            "load": sum(stop.quantity for stop in stops),
            "distance": lengths[trip],
            "collects": ", ".join(f"{stop.quantity:g} at {stop.supplier}" for stop in stops),
        }
        for trip, stops in plan.trips().items()
    ]
    return [trips]
