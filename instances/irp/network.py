"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .data import Instance
from .plan import Plan, Stop

FINEST_DECIMALS = 7


class Trip(NamedTuple):
    """A trip by positions: periods and suppliers count from 0."""

    period: int
    suppliers: tuple[int, ...]
    quantities: tuple[float, ...]


class Network:
    """Suppliers are the nodes 0 to size - 1, followed by the depot and the plant.

    Initial inventory is used up first, so `demand` is what remains to be collected, and holding
    that inventory is the constant `initial_holding`.
    """

    @staticmethod
    def of(instance: Instance) -> "Network":
        """The one network of an instance, made when it is first needed."""
        return instance.derived(Network)

    def __init__(self, instance: Instance) -> None:
        settings, suppliers = instance.settings, instance.suppliers
        self.instance = instance
        self.size, self.periods = len(suppliers), settings.periods
        self.depot, self.plant = self.size, self.size + 1
        self.capacity, self.max_trips = settings.vehicle_capacity, settings.max_trips
        self.position = {supplier.id: number for number, supplier in enumerate(suppliers)}
        self.ids = [place.id for place in instance.places]
        self.leg_cost = settings.distance_cost * instance.distance
        self.geometric = instance.geometric
        self.trip_cost = settings.trip_cost + float(self.leg_cost[self.plant, self.depot])
        self.holding = np.array([supplier.holding_cost for supplier in suppliers], float)
        self.initial_stock = np.array([supplier.initial_inventory for supplier in suppliers], float)
        self.gross_demand = np.zeros((self.size, self.periods))
        for row in instance.demand:
            self.gross_demand[self.position[row.supplier], row.period - 1] = row.quantity
        balance = self.gross_demand.cumsum(axis=1) - self.initial_stock[:, None]
        # Whole units make sums and comparisons exact. `due` is cumulative over the periods.
        self.unit, self.due, self.truckload = _in_whole_units(np.maximum(balance, 0), self.capacity)
        self.demand_units = np.diff(self.due, prepend=0)
        self.demand = self.demand_units * self.unit
        # The stock, had exactly `due` been collected: what is left over, less any rounding.
        self.initial_holding = float(self.holding @ (self.due * self.unit - balance).sum(axis=1))

    @cached_property
    def metric(self) -> bool:
        """Whether a call at a further supplier never makes a leg cheaper."""
        return self.geometric or bool((self.shortest[0] >= self.leg_cost - 1e-11).all())

    @cached_property
    def shortest(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The cheapest way between two nodes through suppliers, and the first node on it."""
        cost = self.leg_cost.copy()
        first = np.tile(np.arange(len(cost), dtype=np.int32), (len(cost), 1))
        if not self.geometric:
            for via in range(self.size):
                through = cost[:, via, None] + cost[via]
                origins, ends = np.nonzero(through < cost)
                cost[origins, ends] = through[origins, ends]
                first[origins, ends] = first[origins, via]
        return cost, first

    def route_cost(self, suppliers: tuple[int, ...]) -> float:
        legs = self.leg_cost[(self.depot, *suppliers), (*suppliers, self.plant)]
        return self.trip_cost + float(legs.sum())

    def to_plan(self, trips: Iterable[Trip]) -> Plan:
        suppliers = self.instance.suppliers
        count: Counter[int] = Counter()
        stops = []
        for period, calls, quantities in sorted(trips):
            count[period] += 1
            stops += [
                Stop(
                    period=period + 1,
                    trip=count[period],
                    supplier=suppliers[supplier].id,
                    quantity=round(quantity, 9),
                )
                for supplier, quantity in zip(calls, quantities, strict=True)
            ]
        return Plan(stops=stops)

    def to_trips(self, plan: Plan) -> list[Trip]:
        return [
            Trip(
                period - 1,
                tuple(self.position[stop.supplier] for stop in stops),
                tuple(max(stop.quantity, 0.0) for stop in stops),
            )
            for (period, _), stops in plan.trips().items()
        ]


def _in_whole_units(
    due: NDArray[np.float64], capacity: float
) -> tuple[float, NDArray[np.int64], int]:
    """The largest unit that measures all quantities, and the quantities in it.

    Beyond seven decimals, demand is rounded down and capacity up. That is far inside the checker's
    tolerance, and never asks for a trip that the exact figures would not.
    """
    values = np.append(due.ravel(), capacity)
    for decimals in range(FINEST_DECIMALS + 1):
        scaled = values * 10**decimals
        noise = 1e-10 * 10**decimals + 1e-14 * scaled
        exact = np.abs(scaled - np.rint(scaled)) <= noise
        if exact.all():
            break
    rounded = np.append(np.floor(scaled[:-1]), np.ceil(scaled[-1]))
    whole = np.where(exact, np.rint(scaled), rounded).astype(np.int64)
    divisor = int(np.gcd.reduce(whole))
    whole //= divisor
    return divisor / 10**decimals, whole[:-1].reshape(due.shape), int(whole[-1])
