"""The terms of single lanes and places, for the checker. Models and heuristics do not use it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planbound.instances.columnar import Columnar
from planbound.instances.discount.data import Instance
from planbound.instances.discount.drawn import draw, hashed
from planbound.instances.tolerance import exceeds

LaneKey = tuple[str, int, str, str, str]  # product, period, from, to and carrier


class Quote(NamedTuple):
    capacity: float
    lead_time: float
    minimum_charge: float
    tiers: list[tuple[float, float]]  # min_quantity and unit_cost, rising

    def tier_at(self, quantity: float) -> int:
        """Counted from 1."""
        return sum(not exceeds(start, quantity) for start, _ in self.tiers)


def quotes(instance: Instance, keys: Sequence[LaneKey]) -> dict[LaneKey, Quote]:
    """Lanes that do not exist are left out."""
    if instance.drawn_lanes:
        return _drawn_quotes(instance, keys)
    names = ("from", "to", "carrier")
    lanes = _cells(instance.lanes, names, keys, ("capacity", "lead_time", "minimum_charge"))
    rates = _cells(instance.rates, names, keys, ("min_quantity", "unit_cost"))
    return {
        key: Quote(lane[-1][0], lane[-1][1], lane[-1][2] or 0.0, sorted(dict(tiers).items()))
        for key, lane, tiers in zip(keys, lanes, rates, strict=True)
        if lane and tiers
    }


def capacities(instance: Instance, role: str, keys: Sequence[tuple[str, int, str]]) -> list[float]:
    """A manufacturer or distributor with no row for a product and period has none."""
    made = role == "manufacturer"
    table: Columnar[Any] = instance.production_capacity if made else instance.distribution_capacity
    return [rows[-1][0] if rows else 0.0 for rows in _cells(table, (role,), keys, ("capacity",))]


def _cells(
    table: Columnar[Any],
    names: tuple[str, ...],
    keys: Sequence[tuple[Any, ...]],
    wanted: tuple[str, ...],
) -> list[list[Any]]:
    """For each key, the rows that hold for it, with the most specific last."""
    found: list[list[Any]] = [[] for _ in keys]
    columns = [table.columns[name] for name in wanted]
    for by_product, by_period in ((False, False), (False, True), (True, False), (True, True)):
        if (by_product or None in table.columns["product"].values) and (
            by_period or None in table.columns["period"].values
        ):
            asked = [
                (key[0] if by_product else None, key[1] if by_period else None, *key[2:])
                for key in keys
            ]
            matches = table.find(("product", "period", *names), asked)
            for cells, rows in zip(found, matches, strict=True):
                cells += zip(*(column.at(rows) for column in columns), strict=True)
    return found


def _drawn_quotes(instance: Instance, keys: Sequence[LaneKey]) -> dict[LaneKey, Quote]:
    makers, distributors, customers, carriers = map(set, instance.ids)
    found = {}
    for inbound, origins, ends in ((True, makers, distributors), (False, distributors, customers)):
        leg = [key for key in keys if key[2] in origins and key[3] in ends and key[4] in carriers]
        if leg:
            terms = draw(instance.drawn_lanes[0], inbound, *map(hashed, zip(*leg, strict=True)))
            for key, *lane, starts, rates in zip(leg, *(t.tolist() for t in terms), strict=True):
                found[key] = Quote._make([*lane, list(zip(starts, rates, strict=True))])
    return found
