"""What an earlier production and delivery plan keeps: whole routes, and the sequence's start."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from planbound.instances import keeping
from planbound.instances.errors import joined, shown
from planbound.instances.keeping import Line, Replanning, Sketch, as_rows, held, lines_by, named
from planbound.instances.pdpsi.checker import lasting_violations
from planbound.instances.pdpsi.data import Instance, order_name
from planbound.instances.pdpsi.plan import Plan, Run, Stop


@dataclass(frozen=True, kw_only=True)
class Kept(keeping.Kept):
    items: tuple[str, ...]
    routes: Sequence[Sequence[Stop]]

    def violations(self, plan: Any) -> Iterator[str]:
        if tuple(run.item for run in plan.production[: len(self.items)]) != self.items:
            yield f"the line does not start with the kept {joined(map(shown, self.items))}"
        routes: dict[str, list[Stop]] = {}
        for stop in plan.stops:
            routes.setdefault(str(stop.route), []).append(stop)
        driven = set(map(_signature, routes.values()))
        for route in self.routes:
            if _signature(route) not in driven:
                yield f"the kept route {shown(route[0].route)} is missing"


def _signature(stops: Sequence[Stop]) -> tuple[Any, ...]:
    return tuple((stop.customer, stop.item, stop.vehicle) for stop in stops)


def read_kept(instance: Instance, earlier: Sketch, now: Any) -> Replanning:
    keeping.refuse_now(instance.problem, now)
    ordered = dict.fromkeys(order.item for order in instance.orders)
    orders = {(order.customer, order.item) for order in instance.orders}
    runs = earlier.sifted(
        keeping.held_up_to_mark(earlier.tables["production"], lambda _: 0, lambda k, _: k),
        ["item"],
        lambda row: None if row.item in ordered else f"nobody orders {shown(row.item)}",
        lambda row: row.item,
    )
    stops = earlier.sifted(
        keeping.held_together(earlier.tables["stops"], _route),
        ["route", "customer", "item"],
        lambda row: None if _order(row) in orders else f"{order_name(*_order(row))} does not exist",
        _order,
    )
    stops = _with_vehicles(instance, stops)
    first, routes = as_rows(Run, held(runs)), lines_by(held(stops), _route).values()

    def broken(lines: list[Line]) -> Iterator[str]:
        return lasting_violations(instance, Plan(production=first, stops=as_rows(Stop, lines)))

    earlier.require(routes, broken)
    kept = Kept(
        rows=named(held(runs + stops)),
        conflicts=earlier.conflicts,
        items=tuple(run.item for run in first),
        routes=[as_rows(Stop, route) for route in routes],
    )
    items = dict.fromkeys(line.row.item for line in runs) | ordered
    draft = Plan(production=[Run(item=item) for item in items], stops=as_rows(Stop, stops))
    return Replanning(draft, kept if kept.rows or kept.conflicts else None)


def _route(row: Any) -> str:
    return str(row.route)


def _order(row: Any) -> tuple[str, str]:
    return row.customer, row.item


def _with_vehicles(instance: Instance, stops: list[Line]) -> list[Line]:
    """A stop that names none goes on its route's. Without the table vehicles, none has one."""
    driving = {_route(line.row): line.row.vehicle for line in stops if line.row.vehicle}

    def vehicle(row: Any) -> str | None:
        return (row.vehicle or driving.get(_route(row))) if instance.vehicles else None

    return [s._replace(row=s.row.model_copy(update={"vehicle": vehicle(s.row)})) for s in stops]
