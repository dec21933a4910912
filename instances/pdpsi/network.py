"""An instance as arrays, for models and heuristics. The checker does not use it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import TOLERANCE
from ..paths import distances_from
from .data import Instance
from .plan import Plan, Run, Stop

Route = tuple[int, ...]


class Schedule(NamedTuple):
    """A plan by positions."""

    sequence: tuple[int, ...]
    routes: list[Route]


class Network:
    """Orders are the nodes 0 to size - 1, followed by the plant. Only ordered items count."""

    @staticmethod
    def of(instance: Instance) -> "Network":
        """The one network of an instance, made when it is first needed."""
        return instance.derived(Network)

    def __init__(self, instance: Instance) -> None:
        orders, wanted = instance.orders, {order.item for order in instance.orders}
        items = [item for item in instance.items if item.id in wanted]
        self.instance, self.settings = instance, instance.settings
        self.size = self.plant = len(orders)
        self.item_ids = [item.id for item in items]
        self._item_number = {name: number for number, name in enumerate(self.item_ids)}
        position = {customer.id: number for number, customer in enumerate(instance.customers)}
        self.customer = np.array([position[order.customer] for order in orders], np.int64)
        self.item = np.array([self._item_number[order.item] for order in orders], np.int64)
        self.quantity = np.array([order.quantity for order in orders], float)
        rates = np.array([customer.unloading_time for customer in instance.customers], float)
        self.unloading = rates[self.customer] * self.quantity
        places = np.append(self.customer, len(instance.customers))
        self.travel = instance.distance[np.ix_(places, places)] / self.settings.speed
        made = np.bincount(self.item, self.quantity, len(items)).astype(float)
        self.processing: NDArray[np.float64] = (
            np.array([item.unit_time for item in items], float) * made
        )
        # The last row is the idle line, before the first item.
        self.setup = np.zeros((len(items) + 1, len(items)))
        self.setup[-1] = [item.initial_setup for item in items]
        for row in instance.setups:
            if row.origin in wanted and row.to in wanted and row.origin != row.to:
                self.setup[self._item_number[row.origin], self._item_number[row.to]] = row.time
        soft, hard, fleet = (
            self.settings.soft_deadline,
            self.settings.hard_deadline,
            self.settings.max_vehicles,
        )
        self.soft_deadline = inf if soft is None or not self.settings.delay_cost else soft
        self.hard_deadline = inf if hard is None else hard
        self.timed = min(self.soft_deadline, self.hard_deadline) < inf
        self.single_orders = len(set(self.customer.tolist())) == self.size  # the paper's type I
        self.geometric = instance.geometric
        self.most_vehicles = self.size if fleet is None else min(fleet, self.size)
        self.fewest_vehicles = self.vehicles_for(float(self.quantity.sum())) if orders else 0

    def vehicles_for(self, quantity: float) -> int:
        return max(int(np.ceil(quantity / (self.settings.vehicle_capacity + TOLERANCE))), 1)

    @cached_property
    def quickest(self) -> NDArray[np.float64]:
        """The least travel time to each order, by way of any others."""
        return distances_from(self.travel, self.plant)[:-1]

    @cached_property
    def earliest_finish(self) -> NDArray[np.float64]:
        """Of each item. Making another item first can be quicker than a long initial setup."""
        steps = np.pad(self.setup + self.processing, ((0, 0), (0, 1)), constant_values=inf)
        return distances_from(steps, len(self.processing))[:-1]

    @property
    def longest_line(self) -> float:
        """No sequence takes longer."""
        return float(self.processing.sum() + self.setup.max(axis=0).sum())

    def arrivals(self, orders: list[int], made: float = 0.0) -> NDArray[np.float64]:
        """At each stop of a route whose load has been made by this time."""
        steps = self.travel[[self.plant, *orders[:-1]], orders]
        steps[1:] += self.unloading[orders[:-1]]
        return made + self.settings.loading_time * self.quantity[orders].sum() + steps.cumsum()

    def finish_times(self, sequence: Sequence[int]) -> NDArray[np.float64]:
        finish, items = np.zeros(len(self.processing)), list(sequence)
        finish[items] = (self.setup[[-1, *items[:-1]], items] + self.processing[items]).cumsum()
        return finish

    def to_plan(self, sequence: Iterable[int], routes: Iterable[Sequence[int]]) -> Plan:
        orders = self.instance.orders
        return Plan(
            production=[Run(item=self.item_ids[item]) for item in sequence],
            stops=[
                Stop(route=number, customer=orders[order].customer, item=orders[order].item)
                for number, route in enumerate(sorted(tuple(r) for r in routes if len(r)), 1)
                for order in route
            ],
        )

    def to_schedule(self, plan: Plan) -> Schedule:
        number = {(order.customer, order.item): k for k, order in enumerate(self.instance.orders)}
        routes = defaultdict(list)
        for stop in plan.stops:
            routes[str(stop.route)].append(number[stop.customer, stop.item])
        sequence = tuple(self._item_number[run.item] for run in plan.production)
        return Schedule(sequence, [tuple(route) for route in routes.values()])
