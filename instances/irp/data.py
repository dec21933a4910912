"""The tables of an inventory routing instance, and the rules between their rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from planbound.instances.columns import NUMERIC, Allowed, Amount, Count, Id, Ordinal, Positive
from planbound.instances.irp.meanings import DIMENSIONS, MEANINGS
from planbound.instances.places import (
    DISTANCES,
    LENGTHS,
    Distance,
    MappedInstance,
    Place,
    Rounding,
    place_faults,
)
from planbound.instances.tables import Matrix, Row, cell, repeated, unknown

MOST_PERIODS = 1000
MOST_SUPPLIER_PERIODS = 200_000
MOST_TRUCKLOADS = 100_000
MOST_TOTAL_DEMAND = 1e10

Horizon = Annotated[
    int, Field(ge=1, le=MOST_PERIODS), NUMERIC, Allowed(f"a whole number from 1 to {MOST_PERIODS}")
]


class Settings(Row):
    rules: ClassVar[tuple[str, ...]] = ("max_trip_distance",)

    periods: Horizon
    vehicle_capacity: Positive
    trip_cost: Amount
    distance_cost: Amount
    max_trips: Count | None = None
    max_trip_distance: Amount | None = None
    distance_rounding: Rounding = "none"


class Site(Place):
    role: Literal["depot", "plant"]


class Supplier(Place):
    rules: ClassVar[tuple[str, ...]] = ("safety_stock", "max_stock")

    holding_cost: Amount
    initial_inventory: Amount = 0.0
    safety_stock: Amount = 0.0
    max_stock: Amount | None = None


class Demand(Row):
    supplier: Id
    period: Ordinal
    quantity: Amount


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(MappedInstance):
    """Suppliers, the plant's demand for their parts in each period, and the trucks."""

    problem: ClassVar[str] = "irp"
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS | LENGTHS
    matrices: ClassVar[dict[str, Matrix]] = DISTANCES | {
        "demand": Matrix("supplier", "period", "quantity")
    }

    settings: Settings
    sites: Sequence[Site]
    suppliers: Sequence[Supplier]
    demand: Sequence[Demand]
    distances: Sequence[Distance] = ()

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The suppliers in their order, then the depot, then the plant."""
        return (*self.suppliers, *sorted(self.sites, key=lambda site: site.role))

    def _faults_between_rows(self, cells_valid: bool) -> Iterator[str]:
        yield from place_faults(self, cells_valid)
        roles = [site.role for site in self.sites]
        yield from repeated("sites", self.sites, "role")
        for role in ("depot", "plant"):
            if role not in roles and all(roles):
                yield f"table sites, column role: no {role}; allowed: one depot and one plant"
        yield from unknown("demand", self.demand, "supplier", [s.id for s in self.suppliers])
        yield from repeated("demand", self.demand, "supplier", "period")
        periods = self.settings.periods
        for index, row in enumerate(self.demand):
            if periods and row.period and row.period > periods:
                place = cell("demand", index, "period")
                yield f"{place}: got {row.period}; allowed: 1 to {periods} (the setting periods)"
        yield from self._size_faults()

    def _size_faults(self) -> Iterator[str]:
        periods, capacity = self.settings.periods, self.settings.vehicle_capacity
        if periods and periods * len(self.suppliers) > MOST_SUPPLIER_PERIODS:
            yield (
                f"settings, periods: got {periods} for {len(self.suppliers)} suppliers; "
                f"allowed: up to {MOST_SUPPLIER_PERIODS:,} for periods times suppliers"
            )
        total = sum(row.quantity or 0 for row in self.demand)
        total += sum(supplier.safety_stock or 0 for supplier in self.suppliers)
        if capacity and total > min(MOST_TRUCKLOADS * capacity, MOST_TOTAL_DEMAND):
            yield (
                f"table demand, column quantity: got {total:g} in all, which is "
                f"{total / capacity:,.0f} truckloads; allowed: up to {MOST_TOTAL_DEMAND:g} and "
                f"{MOST_TRUCKLOADS:,} truckloads (is vehicle_capacity in the same unit?)"
            )
