"""How a day's plan differs from an earlier one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from planbound.instances import changes as shared
from planbound.instances.changes import Aspects, Edit, Grouping
from planbound.instances.clock import clock
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.plan import Plan
from planbound.instances.keeping import Sketch

OUTSOURCED = "(outsourced)"
TRUCKS = Grouping("jobs", lambda r: r.truck or (r.order, r.job), lambda r: (r.order, r.job))


def relabelled(instance: Instance, plan: Plan) -> Plan:
    """Trucks with the same home and shift may trade names, unless a job keeps them."""
    kept = {promise.truck for promise in instance.kept.jobs.values()} if instance.kept else set()
    own = {truck.id: (truck.home, truck.shift_start) for truck in instance.trucks}

    def by_kind(given: Plan) -> dict[Any, dict[str, list[Any]]]:
        kinds: dict[Any, dict[str, list[Any]]] = defaultdict(dict)
        for truck, rows in TRUCKS.of(given).items():
            if rows[0].truck and truck not in kept:
                kinds[own.get(truck, rows[0].home)][truck] = list(map(TRUCKS.member, rows))
        return kinds

    old, names = by_kind(instance.draft), dict[Any, str]()
    taken = {*own, *kept, *(row.truck for row in instance.draft.jobs)}
    fresh = (name for k in count(1) if (name := f"T{k}") not in taken)
    for kind, trucks in by_kind(plan).items():
        matched = shared.matched_labels(old[kind], trucks)
        spare = (t for t in own if own[t] == kind and t not in kept and t not in matched.values())
        unused = spare if isinstance(kind, tuple) else fresh
        names |= matched | {truck: next(unused) for truck in trucks if truck not in matched}
    place = {order.id: number for number, order in enumerate(instance.orders)}
    rows = sorted(plan.jobs, key=lambda row: (place[row.order], row.job))
    return Plan(jobs=[r.model_copy(update={"truck": names.get(r.truck, r.truck)}) for r in rows])


def changes(instance: Instance, earlier: Sketch, plan: Plan) -> list[str]:
    return shared.differences(
        _decisions(earlier.rows("jobs", "order", "job")), _decisions(plan.jobs)
    )


def _decisions(jobs: Iterable[Any]) -> dict[str, Aspects]:
    """Times count in whole minutes, as a dispatcher reads them."""

    def shown(time: float | None) -> str | None:
        return None if time is None else clock(time + 1e-6)

    return {
        f"order {row.order}, job {row.job}": {
            "plant": row.plant if row.plant or row.truck else OUTSOURCED,
            "truck": row.truck and f"{row.truck} ({row.home or 'hired'})",
            "loading": shown(row.load_start if row.plant or row.truck else None),
            "pour": shown(row.unload_start),
        }
        for row in jobs
    }


def undoings(instance: Instance, plan: Plan) -> Iterator[Edit]:
    by_order = Grouping("jobs", lambda row: row.order, lambda row: row.order)
    for grouping in (TRUCKS, by_order, TRUCKS._replace(member=by_order.member)):
        yield from shared.reversions(instance.draft, plan, grouping)
