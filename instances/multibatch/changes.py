"""How a supplier scheduling plan differs from an earlier one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from planbound.instances import changes as shared
from planbound.instances.changes import Edit, Grouping
from planbound.instances.keeping import Sketch
from planbound.instances.multibatch.data import Instance
from planbound.instances.multibatch.plan import Plan, Stop, batches_of

LINES = Grouping("production", lambda row: row.supplier, lambda row: row.order)
BATCHES = Grouping("stops", lambda row: (row.vehicle, row.batch), lambda row: row.order)
VEHICLES = BATCHES._replace(label=lambda row: row.vehicle)


def relabelled(instance: Instance, plan: Plan) -> Plan:
    """Vehicles that are alike may trade names."""
    kept = instance.kept.batches if instance.kept else {}
    free = (vehicle for vehicle in instance.vehicles if vehicle.id not in kept)
    names = _traded(free, VEHICLES.members(instance.draft.stops), VEHICLES.members(plan.stops))
    driven, stops = {names.get(v, v): own for v, own in batches_of(plan).items()}, []
    for vehicle in (vehicle.id for vehicle in instance.vehicles):
        numbers = list(kept.get(vehicle, ()))
        for k, orders in enumerate(driven.get(vehicle, {}).values()):
            numbers += [max(numbers, default=0) + 1] * (k >= len(numbers))
            stops += [Stop(vehicle=vehicle, batch=numbers[k], order=order) for order in orders]
    place = {supplier.id: number for number, supplier in enumerate(instance.suppliers)}
    return Plan(production=sorted(plan.production, key=lambda r: place[r.supplier]), stops=stops)


def _traded(rows: Iterable[Any], old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    """New ids for rows that differ in nothing else, so that the most stays as it was."""
    alike, names = defaultdict(list), dict[str, str]()
    for row in rows:
        alike[tuple(row.model_dump(exclude={"id"}).values())].append(row.id)
    for ids in alike.values():
        matched = shared.matched_labels(*({i: had.get(i, ()) for i in ids} for had in (old, new)))
        spare = (i for i in ids if i not in matched.values())
        names |= matched | {i: next(spare) for i in ids if i not in matched}
    return names


def changes(instance: Instance, earlier: Sketch, plan: Plan) -> list[str]:
    old = earlier.rows("production", "order"), earlier.rows("stops", "order")
    new = plan.production, plan.stops
    named = ({f"order {k}": aspects for k, aspects in _places(*p).items()} for p in (old, new))
    return shared.differences(*named) + shared.resequenced(_sequences(*old), _sequences(*new))


def _places(runs: Iterable[Any], stops: Iterable[Any]) -> dict[str, dict[str, Any]]:
    places: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in (*runs, *stops):
        places[row.order] |= {name: value for name, value in row if name not in ("order", "keep")}
    return dict(places)


def _sequences(runs: Iterable[Any], stops: Iterable[Any]) -> dict[str, list[str]]:
    return {f"supplier {name}": own for name, own in LINES.members(runs).items()} | {
        f"batch {batch} of vehicle {name}": own
        for (name, batch), own in BATCHES.members(stops).items()
    }


def undoings(instance: Instance, plan: Plan) -> Iterator[Edit]:
    draft = instance.draft
    yield partial(_with_equal_orders_traded, instance)
    for grouping in (BATCHES, LINES):
        yield from shared.reorderings(draft, plan, grouping)
    for groupings in ([VEHICLES], [LINES], [VEHICLES, LINES]):
        yield from shared.reversions(draft, plan, *groupings)


def _with_equal_orders_traded(instance: Instance, plan: Plan) -> Plan:
    old, new = (
        {order: list(place.items()) for order, place in _places(p.production, p.stops).items()}
        for p in (instance.draft, plan)
    )
    names = _traded(instance.orders, old, new)

    def renamed(rows: Iterable[Any]) -> list[Any]:
        return [row.model_copy(update={"order": names[row.order]}) for row in rows]

    return Plan(production=renamed(plan.production), stops=renamed(plan.stops))
