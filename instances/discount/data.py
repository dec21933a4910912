"""The tables of a discount shipping instance."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from planbound.instances import base
from planbound.instances.columnar import Columnar
from planbound.instances.contents import NEWEST_FORMAT
from planbound.instances.discount.consistency import faults_between_rows
from planbound.instances.discount.meanings import DIMENSIONS, MEANINGS
from planbound.instances.discount.rate_cards import CardRate, with_charges_on_lanes
from planbound.instances.discount.rows import (
    Demand,
    DistributionCapacity,
    DrawnLanes,
    Ids,
    Lane,
    ProductionCapacity,
    Rate,
    Settings,
)
from planbound.instances.tables import Matrix, Row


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

    @classmethod
    def rows_as_read(cls) -> dict[str, type[Row]]:
        return cls.row_kinds() | {"rates": CardRate}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        return super().from_dict(with_charges_on_lanes(document))

    @cached_property
    def ids(self) -> Ids:
        drawn = [f"L{k + 1}" for recipe in self.drawn_lanes for k in range(recipe.carriers)]
        return Ids(
            self.production_capacity.distinct("manufacturer"),
            self.distribution_capacity.distinct("distributor"),
            self.demand.distinct("customer"),
            drawn or self.lanes.distinct("carrier"),
        )

    @property
    def is_fractional(self) -> bool:
        return any(quantity % 1 for quantity in self.demand.distinct("quantity"))

    @property
    def format(self) -> int:
        return NEWEST_FORMAT if self.is_fractional else super().format

    def _faults_between_rows(self, cells_valid: bool) -> Iterable[str]:
        return faults_between_rows(self) if cells_valid else ()
