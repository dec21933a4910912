"""How an inventory routing plan differs from an earlier one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from planbound.instances import changes as shared
from planbound.instances.changes import Edit, Grouping
from planbound.instances.irp.data import Instance
from planbound.instances.irp.kept import signature
from planbound.instances.irp.plan import Plan, Stop
from planbound.instances.keeping import Sketch

TRIPS = Grouping("stops", lambda row: (row.period, str(row.trip)), lambda row: row.supplier)


def relabelled(instance: Instance, plan: Plan) -> Plan:
    kept = instance.kept.plan.trips() if instance.kept else {}
    old, new, stops = defaultdict[int, Any](dict), defaultdict[int, Any](dict), []
    for trip, calls in instance.draft.trips().items():
        old[trip[0]][calls[0].trip] = _traits(calls, trip in kept)
    trips = plan.trips()
    for trip, calls in trips.items():
        new[trip[0]][trip] = _traits(calls, is_kept=True)
    for period in sorted(new):
        labels, fresh = (
            shared.matched_labels(old[period], new[period]),
            shared.unused_numbers(old[period]),
        )
        labels |= {trip: next(fresh) for trip in new[period] if trip not in labels}
        for trip in sorted(labels, key=lambda trip: shared.label_order(labels[trip])):
            stops += [stop.model_copy(update={"trip": labels[trip]}) for stop in trips[trip]]
    return Plan(stops=stops)


def _traits(calls: list[Stop], is_kept: bool) -> list[Any]:
    """A kept trip has more than any other can share, so it is sure of its label."""
    weight = 1 + 4 * len(calls) * is_kept
    return [
        *(stop.supplier for stop in calls),
        *((stop.supplier, stop.quantity) for stop in calls),
        *((signature(calls), k) for k in range(weight)),
    ]


def changes(instance: Instance, earlier: Sketch, plan: Plan) -> list[str]:
    before = earlier.rows("stops", "period", "trip", "supplier")
    old, new = _pickups(before), _pickups(plan.stops)
    return shared.differences(old, new) + shared.resequenced(_calls(before), _calls(plan.stops))


def _pickups(stops: Iterable[Any]) -> dict[str, dict[str, str]]:
    shares = defaultdict(list)
    for stop in sorted(stops, key=lambda stop: (stop.period, shared.label_order(stop.trip))):
        shares[f"the pickup at {stop.supplier} in period {stop.period}"].append(stop)
    return {
        name: {
            "trip": " and ".join(str(stop.trip) for stop in own),
            "quantity": " and ".join(f"{stop.quantity or 0:.8g}" for stop in own),
        }
        for name, own in shares.items()
    }


def _calls(stops: Iterable[Any]) -> dict[str, list[str]]:
    return {f"trip {trip} of period {t}": own for (t, trip), own in TRIPS.members(stops).items()}


def undoings(instance: Instance, plan: Plan) -> Iterator[Edit]:
    within_periods = TRIPS._replace(member=lambda row: (row.period, row.supplier))
    yield from shared.reorderings(instance.draft, plan, TRIPS)
    yield from shared.reversions(instance.draft, plan, within_periods)
    yield from shared.reversions(instance.draft, plan, TRIPS)
