"""What an earlier supplier scheduling plan keeps: the first orders and the first batches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import fsum
from typing import Any

from planbound.instances import keeping
from planbound.instances.errors import shown
from planbound.instances.keeping import Line, Replanning, Sketch, as_rows, held, lines_by, named
from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.plan import Plan, Run, Stop, batches_of, lines_of
from planbound.instances.tolerance import exceeds


@dataclass(frozen=True, kw_only=True)
class Kept(keeping.Kept):
    lines: Mapping[str, list[str]]  # by supplier
    batches: Mapping[str, Mapping[int, list[str]]]  # by vehicle and rising number

    def violations(self, plan: Any) -> Iterator[str]:
        lines, batches = lines_of(plan), batches_of(plan)
        for supplier, first in self.lines.items():
            if lines.get(supplier, [])[: len(first)] != first:
                yield f"supplier {shown(supplier)} does not start with its kept orders"
        for vehicle, own in self.batches.items():
            if list(batches.get(vehicle, {}).values())[: len(own)] != list(own.values()):
                yield f"vehicle {shown(vehicle)} does not start with its kept batches"


def read_kept(instance: Instance, earlier: Sketch, now: Any) -> Replanning:
    keeping.refuse_now(instance.problem, now)
    size = {order.id: order.size for order in instance.orders}
    capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    known: dict[str, Any] = {
        "order": size,
        "vehicle": capacity,
        "supplier": {s.id for s in instance.suppliers},
    }
    allowed = {(row.order, row.supplier) for row in instance.eligibility}
    restricted = {order for order, _ in allowed}

    def why_stale(row: Any) -> str | None:
        for column, ids in known.items():
            if hasattr(row, column) and getattr(row, column) not in ids:
                return f"there is no {column} {shown(getattr(row, column))}"
        if hasattr(row, "batch"):
            return f"batch {row.batch} is below 1" if row.batch < 1 else None
        if row.order in restricted and (row.order, row.supplier) not in allowed:
            return f"order {shown(row.order)} is not eligible for supplier {shown(row.supplier)}"
        return None

    def sifted(table: str, kind: Any, owner: str, rank: Any) -> list[Line]:
        lines = keeping.held_up_to_mark(earlier.tables[table], lambda r: getattr(r, owner), rank)
        return earlier.sifted(lines, list(kind.model_fields), why_stale, lambda row: row.order)

    runs = sifted("production", Run, "supplier", lambda index, _: index)
    stops = sifted("stops", Stop, "vehicle", lambda _, row: row.batch or 0)
    for (vehicle, _), lines in lines_by(held(stops), lambda r: (r.vehicle, r.batch)).items():
        if exceeds(load := fsum(size[line.row.order] for line in lines), capacity[vehicle]):
            words = f"the capacity of vehicle {shown(vehicle)}, {capacity[vehicle]:.10g}"
            earlier.conflict(lines, f"their load of {load:.10g} is above {words}")
    first = Plan(production=as_rows(Run, held(runs)), stops=as_rows(Stop, held(stops)))
    kept = Kept(
        rows=named(held(runs + stops)),
        conflicts=earlier.conflicts,
        lines=lines_of(first),
        batches=batches_of(first),
    )
    draft = Plan(production=as_rows(Run, runs), stops=as_rows(Stop, stops))
    return Replanning(draft, kept if kept.rows or kept.conflicts else None)
