"""The rules between the rows of a discount shipping instance."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from planbound.instances.columnar import Columnar, Rows
from planbound.instances.discount.rows import MOST_CARRIERS, Tables
from planbound.instances.discount.scopes import (
    KEYS,
    SCOPE,
    Scope,
    demand_by_scope,
    scoped_rows,
    winners,
)
from planbound.instances.errors import FAULTS_SHOWN, choices, near_match, shown
from planbound.instances.tables import cell

MOST_ROWS = 20_000_000
MOST_DISTINCT = {
    "product": 10_000,
    "period": 10_000,
    "manufacturer": 500,
    "distributor": 500,
    "customer": 20_000,
    "from": 1000,
    "to": 20_500,
    "carrier": MOST_CARRIERS,
}
MOST_DRAWN_AT_ONCE = 5_000_000
LANE = KEYS["lanes"]


def faults_between_rows(instance: Tables) -> list[str]:
    """Each stage relies on those before it."""
    for stage in (_sizes, _ids, _cards):
        if faults := list(islice(stage(instance), 4 * FAULTS_SHOWN)):
            return faults
    return []


def doubts(instance: Tables) -> Iterator[str]:
    """A rate card may cover products without demand, but one like a demanded one is a slip."""
    demanded = instance.demand.distinct("product")
    for name, table in _tables(instance):
        unused = sorted(set(table.distinct("product")) - set(demanded))
        for product in unused[:FAULTS_SHOWN]:
            meant = near_match(product, demanded, 0.8)
            if meant and re.sub(r"\d", "", meant) != re.sub(r"\d", "", product):
                yield (
                    f"{cell(name, table.first_row('product', product), 'product')}: "
                    f"{shown(product)} has no demand, so the row never holds; did you mean "
                    f"{shown(meant)}?"
                )


def _tables(instance: Tables) -> Iterator[tuple[str, Columnar[Any]]]:
    return ((name, getattr(instance, name)) for name in ("demand", *KEYS))


def _sizes(instance: Tables) -> Iterator[str]:
    for name, table in _tables(instance):
        if len(table) > MOST_ROWS:
            yield f"table {name}: {len(table):,} rows; allowed: up to {MOST_ROWS:,}"
        for column, most in MOST_DISTINCT.items():
            if column in table.columns and (count := len(table.distinct(column))) > most:
                yield f"table {name}, column {column}: {count:,} values; allowed: up to {most:,}"
    if instance.drawn_lanes:
        if len(instance.drawn_lanes) > 1 or instance.lanes or instance.rates:
            yield "table drawn_lanes: allowed: one row, and only where lanes and rates are empty"
        makers, distributors, customers, carriers = map(len, instance.ids)
        if (count := distributors * (makers + customers) * carriers) > MOST_DRAWN_AT_ONCE:
            yield (
                f"table drawn_lanes: {count:,} lanes for each product and period; "
                f"allowed: up to {MOST_DRAWN_AT_ONCE:,}"
            )


def _ids(instance: Tables) -> Iterator[str]:
    ids = instance.ids
    for name, table in _tables(instance):
        yield from table.repeats(name, *SCOPE, *KEYS.get(name, ("customer",)))
        yield from _misspelt(name, table, "product", instance.demand.distinct("product"))
    for role, others in (("manufacturer", ids.manufacturers), ("customer", ids.customers)):
        for shared in sorted(set(ids.distributors) & set(others)):
            row = instance.distribution_capacity.first_row("distributor", shared)
            yield (
                f"{cell('distribution_capacity', row, 'distributor')}: {shown(shared)} is also a "
                f"{role}, so its lanes are ambiguous; allowed: an id of its own"
            )
    origins = [*ids.manufacturers, *ids.distributors]
    for name in ("lanes", "rates"):
        table = getattr(instance, name)
        for stranger in (value for value in table.distinct("from") if value not in origins):
            place = cell(name, table.first_row("from", stranger), "from")
            yield f"{place}: unknown id {shown(stranger)}; {choices(stranger, origins)}"
        yield from _misspelt(name, table, "to", ids.customers)
        yield from _wrong_ends(name, table, instance)


def _misspelt(name: str, table: Columnar[Any], column: str, known: list[str]) -> Iterator[str]:
    """A rate card may cover products and customers that have no demand, but not look-alikes."""
    exact, by_look = set(known), {"".join(word.casefold().split()): word for word in known}
    for value in table.distinct(column):
        if value not in exact and (meant := by_look.get("".join(value.casefold().split()))):
            place = cell(name, table.first_row(column, value), column)
            yield f"{place}: unknown id {shown(value)}; did you mean {shown(meant)}?"


def _wrong_ends(name: str, table: Columnar[Any], instance: Tables) -> Iterator[str]:
    def among(column: str, ids: list[str]) -> Any:
        return (table.columns[column].mapped(dict.fromkeys(ids, 0)) == 0)[
            table.columns[column].codes
        ]

    makers, distributors, customers, _ = instance.ids
    inbound = among("from", makers) & ~among("to", distributors)
    outbound = among("from", distributors) & among("to", distributors)
    for row in np.flatnonzero(inbound | outbound)[:FAULTS_SHOWN]:
        end = table[row].to
        leads, known = ("distributor", distributors) if inbound[row] else ("customer", customers)
        yield (
            f"{cell(name, row, 'to')}: got {shown(end)}, but a lane from "
            f"{shown(table[row].origin)} leads to a {leads}; {choices(end, known)}"
        )


def _cards(instance: Tables) -> Iterator[str]:
    """Products and periods to which the same rows apply are judged once."""
    rates, everything = instance.rates, np.arange(len(instance.rates))
    listed = _lane_numbers(instance, instance.lanes, np.arange(len(instance.lanes)))
    lane_of_rate = _lane_numbers(instance, rates, everything)
    for row in np.flatnonzero(~np.isin(lane_of_rate, listed))[:FAULTS_SHOWN]:
        yield f"{_lane_in('rates', rates, row)} is not in table lanes{_hint(instance, rates[row])}"
    judged = set()
    for scope in demand_by_scope(instance.demand):
        found = {name: scoped_rows(getattr(instance, name), scope) for name in KEYS}
        signature = tuple(int(rows[0]) if len(rows) else -1 for r in found.values() for rows in r)
        if signature in judged:
            continue
        judged.add(signature)
        for name, key in KEYS.items():
            table = getattr(instance, name)
            yield from _ties(name, table, winners(table, key, found[name]).ties, scope)
        lanes, tiers = (np.concatenate(found[name]) for name in ("lanes", "rates"))
        priced = lane_of_rate[tiers[rates.numbers("min_quantity", tiers) == 0]]
        for row in lanes[~np.isin(listed[lanes], priced, kind="sort")][:FAULTS_SHOWN]:
            yield (
                f"{_lane_in('lanes', instance.lanes, row)} has no rate with min_quantity 0 for "
                f"product {shown(scope[0])} in period {scope[1]}"
                + _hint(instance, instance.lanes[row])
            )


def _ties(name: str, table: Columnar[Any], ties: Rows, scope: Scope) -> Iterator[str]:
    values = [column for column in table.columns if column not in (*SCOPE, *KEYS[name])]
    codes = np.array([table.columns[column].codes[ties] for column in values])
    for one, other in ties[(codes[..., 0] != codes[..., 1]).any(axis=0)][:FAULTS_SHOWN]:
        yield (
            f"{cell(name, other, 'product')}: this row and row {one + 1} both hold for product "
            f"{shown(scope[0])} in period {scope[1]}, differ, and are equally specific; allowed: "
            "a further row with both the product and the period"
        )


def _lane_numbers(instance: Tables, table: Columnar[Any], rows: Rows) -> Rows:
    """The same number for the same lane, whichever table names it."""
    numbers = np.zeros(len(rows), np.int64)
    for name in LANE:
        known = {value: k for k, value in enumerate(instance.lanes.columns[name].values)}
        column = table.columns[name]
        numbers = numbers * (len(known) + 1) + column.mapped(known)[column.codes[rows]] + 1
    return numbers


def _lane_in(name: str, table: Columnar[Any], row: int) -> str:
    lane = table[row]
    return (
        f"{cell(name, row, 'from, to and carrier')}: the lane from {shown(lane.origin)} to "
        f"{shown(lane.to)} with {shown(lane.carrier)}"
    )


def _hint(instance: Tables, lane: Any) -> str:
    ids = instance.ids
    carriers = [name for name in ids.carriers if name in instance.rates.columns["carrier"].values]
    for value, known in ((lane.to, [*ids.distributors, *ids.customers]), (lane.carrier, carriers)):
        if value not in known:
            return f"; unknown id {shown(value)}; {choices(value, known)}"
    return ""
