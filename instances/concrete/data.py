"""The tables of a day of ready-mixed concrete, and the rules between their rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Annotated, ClassVar

from pydantic import Field

from ..clock import Minutes, Time, clock
from ..columns import NUMERIC, Allowed, Amount, Count, Id, Positive
from ..errors import shown
from ..places import Distance, MappedInstance, Place, Rounding, place_faults
from ..tables import Row, cell, repeated, unknown
from ..tolerance import TOLERANCE
from .meanings import MEANINGS

MOST_PLANTS, MOST_JOBS = 100, 10_000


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

    def remarks(self) -> list[str]:
        from .infeasibility import why_outsourced  # which needs this module's classes

        return why_outsourced(self)

    def _faults_between_rows(self, cells_valid: bool) -> Iterator[str]:
        places: dict[str, Sequence[Place]] = {"plants": self.plants, "orders": self.orders}
        yield from place_faults(places, self.distances, cells_valid)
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
                f"day_start, {clock(self.settings.day_start)}"
            )
        for index, order in enumerate(self.orders):
            pour = order.quantity / order.unloading_rate
            if order.earliest + pour > order.latest + TOLERANCE / 2:
                yield (
                    f"{cell('orders', index, 'latest')}: order {shown(order.id)} takes {pour:.6g} "
                    f"minutes to pour, but its window, {clock(order.earliest)} to "
                    f"{clock(order.latest)}, has {order.latest - order.earliest:.6g}; allowed: a "
                    "window at least as long as the pour"
                )
