"""Why a plan cannot do everything itself. Some plan always exists, since any job can be bought."""

import numpy as np

from ..errors import listed, shown
from .data import Instance
from .network import Network


def why_infeasible(instance: Instance) -> None:
    return None


def why_outsourced(instance: Instance) -> list[str]:
    network, reasons = Network.of(instance), []
    for number in np.unique(network.day.order[~network.usable.any(axis=1)]):
        order = instance.orders[number]
        cycles = np.where(network.eligible[number], network.shortest_cycle[number], np.inf)
        quickest = (
            f"even from {shown(instance.plants[int(cycles.argmin())].id)}, loading, driving and "
            f"unloading take {cycles.min():.6g} minutes"
        )
        reasons.append(
            f"order {shown(order.id)} is outsourced, because no plant can reach it before it sets: "
            f"{quickest}, and it sets in {order.setting_time:.6g}"
            if np.isinf(network.day.cycle[number]).all()
            else f"the start of order {shown(order.id)} is outsourced, because it would have to be "
            f"loaded before midnight: {quickest}"
        )
    return [text] if (text := listed(reasons)) else []
