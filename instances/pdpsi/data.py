"""The tables of a production and delivery instance, and the rules between their rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations
from typing import ClassVar, Literal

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
from planbound.instances.tables import Matrix, Row, Window, repeated, unknown

MOST_ITEMS = 200
MOST_ORDERS = 3000
MISSING_SETUPS_SHOWN = 20


class Settings(Row):
    vehicle_capacity: Positive
    speed: Positive
    loading_time: Amount
    soft_deadline: Deadline | None = None
    hard_deadline: Deadline | None = None
    production_cost: Amount
    travel_cost: Amount
    delay_cost: Amount
    vehicle_cost: Amount
    max_vehicles: Count | None = None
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
    unloading_time: Amount


class Order(Row):
    customer: Id
    item: Id
    quantity: Amount


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """One production line, the customers' orders for its items, and the vehicles."""

    problem: ClassVar[str] = "pdpsi"
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS | LENGTHS
    windows: ClassVar[tuple[Window, ...]] = (
        Window("settings", "soft_deadline", "hard_deadline", most_hours=12),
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

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The customers in their order, then the plant."""
        return (*self.customers, *self.sites)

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
        if len(self.orders) > MOST_ORDERS:
            yield f"table orders: {len(self.orders)} rows; allowed: up to {MOST_ORDERS}"
        if len(items) > MOST_ITEMS:
            yield f"table items: {len(items)} rows; allowed: up to {MOST_ITEMS}"
        elif all(row.origin in items and row.to in items for row in self.setups):
            yield from self._missing_setups()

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
