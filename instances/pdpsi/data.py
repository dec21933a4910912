"""The tables of a production and delivery instance, and the rules between their rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations
from math import inf
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from planbound.instances.arrays import Flags
from planbound.instances.clock import Deadline
from planbound.instances.columns import Amount, Count, Id, Positive
from planbound.instances.errors import shown
from planbound.instances.pdpsi.meanings import DIMENSIONS, MEANINGS
from planbound.instances.places import (
    DISTANCES,
    LENGTHS,
    Distance,
    MappedInstance,
    Place,
    Rounding,
    among,
    place_faults,
)
from planbound.instances.tables import Matrix, Row, Window, allowed, cell, repeated, unknown

MOST_ITEMS = 200
MOST_ORDERS = 3000
MISSING_SETUPS_SHOWN = 20


class Settings(Row):
    rules: ClassVar[tuple[str, ...]] = ("return_by", "max_route_time")

    vehicle_capacity: Positive | None = None  # needed without the table vehicles
    speed: Positive
    loading_time: Amount
    soft_deadline: Deadline | None = None
    hard_deadline: Deadline | None = None
    production_cost: Amount
    travel_cost: Amount
    delay_cost: Amount
    vehicle_cost: Amount
    max_vehicles: Count | None = None
    return_by: Deadline | None = None
    max_route_time: Amount | None = None
    distance_rounding: Rounding = "none"


class Site(Place):
    role: Literal["plant"]


class Item(Row):
    id: Id
    unit_time: Amount
    initial_setup: Amount


class Setup(Row):
    origin: Id = Field(validation_alias="from", serialization_alias="from")
    to: Id
    time: Amount


class Customer(Place):
    rules: ClassVar[tuple[str, ...]] = ("earliest", "latest", "service_time")

    unloading_time: Amount
    earliest: Deadline = 0.0
    latest: Deadline | None = None
    service_time: Amount = 0.0


class Vehicle(Row):
    most_rows: ClassVar[int] = MOST_ORDERS

    id: Id
    capacity: Positive
    count: Count | None = None
    vehicle_cost: Amount | None = None
    travel_cost: Amount | None = None


class VehicleType(NamedTuple):
    """A row of `vehicles` with its defaults filled in, or else the one type of the settings."""

    id: str | None
    capacity: float
    most: float
    vehicle_cost: float
    travel_cost: float


class Order(Row):
    customer: Id
    item: Id
    quantity: Amount


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """One production line, the customers' orders for its items, and the vehicles."""

    problem: ClassVar[str] = "pdpsi"
    rule_tables: ClassVar[tuple[str, ...]] = ("vehicles",)
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS | LENGTHS
    windows: ClassVar[tuple[Window, ...]] = (
        Window("settings", "soft_deadline", "hard_deadline", most_hours=12),
        Window("customers", "earliest", "latest", most_hours=12),
    )
    matrices: ClassVar[dict[str, Matrix]] = DISTANCES | {
        "setups": Matrix("from", "to", "time"),
        "orders": Matrix("customer", "item", "quantity"),
    }

    settings: Settings
    sites: Sequence[Site]
    items: Sequence[Item]
    setups: Sequence[Setup] = ()
    customers: Sequence[Customer]
    orders: Sequence[Order]
    distances: Sequence[Distance] = ()
    vehicles: Sequence[Vehicle] = ()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The customers in their order, then the plant."""
        return (*self.customers, *self.sites)

    @property
    def vehicle_types(self) -> list[VehicleType]:
        settings = self.settings
        return [
            VehicleType(
                row.id,
                row.capacity,
                inf if row.count is None else row.count,
                settings.vehicle_cost if row.vehicle_cost is None else row.vehicle_cost,
                settings.travel_cost if row.travel_cost is None else row.travel_cost,
            )
            for row in self.vehicles
        ] or [
            VehicleType(
                None,
                settings.vehicle_capacity or 0,
                inf,
                settings.vehicle_cost,
                settings.travel_cost,
            )
        ]

    def driven(self) -> Flags:
        served = {order.customer for order in self.orders} | {site.id for site in self.sites}
        return among(np.array([place.id in served for place in self.places], np.bool_))

    def _faults_between_rows(self, cells_valid: bool) -> Iterator[str]:
        yield from place_faults(self, cells_valid)
        yield from repeated("sites", self.sites, "role")
        if not self.sites:
            yield "table sites, column role: no plant; allowed: one plant"
        items = [item.id for item in self.items]
        yield from repeated("items", self.items, "id")
        yield from unknown("setups", self.setups, "from", items)
        yield from unknown("setups", self.setups, "to", items)
        yield from repeated("setups", self.setups, "from", "to")
        yield from unknown("orders", self.orders, "customer", [c.id for c in self.customers])
        yield from unknown("orders", self.orders, "item", items)
        yield from repeated("orders", self.orders, "customer", "item")
        yield from repeated("vehicles", self.vehicles, "id")
        yield from self._rule_faults() if cells_valid else ()
        if len(self.orders) > MOST_ORDERS:
            yield f"table orders: {len(self.orders)} rows; allowed: up to {MOST_ORDERS}"
        if len(items) > MOST_ITEMS:
            yield f"table items: {len(items)} rows; allowed: up to {MOST_ITEMS}"
        elif all(row.origin in items and row.to in items for row in self.setups):
            yield from self._missing_setups()

    def _rule_faults(self) -> Iterator[str]:
        capacity = self.settings.vehicle_capacity
        if capacity is None and not self.vehicles:
            words = allowed(Settings, "vehicle_capacity")
            yield f"settings, vehicle_capacity: no value; allowed: {words}, or a table vehicles"
        if capacity is not None and self.vehicles:
            yield (
                f"settings, vehicle_capacity: got {capacity:.10g} beside a table vehicles; "
                "allowed: no value, since that table stands in its place"
            )
        for index, customer in enumerate(self.customers):
            if customer.latest is not None and customer.latest < customer.earliest:
                yield (
                    f"{cell('customers', index, 'latest')}: got {customer.latest:.10g}; allowed: "
                    f"not before its earliest, {customer.earliest:.10g}"
                )

    def _missing_setups(self) -> Iterator[str]:
        """An item that nobody orders is never made, and needs none."""
        wanted, given = {row.item for row in self.orders}, {(r.origin, r.to) for r in self.setups}
        items = dict.fromkeys(item.id for item in self.items if item.id and item.id in wanted)
        missing = [pair for pair in permutations(items, 2) if pair not in given]
        for origin, to in islice(missing, MISSING_SETUPS_SHOWN):
            yield (
                f"table setups: no row from {shown(origin)} to {shown(to)}; "
                "allowed: a row for each pair of items, each way"
            )
        if len(missing) > MISSING_SETUPS_SHOWN:
            yield f"table setups: {len(missing) - MISSING_SETUPS_SHOWN} more pairs have no row"


def order_name(customer: str, item: str) -> str:
    return f"the order of {shown(customer)} for {shown(item)}"
