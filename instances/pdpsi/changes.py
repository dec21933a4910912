"""How a production and delivery plan differs from an earlier one."""

from collections.abc import Iterable, Iterator
from typing import Any

from planbound.instances import changes as shared
from planbound.instances.changes import Aspects, Edit, Grouping
from planbound.instances.keeping import Sketch
from planbound.instances.pdpsi.data import Instance
from planbound.instances.pdpsi.plan import Plan

LINE = Grouping("production", lambda row: "the line", lambda row: row.item)
ROUTES = Grouping("stops", lambda row: str(row.route), lambda r: f"{r.item} to {r.customer}")


def relabelled(instance: Instance, plan: Plan) -> Plan:
    old, new = ROUTES.of(instance.draft), ROUTES.of(plan)
    matched = shared.matched_labels(*(ROUTES.members(p.stops) for p in (instance.draft, plan)))
    fresh = shared.unused_numbers(old)
    labels = {name: old[matched[name]][0].route if name in matched else next(fresh) for name in new}
    stops = [
        stop.model_copy(update={"route": labels[name]})
        for name in sorted(new, key=lambda name: shared.label_order(labels[name]))
        for stop in new[name]
    ]
    return Plan(production=plan.production, stops=stops)


def changes(instance: Instance, earlier: Sketch, plan: Plan) -> list[str]:
    old = earlier.rows("production", "item"), earlier.rows("stops", "customer", "item")
    new = plan.production, plan.stops
    return [
        *shared.differences(_decisions(*old), _decisions(*new)),
        *shared.resequenced(_sequences(*old), _sequences(*new)),
    ]


def _decisions(runs: Iterable[Any], stops: Iterable[Any]) -> dict[str, Aspects]:
    return {f"the run of {run.item}": {} for run in runs} | {
        f"the order of {stop.customer} for {stop.item}": {
            "route": None if stop.route is None else str(stop.route),
            "vehicle": stop.vehicle,
        }
        for stop in stops
    }


def _sequences(runs: Iterable[Any], stops: Iterable[Any]) -> dict[str, list[str]]:
    return LINE.members(runs) | {f"route {r}": own for r, own in ROUTES.members(stops).items()}


def undoings(instance: Instance, plan: Plan) -> Iterator[Edit]:
    for grouping in (LINE, ROUTES):
        yield from shared.reorderings(instance.draft, plan, grouping)
    yield from shared.reversions(instance.draft, plan, ROUTES)
