"""The tables of a day of ready-mixed concrete, and the rules between their rows."""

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
from planbound.instances.tables import Row, Window, cell, repeated, unknown
from planbound.instances.tolerance import TOLERANCE

MOST_PLANTS, MOST_JOBS = 100, 10_000
NEXT_DAY = "(26:00 is 2:00 on the next day)"


class Settings(Row):
    truck_capacity: Positive
    speed: Positive
    day_start: Time
    day_end: Time
    distance_cost: Amount
    idle_cost: Amount
    outsourcing_cost: Amount
    hire_cost: Amount
    overtime_cost: Amount
    distance_rounding: Rounding = "none"


class Plant(Place):
    loading_rate: Positive
    fixed_loading_time: Minutes
    trucks: Count


class Order(Place):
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


class Eligibility(Row):
    order: Id
    plant: Id


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """A day's orders, and the plants and trucks that can deliver them."""

    problem: ClassVar[str] = "concrete"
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

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The plants in their order, then the orders' sites."""
        return (*self.plants, *self.orders)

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
        homes = np.array([plant.trucks > 0 for plant in self.plants], np.bool_)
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
        if cells_valid:
            yield from self._time_faults()
            if (jobs := sum(map(self.jobs_of, self.orders))) > MOST_JOBS:
                yield f"table orders: {jobs:,} truckloads; allowed: up to {MOST_JOBS:,}"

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
