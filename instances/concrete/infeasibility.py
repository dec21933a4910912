"""When no plan exists, and why a plan cannot do everything itself."""

from collections.abc import Iterator

import numpy as np

from planbound.instances.clock import clock
from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.kept_conflicts import kept_conflicts
from planbound.instances.concrete.network import Network
from planbound.instances.concrete.pours import sequences, windows
from planbound.instances.errors import listed, shown
from planbound.instances.map_doubts import map_doubts
from planbound.instances.tables import cell
from planbound.instances.tolerance import exceeds

MOST_NAMED = 10


def why_infeasible(instance: Instance) -> str | None:
    """Any job can be bought, so a plan exists unless pours cannot follow each other in time, or
    a replan keeps too much."""
    if late := listed(_late_after_others(instance)):
        return late
    return listed(kept_conflicts(Network.of(instance))) if instance.kept else None


def _late_after_others(instance: Instance) -> Iterator[str]:
    earliest, _ = windows(instance)
    for _, number in sequences(instance):
        order = instance.orders[number]
        if exceeds(end := earliest[number] + order.quantity / order.unloading_rate, order.latest):
            yield (
                f"order {shown(order.id)} comes after {shown(order.after)}, which cannot end "
                f"before {clock(earliest[number])}; so it ends at {clock(end)} at best, "
                f"{end - order.latest:.6g} minutes after its latest"
            )


def doubts(instance: Instance) -> list[str]:
    return [*map_doubts(instance), *_why_outsourced(instance)]


def _why_outsourced(instance: Instance) -> list[str]:
    network, reasons = (
        Network.of(instance.changed({}, kept=None) if instance.kept else instance),
        [],
    )
    for number in np.unique(network.day.order[~network.usable.any(axis=1)]).tolist():
        order = instance.orders[number]
        cycles = np.where(network.eligible[number], network.shortest_cycle[number], np.inf)
        quickest = (
            f"even from {shown(instance.plants[int(cycles.argmin())].id)}, loading, driving and "
            f"unloading take {cycles.min():.6g} minutes"
        )
        reasons.append(
            f"{cell('orders', number, 'setting_time')}: order {shown(order.id)} is outsourced, "
            f"because no plant can reach it before it sets: {quickest}, and it sets in "
            f"{order.setting_time:.6g}"
            if np.isinf(network.day.cycle[number]).all()
            else f"{cell('orders', number, 'earliest')}: the start of order {shown(order.id)} is "
            f"outsourced, because it would have to be loaded before midnight: {quickest}"
        )
    if len(reasons) > MOST_NAMED:
        reasons[MOST_NAMED:] = [f"{len(reasons) - MOST_NAMED} more orders must be outsourced"]
    return reasons
