"""The rows of a discount shipping instance."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol

from pydantic import AfterValidator, BeforeValidator, Field

from planbound.instances.columnar import Columnar
from planbound.instances.columns import NUMERIC, Allowed, Amount, Count, Id, Ordinal, Positive
from planbound.instances.tables import Row, as_written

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
    quantity: Annotated[Amount, AfterValidator(as_written)]  # a whole one stays an int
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
    rules: ClassVar[tuple[str, ...]] = ("minimum_charge",)

    capacity: Amount
    lead_time: Amount
    minimum_charge: Amount | None = None


class Rate(OnLane):
    min_quantity: Amount
    unit_cost: Amount


class DrawnLanes(Row):
    """In place of lanes and rates that are too many to list: how to draw each of them."""

    rules: ClassVar[tuple[str, ...]] = ("minimum_charge",)

    seed: Annotated[int, Field(ge=0), NUMERIC, Allowed("a whole number from 0")]
    carriers: Annotated[int, Field(ge=1, le=MOST_CARRIERS), NUMERIC, Allowed("1 to 200")]
    tiers: Annotated[int, Field(ge=1, le=4), NUMERIC, Allowed("1 to 4")]
    inbound_from: Count
    inbound_span: Count
    outbound_from: Count
    outbound_span: Count
    minimum_charge: Count = 0


class Ids(NamedTuple):
    manufacturers: list[str]
    distributors: list[str]
    customers: list[str]
    carriers: list[str]


class Tables(Protocol):
    """An instance while its rows are still being checked against each other."""

    @property
    def demand(self) -> Columnar[Demand]: ...
    @property
    def distribution_capacity(self) -> Columnar[DistributionCapacity]: ...
    @property
    def lanes(self) -> Columnar[Lane]: ...
    @property
    def rates(self) -> Columnar[Rate]: ...
    @property
    def drawn_lanes(self) -> Sequence[DrawnLanes]: ...
    @property
    def ids(self) -> Ids: ...
