"""The tables of a discount shipping instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import BeforeValidator, Field

from planbound.instances import base
from planbound.instances.columnar import Columnar
from planbound.instances.columns import NUMERIC, Allowed, Amount, Count, Id, Ordinal, Positive
from planbound.instances.discount.meanings import DIMENSIONS, MEANINGS
from planbound.instances.tables import Matrix, Row

MOST_CARRIERS = 200


def _blank_as_none(value: Any) -> Any:
    return None if isinstance(value, str) and not value.strip() else value


class Settings(Row):
    vehicle_capacity: Positive
    vehicle_cost: Amount
    time_weight: Amount
    cost_weight: Amount
    nearest_distributor: Annotated[bool, Allowed("true or false")] = False


class Demand(Row):
    product: Id
    period: Ordinal
    customer: Id
    quantity: Count
    production_lead_time: Amount


class Scoped(Row):
    """A row that holds for all products or all periods where that cell is empty."""

    product: Annotated[Id | None, BeforeValidator(_blank_as_none)] = None
    period: Annotated[Ordinal | None, BeforeValidator(_blank_as_none)] = None


class ProductionCapacity(Scoped):
    manufacturer: Id
    capacity: Amount


class DistributionCapacity(Scoped):
    distributor: Id
    capacity: Amount


class OnLane(Scoped):
    origin: Id = Field(validation_alias="from", serialization_alias="from")
    to: Id
    carrier: Id


class Lane(OnLane):
    capacity: Amount
    lead_time: Amount


class Rate(OnLane):
    min_quantity: Amount
    unit_cost: Amount


class DrawnLanes(Row):
    """In place of lanes and rates that are too many to list: how to draw each of them."""

    seed: Annotated[int, Field(ge=0), NUMERIC, Allowed("a whole number from 0")]
    carriers: Annotated[int, Field(ge=1, le=MOST_CARRIERS), NUMERIC, Allowed("1 to 200")]
    tiers: Annotated[int, Field(ge=1, le=4), NUMERIC, Allowed("1 to 4")]
    inbound_from: Count
    inbound_span: Count
    outbound_from: Count
    outbound_span: Count


class Ids(NamedTuple):
    manufacturers: list[str]
    distributors: list[str]
    customers: list[str]
    carriers: list[str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(base.Instance):
    """Customers' demands, who can make and forward them, and what carriers ask."""

    problem: ClassVar[str] = "discount"
    meanings: ClassVar[dict[str, str]] = MEANINGS
    dimensions: ClassVar[dict[str, str]] = DIMENSIONS
    scopes: ClassVar[tuple[str, ...]] = ("product", "period")
    matrices: ClassVar[dict[str, Matrix]] = {"demand": Matrix("customer", "period", "quantity")}
    weights: ClassVar[dict[str, str]] = {"delivery_time": "time_weight", "transport": "cost_weight"}

    settings: Settings
    demand: Columnar[Demand]
    production_capacity: Columnar[ProductionCapacity]
    distribution_capacity: Columnar[DistributionCapacity]
    lanes: Columnar[Lane]
    rates: Columnar[Rate]
    drawn_lanes: Sequence[DrawnLanes] = ()

    @cached_property
    def ids(self) -> Ids:
        drawn = [f"L{k + 1}" for recipe in self.drawn_lanes for k in range(recipe.carriers)]
        return Ids(
            self.production_capacity.distinct("manufacturer"),
            self.distribution_capacity.distinct("distributor"),
            self.demand.distinct("customer"),
            drawn or self.lanes.distinct("carrier"),
        )

    def doubts(self) -> Iterable[str]:
        from planbound.instances.discount.consistency import (
            unused_products,  # which needs this module's classes
        )

        return unused_products(self)

    def _faults_between_rows(self, cells_valid: bool) -> Iterable[str]:
        from planbound.instances.discount.consistency import (
            faults_between_rows,  # which needs this module's classes
        )

        return faults_between_rows(self) if cells_valid else ()
