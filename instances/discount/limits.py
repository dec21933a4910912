"""The capacities and the rule of the nearest distributor, as limits for a relaxed solve."""

from collections.abc import Iterator
from functools import partial

from planbound.instances.columnar import Column, Columnar
from planbound.instances.columns import LARGEST
from planbound.instances.discount.checker import loads_at, nearness_violations
from planbound.instances.discount.data import Instance
from planbound.instances.discount.plan import Plan, shipments
from planbound.instances.errors import joined, shown
from planbound.instances.limits import Limit, rounded_up
from planbound.instances.tolerance import exceeds

_ROLES = {"production_capacity": "manufacturer", "distribution_capacity": "distributor"}


def limits(instance: Instance) -> list[Limit]:
    tables = [*_ROLES, *["lanes"] * bool(instance.lanes)]
    found = [_capacity(instance, table) for table in tables]
    return [_nearness(instance), *found] if instance.settings.nearest_distributor else found


def _capacity(instance: Instance, table: str) -> Limit:
    def excess(plan: Plan) -> float:
        return max(_overloads(instance, plan, table), default=(0.0,))[0]

    def words(plan: Plan, excess: float) -> str:
        overloads = sorted(_overloads(instance, plan, table), reverse=True)
        places = joined(f"{rounded_up(more)} more {where}" for more, where in overloads)
        return f"more capacity in {table} would do: {places}"

    return Limit(
        table, partial(_with_more_capacity, table), excess, words, not instance.is_fractional
    )


def _with_more_capacity(table: str, instance: Instance, room: float) -> Instance:
    rows = getattr(instance, table)
    values, codes = rows.columns["capacity"]
    more = Column([min(value + room, LARGEST) for value in values], codes)
    return instance.changed({}, **{table: Columnar(rows.kind, rows.columns | {"capacity": more})})


def _overloads(instance: Instance, plan: Plan, table: str) -> Iterator[tuple[float, str]]:
    inbound, outbound = shipments(instance, plan)
    if table in _ROLES:
        loads = [
            (key[:2], f"at {shown(key[2])}", load, limit)
            for key, load, limit in loads_at(instance, inbound, _ROLES[table])
        ]
    else:
        loads = [
            (lane[:2], "from {} to {} with {}".format(*map(shown, lane[2:])), load, quote.capacity)
            for lane, _, load, quote in inbound + outbound
            if quote
        ]
    for (product, period), where, load, limit in loads:
        if exceeds(load, limit):
            yield load - limit, f"{where} for {shown(product)} in period {period}"


def _nearness(instance: Instance) -> Limit:
    def loosened(given: Instance, room: float) -> Instance:
        return given.changed({"nearest_distributor": False})

    def breaches(plan: Plan) -> list[str]:
        return list(nearness_violations(instance, shipments(instance, plan)[0]))

    def words(plan: Plan, excess: float) -> str:
        return f"without nearest_distributor there is a plan: {breaches(plan)[0]}"

    return Limit("nearest_distributor", loosened, lambda plan: bool(breaches(plan)), words, True)
