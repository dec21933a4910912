"""The tables of a day of ready-mixed concrete, and the rules between their rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from planbound.instances.arrays import Flags
from planbound.instances.clock import Minutes, Time, clock
from planbound.instances.columns import NUMERIC, Allowed, Amount, Count, Id, Positive
from planbound.instances.concrete.meanings import DIMENSIONS, MEANINGS
from planbound.instances.errors import shown
from planbound.instances.places import (
    LENGTHS,
    Distance,
    MappedInstance,
    Place,
    Rounding,
    place_faults,
)
from planbound.instances.tables import Row, Window, allowed, cell, repeated, unknown
from planbound.instances.tolerance import TOLERANCE

MOST_PLANTS, MOST_JOBS = 100, 10_000
NEXT_DAY = "(26:00 is 2:00 on the next day)"


class Settings(Row):
    rules: ClassVar[tuple[str, ...]] = ("wash_time",)

    truck_capacity: Positive
    speed: Positive
    day_start: Time
    day_end: Time
    distance_cost: Amount
    idle_cost: Amount
    outsourcing_cost: Amount
    hire_cost: Amount
    overtime_cost: Amount
    wash_time: Minutes = 0
    distance_rounding: Rounding = "none"


class Plant(Place):
    loading_rate: Positive
    fixed_loading_time: Minutes
    trucks: Count | None = None  # needed without the table trucks


class Truck(Row):
    rules: ClassVar[tuple[str, ...]] = ("shift_start",)

    id: Id
    home: Id
    shift_start: Time | None = None


class Order(Place):
    rules: ClassVar[tuple[str, ...]] = ("max_pause", "after")

    quantity: Amount
    unloading_rate: Positive
    earliest: Time
    latest: Time
    setting_time: Minutes
    early_arrival: Minutes = 0
    empty_fraction: Annotated[
        float, Field(ge=0, le=0.999), NUMERIC, Allowed("a fraction from 0 to 0.999")
    ] = 0
    max_delivery: Positive | None = None
    max_pause: Minutes = 0
    after: Id | None = None


class Eligibility(Row):
    order: Id
    plant: Id


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """A day's orders, and the plants and trucks that can deliver them."""

    problem: ClassVar[str] = "concrete"
    rule_tables: ClassVar[tuple[str, ...]] = ("trucks",)
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS | LENGTHS
    fixed_units: ClassVar[dict[str, str]] = {"time": "min", "period": "day"}
    windows: ClassVar[tuple[Window, ...]] = (
        Window("settings", "day_start", "day_end", most_hours=16),
        Window("orders", "earliest", "latest", most_hours=12),
    )

    settings: Settings
    plants: Sequence[Plant]
    orders: Sequence[Order]
    eligibility: Sequence[Eligibility] = ()
    distances: Sequence[Distance] = ()
    trucks: Sequence[Truck] = ()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The plants in their order, then the orders' sites."""
        return (*self.plants, *self.orders)

    def trucks_at(self, plant: Plant) -> int:
        return sum(truck.home == plant.id for truck in self.trucks) or plant.trucks or 0

    def jobs_of(self, order: Order) -> int:
        """(1)"""
        room = self.settings.truck_capacity * (1 - order.empty_fraction)
        return ceil(order.quantity / min(room, order.max_delivery or room) - 1e-9)

    def driven(self) -> Flags:
        """From a base to a plant that loads, and between a site and either. Never site to site."""
        poured = np.array([order.quantity > 0 for order in self.orders], np.bool_)
        restricted = {row.order for row in self.eligibility}
        unrestricted = any(order.quantity and order.id not in restricted for order in self.orders)
        named = {row.plant for row in self.eligibility}
        loads = np.array([unrestricted or plant.id in named for plant in self.plants], np.bool_)
        homes = np.array([self.trucks_at(plant) > 0 for plant in self.plants], np.bool_)
        pairs, size = np.zeros((len(self.places),) * 2, np.bool_), len(self.plants)
        pairs[:size, :size] = np.outer(homes, loads) & ~np.eye(size, dtype=np.bool_)
        pairs[:size, size:] = np.outer(homes | loads, poured)
        return pairs | pairs.T

    def _faults_between_rows(self, cells_valid: bool) -> Iterator[str]:
        yield from place_faults(self, cells_valid)
        yield from unknown("eligibility", self.eligibility, "order", [o.id for o in self.orders])
        yield from unknown("eligibility", self.eligibility, "plant", [p.id for p in self.plants])
        yield from repeated("eligibility", self.eligibility, "order", "plant")
        if not 1 <= len(self.plants) <= MOST_PLANTS:
            yield f"table plants: {len(self.plants)} rows; allowed: 1 to {MOST_PLANTS}"
        yield from repeated("trucks", self.trucks, "id")
        yield from unknown("trucks", self.trucks, "home", [plant.id for plant in self.plants])
        yield from unknown("orders", self.orders, "after", [order.id for order in self.orders])
        if cells_valid:
            yield from self._count_faults()
            yield from self._circular_orders()
            yield from self._time_faults()
            if (jobs := sum(map(self.jobs_of, self.orders))) > MOST_JOBS:
                yield f"table orders: {jobs:,} truckloads; allowed: up to {MOST_JOBS:,}"

    def _count_faults(self) -> Iterator[str]:
        listed = Counter(truck.home for truck in self.trucks)
        for index, plant in enumerate(self.plants):
            place = cell("plants", index, "trucks")
            if not self.trucks and plant.trucks is None:
                yield f"{place}: no value; allowed: {allowed(Plant, 'trucks')}, or a table trucks"
            elif self.trucks and plant.trucks not in (None, listed[plant.id]):
                yield (
                    f"{place}: got {plant.trucks}, but the table trucks has {listed[plant.id]} at "
                    f"{shown(plant.id)}; allowed: no value, since that table stands in its place"
                )

    def _circular_orders(self) -> Iterator[str]:
        before, seen = {order.id: order.after for order in self.orders}, set[str]()
        for index, order in enumerate(self.orders):
            chain, earlier = [order.id], order.after
            while earlier is not None and earlier not in chain and earlier not in seen:
                chain.append(earlier)
                earlier = before.get(earlier)
            if earlier == order.id:
                circle = " after ".join(map(shown, [*chain, order.id]))
                yield f"{cell('orders', index, 'after')}: {circle}; allowed: no such circle"
            seen.update(chain if earlier == order.id or earlier not in chain else [order.id])

    def _time_faults(self) -> Iterator[str]:
        if self.settings.day_end < self.settings.day_start:
            yield (
                f"settings, day_end: got {clock(self.settings.day_end)}; allowed: not before "
                f"day_start, {clock(self.settings.day_start)} {NEXT_DAY}"
            )
        for index, order in enumerate(self.orders):
            pour = order.quantity / order.unloading_rate
            if order.earliest + pour > order.latest + TOLERANCE / 2:
                yield (
                    f"{cell('orders', index, 'latest')}: order {shown(order.id)} takes {pour:.6g} "
                    f"minutes to pour, but its window, {clock(order.earliest)} to "
                    f"{clock(order.latest)}, has {order.latest - order.earliest:.6g}; allowed: a "
                    "window at least as long as the pour"
                    + f" {NEXT_DAY}"
                    * (order.latest < order.earliest)
                )
