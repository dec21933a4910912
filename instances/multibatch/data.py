"""The tables of a supplier scheduling instance, and the rules between their rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from planbound.instances.arrays import Flags
from planbound.instances.clock import Deadline
from planbound.instances.columns import Amount, Id, Positive
from planbound.instances.multibatch.meanings import DIMENSIONS, MEANINGS
from planbound.instances.places import (
    LENGTHS,
    Distance,
    MappedInstance,
    Place,
    Rounding,
    among,
    place_faults,
)
from planbound.instances.tables import Row, repeated, unknown

MOST_ROWS = {"suppliers": 300, "vehicles": 300, "orders": 5000}


class Settings(Row):
    rules: ClassVar[tuple[str, ...]] = ("lateness_weight",)

    time_weight: Amount
    fuel_weight: Amount
    lateness_weight: Amount = 1.0
    distance_rounding: Rounding = "none"


class Site(Place):
    role: Literal["factory"]


class Supplier(Place):
    speed: Positive


class Vehicle(Row):
    id: Id
    capacity: Positive
    speed: Positive
    fuel_per_distance: Amount


class Order(Row):
    rules: ClassVar[tuple[str, ...]] = ("due",)

    id: Id
    size: Amount
    processing_time: Amount
    due: Deadline | None = None


class Eligibility(Row):
    order: Id
    supplier: Id


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """A factory's orders, the suppliers that can make them, and the vehicles that fetch them."""

    problem: ClassVar[str] = "multibatch"
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS | LENGTHS
    weights: ClassVar[dict[str, str]] = {"delivery_time": "time_weight", "fuel": "fuel_weight"}

    settings: Settings
    sites: Sequence[Site]
    suppliers: Sequence[Supplier]
    vehicles: Sequence[Vehicle]
    orders: Sequence[Order]
    eligibility: Sequence[Eligibility] = ()
    distances: Sequence[Distance] = ()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The suppliers in their order, then the factory."""
        return (*self.suppliers, *self.sites)

    def driven(self) -> Flags:
        restricted = {row.order for row in self.eligibility}
        if any(order.id not in restricted for order in self.orders):
            return super().driven()
        used = {row.supplier for row in self.eligibility} | {site.id for site in self.sites}
        return among(np.array([place.id in used for place in self.places], np.bool_))

    def _faults_between_rows(self, cells_valid: bool) -> Iterator[str]:
        yield from place_faults(self, cells_valid)
        yield from repeated("sites", self.sites, "role")
        if not self.sites:
            yield "table sites, column role: no factory; allowed: one factory"
        yield from repeated("vehicles", self.vehicles, "id")
        yield from repeated("orders", self.orders, "id")
        yield from unknown("eligibility", self.eligibility, "order", [o.id for o in self.orders])
        suppliers = [supplier.id for supplier in self.suppliers]
        yield from unknown("eligibility", self.eligibility, "supplier", suppliers)
        yield from repeated("eligibility", self.eligibility, "order", "supplier")
        for table, most in MOST_ROWS.items():
            if len(getattr(self, table)) > most:
                yield f"table {table}: {len(getattr(self, table))} rows; allowed: up to {most}"
