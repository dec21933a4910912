"""A carrier's rate card has the minimum charge beside its rates, but it belongs to the lane."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, TypeGuard

from planbound.instances.columns import Amount
from planbound.instances.discount.rows import Rate
from planbound.instances.errors import InputError, shown
from planbound.instances.tables import cell

CHARGE = "minimum_charge"


class CardRate(Rate):
    minimum_charge: Amount | None = None


def with_charges_on_lanes(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """It may stand in one tier of a lane or in all, but must not vary by product or period."""
    rates, lanes = document.get("rates"), document.get("lanes")
    if not _are_rows(rates) or all(row.get(CHARGE) is None for row in rates):
        return document
    charges = _charges(rates)
    if _are_rows(lanes):
        for index, lane in enumerate(lanes):
            own, stated = lane.get(CHARGE), charges.get(_way(lane))
            if own is not None and stated and own != stated:
                raise InputError(
                    f"{cell('lanes', index, CHARGE)}: got {shown(own)}, but its rates have "
                    f"{shown(stated)}; allowed: the same, or a value in only one of the tables"
                )
        lanes = [row | {CHARGE: charges.get(_way(row)) or row.get(CHARGE)} for row in lanes]
    rates = [{name: value for name, value in row.items() if name != CHARGE} for row in rates]
    return {**document, "lanes": lanes, "rates": rates}


def _charges(rates: list[dict[str, Any]]) -> dict[tuple[str, ...], Any]:
    cards = defaultdict(list)
    for index, row in enumerate(rates):
        cards[_way(row), str(row.get("product")), str(row.get("period"))].append(index)
    charges: dict[tuple[str, ...], Any] = {}
    for (way, *_), tiers in cards.items():
        for index in [k for k in tiers if rates[k].get(CHARGE) is not None] or tiers[:1]:
            charge = rates[index].get(CHARGE) or 0
            if charges.setdefault(way, charge) != charge:
                raise InputError(
                    f"{cell('rates', index, CHARGE)}: got {shown(charge)}, but another rate of its "
                    f"lane has {shown(charges[way])}; allowed: the same, or this column in table "
                    "lanes, where it may vary by product and period"
                )
    return charges


def _way(row: dict[str, Any]) -> tuple[str, ...]:
    return tuple(str(row.get(column)) for column in ("from", "to", "carrier"))


def _are_rows(table: Any) -> TypeGuard[list[dict[str, Any]]]:
    return isinstance(table, list) and set(map(type, table)) <= {dict}
