"""An instance as arrays, for models and heuristics. The checker does not use it."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.assignment import cheapest_assignment
from planbound.instances.loads import converted_loads, room_for
from planbound.instances.paths import distances_from, shortest_ways
from planbound.instances.pdpsi.data import Instance
from planbound.instances.pdpsi.fleet import Fleet, fleet_of, ids_of, kinds_of
from planbound.instances.pdpsi.kept_routes import kept_routes
from planbound.instances.pdpsi.plan import Plan, Run, Stop
from planbound.instances.pdpsi.sequences import BegunSetups, Setups
from planbound.instances.scale import TYPICAL, Scale, ScaledNetwork, least_positive, ordinary

Route = tuple[int, ...]

USUAL_DRIVE = 20.0  # to an order, in working units
WEIGHTLESS = 1e-4  # of a vehicle
SLIGHT = 0.01  # of that: the least order may cost the whole ceiling when it is so late


class Rates(NamedTuple):
    """The prices, of a vehicle the lowest of any kind; and the time to load a unit."""

    production_cost: float
    travel_cost: float
    delay_cost: float
    vehicle_cost: float
    loading_time: float


class Schedule(NamedTuple):
    """A plan by positions."""

    sequence: tuple[int, ...]
    routes: list[Route]
    kinds: Sequence[int] = ()  # of each route's vehicle


class Network(ScaledNetwork):
    """Orders are the nodes 0 to size - 1, followed by the plant. Only ordered items count.

    Capacities and limits on times hold the tolerance. `capacity` is that of the largest vehicle.
    `earliest` and `latest` are by node, and the latter holds the hard deadline and `return_by`.
    The orders and vehicles of routes that a replan keeps are left out; see `kept_routes`.
    """

    instance: Instance

    def __init__(self, instance: Instance, scale: Scale | None = None) -> None:
        super().__init__(instance, scale)
        self._kept_stops, wanted = (
            instance.kept.routes if instance.kept else (),
            {o.item for o in instance.orders},
        )
        placed = {(stop.customer, stop.item) for route in self._kept_stops for stop in route}
        self.orders = orders = [o for o in instance.orders if (o.customer, o.item) not in placed]
        self.size = self.plant = self.decisions = len(orders)
        self.item_ids = [item.id for item in instance.items if item.id in wanted]
        self._item_number = {name: number for number, name in enumerate(self.item_ids)}
        begun = instance.kept.items if instance.kept else ()
        self.first_items = tuple(self._item_number[item] for item in begun)
        position = {customer.id: number for number, customer in enumerate(instance.customers)}
        self.customer = np.array([position[order.customer] for order in orders], np.int64)
        self.item = np.array([self._item_number[order.item] for order in orders], np.int64)
        self.single_orders = len(set(self.customer.tolist())) == self.size  # the paper's type I
        self.geometric = instance.geometric
        self._read_numbers()
        if self.scale.working and orders:
            self._convert()
            self._cap()
            self._drop_idle_deadlines()
        elif self.scale.working:
            self._convert_money()
        self.has_windows = bool((self.latest < inf).any())
        self.timed = self.has_windows or min(self.soft_deadline, self.hard_deadline) < inf
        self.timed |= self.kept_routes.is_timed
        self.earliest *= self.timed
        self.has_windows |= bool(self.earliest.any())
        self.latest[:-1] = np.minimum(self.latest[:-1], self.hard_deadline)
        most = instance.settings.max_vehicles
        self.most_vehicles = min(
            self.size if most is None else most - len(self._kept_stops),
            self.size,
            int(self.fleet.number.sum()),
        )
        self.fewest_vehicles = self.fleet.fewest_for(float(self.quantity.sum())) if orders else 0
        if not instance.vehicles and orders:
            self.fewest_vehicles = self.vehicles_for(float(self.quantity.sum()))

    def _read_numbers(self) -> None:
        instance, settings, number = self.instance, self.instance.settings, self._item_number
        items = [item for item in instance.items if item.id in number]
        self.rates = Rates._make(getattr(settings, name) for name in Rates._fields)
        self.quantity = np.array([order.quantity for order in self.orders], float)
        self._kinds = kinds_of(instance)
        fleet, name = (
            fleet_of(self._kinds, self.size),
            "capacity" if instance.vehicles else "vehicle_capacity",
        )
        self._set_fleet(
            fleet._replace(capacity=room_for(self.quantity, fleet.capacity, self.scale, name))
        )
        rates = np.array([customer.unloading_time for customer in instance.customers], float)
        self.unloading = rates[self.customer] * self.quantity
        places = np.append(self.customer, len(instance.customers))
        self.travel = instance.distance[np.ix_(places, places)] / settings.speed
        made = np.zeros(len(items))
        np.add.at(
            made, [number[o.item] for o in instance.orders], [o.quantity for o in instance.orders]
        )
        self.processing: NDArray[np.float64] = np.array([i.unit_time for i in items], float) * made
        # The last row is the idle line, before the first item.
        self.setup = np.zeros((len(items) + 1, len(items)))
        self.setup[-1] = [item.initial_setup for item in items]
        for row in instance.setups:
            if row.origin in number and row.to in number and row.origin != row.to:
                self.setup[number[row.origin], number[row.to]] = row.time
        soft, customers = settings.soft_deadline, [instance.customers[k] for k in self.customer]
        self.soft_deadline = inf if soft is None or not settings.delay_cost else soft
        self.hard_deadline = self._limit("hard_deadline", settings.hard_deadline)
        self.max_route_time = self._limit("max_route_time", settings.max_route_time)
        self.service = np.array([customer.service_time for customer in customers], float)
        self.earliest = np.array([*(customer.earliest for customer in customers), 0.0])
        latest = [self._limit("latest", customer.latest) for customer in customers]
        self.latest = np.array([*latest, self._limit("return_by", settings.return_by)])
        self.kept_routes = kept_routes(instance, number, self._limit)

    def _limit(self, name: str, time: float | None) -> float:
        return inf if time is None else time + self.scale.allowance(name, time)

    def _set_fleet(self, fleet: Fleet) -> None:
        self.fleet, self.capacity = fleet, float(fleet.capacity.max())
        self.rates = self.rates._replace(
            travel_cost=float(fleet.travel_cost.min()), vehicle_cost=float(fleet.vehicle_cost.min())
        )

    def _convert(self) -> None:
        scale, rates, users = self.scale, self.rates, Network.of(self.instance)
        drive, making = (ordinary(t).mean() for t in (users.quickest, users.earliest_finish))
        handling = ordinary(
            self.unloading + self.service + rates.loading_time * self.quantity
        ).mean()
        time = scale.unit(max(drive, 0.1 * making, 0.1 * handling), USUAL_DRIVE)
        quantity, self.quantity, room = converted_loads(self.quantity, self.fleet.capacity, scale)
        self.service, self.earliest = (
            scale.converted(self.service, time),
            scale.converted(self.earliest, time),
        )
        self.latest = scale.limit(self.latest, time)
        self.max_route_time = scale.limit(self.max_route_time, time)
        self.travel, self.setup, self.processing, self.unloading = (
            scale.converted(times, time)
            for times in (self.travel, self.setup, self.processing, self.unloading)
        )
        self.soft_deadline = scale.converted(self.soft_deadline, time)
        self.hard_deadline = scale.limit(self.hard_deadline, time)
        self.rates = rates._replace(
            production_cost=scale.converted(rates.production_cost, scale.money / time),
            delay_cost=scale.converted(rates.delay_cost, scale.money / time / quantity),
            loading_time=scale.converted(rates.loading_time, time / quantity),
        )
        vehicle_cost = scale.converted(self.fleet.vehicle_cost, scale.money)
        travel_cost = scale.converted(self.fleet.travel_cost, scale.money / time)
        self._set_fleet(Fleet(room, self.fleet.number, vehicle_cost, travel_cost))
        steepest = scale.affordable(SLIGHT * USUAL_DRIVE)
        self.kept_routes = self.kept_routes.converted(scale, time, steepest)

    def _convert_money(self) -> None:
        """With no order left to route, no solver sees the times."""
        cost = self.scale.converted(self.rates.production_cost, self.scale.money)
        self.rates = self.rates._replace(production_cost=cost)
        self.kept_routes = self.kept_routes.converted(self.scale, 1.0, inf)

    def _cap(self) -> None:
        """A time is long enough once it costs the ceiling, or is free but makes an order too late.

        All legs get the same cap, which keeps the triangle inequality.
        """
        scale, rates, least = self.scale, self.rates, min(least_positive(self.quantity), TYPICAL)
        delay_cost = scale.cap(rates.delay_cost, scale.affordable(least * SLIGHT * USUAL_DRIVE))
        self.rates = rates._replace(delay_cost=delay_cost)
        limits = np.append(self.latest, self.max_route_time)
        last_limit = limits[limits < inf].max() if limits.min() < inf else inf
        too_late = min(
            2 * (self.hard_deadline if self.hard_deadline < inf else last_limit) + USUAL_DRIVE,
            self.soft_deadline + scale.affordable(delay_cost * least),
        )

        def capped(times: NDArray[np.float64], rate: float) -> NDArray[np.float64]:
            free = too_late if too_late < inf else TYPICAL * USUAL_DRIVE
            return scale.cap(times, scale.affordable(rate) if rate else free)

        self.travel = capped(self.travel, rates.travel_cost)
        self.setup = capped(self.setup, rates.production_cost)
        self.processing = capped(self.processing, rates.production_cost)
        self.unloading, self.service = capped(self.unloading, 0.0), capped(self.service, 0.0)
        if len(self.fleet.number) > 1:
            steepest = max(scale.affordable(SLIGHT * USUAL_DRIVE), rates.travel_cost)
            vehicle_cost = scale.cap(self.fleet.vehicle_cost, scale.ceiling)
            travel_cost = scale.cap(self.fleet.travel_cost, steepest)
            self._set_fleet(self.fleet._replace(vehicle_cost=vehicle_cost, travel_cost=travel_cost))

    def _drop_idle_deadlines(self) -> None:
        """One that no plan can miss is the same as none."""
        if self.last_arrival <= self.soft_deadline:
            self.soft_deadline = inf
        if self.last_arrival <= self.hard_deadline:
            self.hard_deadline = inf
        self.latest[self.latest >= self.last_arrival + self.travel.max()] = inf
        if self.max_route_time >= self.duration.max(axis=1).sum():
            self.max_route_time = inf

    def by_shortest_ways(self) -> "Network":
        """A relaxation under the triangle inequality: no route is longer or later in it."""
        if self.geometric:
            return self
        relaxed = copy.copy(self)
        relaxed.travel, relaxed.geometric = shortest_ways(self.travel, self.size + 1)[0], True
        vars(relaxed).pop("duration", None)
        return relaxed

    def least_cost(self) -> float:
        rates, line = self.rates, self.setup + self.processing
        return least_positive(
            least_positive(self.fleet.travel_cost) * least_positive(self.travel),
            rates.production_cost * line,
            rates.delay_cost * self.quantity * ordinary([*line.flat, *self.quickest]).mean(),
            self.fleet.vehicle_cost,
        )

    def vehicles_for(self, quantity: float) -> int:
        return max(int(np.ceil(quantity / self.capacity * (1 - 1e-13))), 1)

    @property
    def is_weightless(self) -> NDArray[np.bool_]:
        """By order: no capacity ends a cycle of those, so models must forbid it in other ways."""
        return self.quantity <= WEIGHTLESS * self.capacity

    @cached_property
    def quickest(self) -> NDArray[np.float64]:
        """The least travel time to each order, by way of any others."""
        return distances_from(self.travel, self.plant)[:-1]

    @cached_property
    def earliest_finish(self) -> NDArray[np.float64]:
        """Of each item. Making another item first can be quicker than a long initial setup."""
        steps = np.pad(self.setup + self.processing, ((0, 0), (0, 1)), constant_values=inf)
        for before, item in pairwise((-1, *self.first_items)):
            only = steps[before, item]
            steps[before] = steps[:, item] = inf
            steps[before, item] = only
        return distances_from(steps, len(self.processing))[:-1]

    @property
    def longest_line(self) -> float:
        """No sequence takes longer."""
        return float(self.processing.sum() + self.setup.max(axis=0).sum())

    @property
    def last_arrival(self) -> float:
        """No order of any plan arrives later, whatever the deadlines."""
        loading = self.rates.loading_time * self.quantity.sum()
        way = self.travel.max(axis=0).sum() + self.unloading.sum() + self.service.sum()
        return float(max(self.longest_line + loading, self.earliest.max()) + way)

    @cached_property
    def setups(self) -> Setups:
        return BegunSetups(self.setup, self.first_items) if self.first_items else Setups(self.setup)

    @cached_property
    def service_between(self) -> NDArray[np.float64]:
        """By leg: the service at its tail, if it ends a call."""
        customer = np.append(self.customer, -1)
        return np.append(self.service, 0)[:, None] * (customer[:, None] != customer)

    @cached_property
    def duration(self) -> NDArray[np.float64]:
        """By leg: from the arrival at its tail to that at its head, but for waiting."""
        handling = np.append(self.unloading, 0)[:, None]
        return self.travel + (handling + self.service_between if self.service.any() else handling)

    def arrivals(self, orders: list[int], made: float = 0.0) -> NDArray[np.float64]:
        """At each stop of a route whose load has been made by this time."""
        steps = self.duration[[self.plant, *orders[:-1]], orders]
        times = made + self.rates.loading_time * self.quantity[orders].sum() + steps.cumsum()
        return times + np.maximum.accumulate(self.earliest[orders] - times).clip(0)

    def soonest_arrivals(self, finish: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """Of each order, if it can leave at this time, alone and by the quickest way."""
        arrival = finish + self.rates.loading_time * self.quantity + self.quickest
        return np.maximum(arrival, self.earliest[:-1])

    def cheapest_kinds(self, routes: Sequence[Sequence[int]]) -> list[int]:
        fleet = self.fleet
        if len(fleet.number) == 1 or not routes:
            return [0] * len(routes)
        loads = np.array([self.quantity[list(route)].sum() for route in routes])
        times = [self.travel[[self.plant, *r], [*r, self.plant]].sum() for r in routes]
        costs = fleet.vehicle_cost[:, None] + np.outer(fleet.travel_cost, times)
        costs[fleet.capacity[:, None] * (1 + 1e-15) < loads] = inf
        kinds = cheapest_assignment(costs, fleet.number)
        return (costs.argmin(axis=0) if kinds is None else kinds).tolist()

    def finish_times(self, sequence: Sequence[int]) -> NDArray[np.float64]:
        finish, items = np.zeros(len(self.processing)), list(sequence)
        finish[items] = (self.setup[[-1, *items[:-1]], items] + self.processing[items]).cumsum()
        return finish

    def line_cost(self, sequence: Sequence[int]) -> float:
        """Of production, and of the kept routes."""
        finish = self.finish_times(sequence)
        return float(self.rates.production_cost * finish.max() + self.kept_routes.cost(finish))

    def to_plan(
        self, sequence: Iterable[int], routes: Iterable[Sequence[int]], kinds: Sequence[int] = ()
    ) -> Plan:
        """Without `kinds`, each route gets the vehicle that is cheapest for all."""
        orders, driven = self.orders, [tuple(route) for route in routes if len(route)]
        ids = [ids_of(rows, self.size) for rows in self._kinds]
        typed = sorted(zip(driven, kinds or self.cheapest_kinds(driven), strict=True))
        named = [(route, next(ids[kind])) for route, kind in typed]
        kept = enumerate(self._kept_stops, len(named) + 1)
        return Plan(
            production=[Run(item=self.item_ids[item]) for item in sequence],
            stops=[
                Stop(
                    route=number,
                    customer=orders[order].customer,
                    item=orders[order].item,
                    vehicle=name,
                )
                for number, (route, name) in enumerate(named, 1)
                for order in route
            ]
            + [stop.model_copy(update={"route": k}) for k, stops in kept for stop in stops],
        )

    def to_schedule(self, plan: Plan) -> Schedule:
        number = {(order.customer, order.item): k for k, order in enumerate(self.orders)}
        kind_of = {row.id: kind for kind, rows in enumerate(self._kinds) for row in rows}
        routes, kinds = defaultdict(list), {}
        for stop in (stop for stop in plan.stops if (stop.customer, stop.item) in number):
            routes[str(stop.route)].append(number[stop.customer, stop.item])
            kinds[str(stop.route)] = kind_of.get(stop.vehicle, 0)
        sequence = tuple(self._item_number[run.item] for run in plan.production)
        return Schedule(sequence, [tuple(route) for route in routes.values()], [*kinds.values()])
