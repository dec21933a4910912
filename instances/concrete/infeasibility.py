"""Why a plan cannot do everything itself. Some plan always exists, since any job can be bought."""

import numpy as np

from planbound.instances.concrete.data import Instance
from planbound.instances.concrete.network import Network
from planbound.instances.errors import shown
from planbound.instances.map_doubts import map_doubts
from planbound.instances.tables import cell

MOST_NAMED = 10


def why_infeasible(instance: Instance) -> None:
    return None


def doubts(instance: Instance) -> list[str]:
    return [*map_doubts(instance), *_why_outsourced(instance)]


def _why_outsourced(instance: Instance) -> list[str]:
    network, reasons = Network.of(instance), []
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
