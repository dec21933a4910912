"""Reasons that no plan exists, which can be seen without a search."""

from collections.abc import Iterator

import numpy as np

from planbound.instances.errors import listed
from planbound.instances.pdpsi.data import Instance, order_name
from planbound.instances.pdpsi.network import Network
from planbound.instances.tolerance import exceeds


def why_infeasible(instance: Instance) -> str | None:
    """A proof in words that the instance has no plan. Without one, it may still have none."""
    if not instance.orders:
        return None
    network = Network.of(instance)
    return listed(_impossible_orders(network)) or listed(_impossible_together(network))


def _impossible_orders(network: Network) -> Iterator[str]:
    capacity = network.instance.settings.vehicle_capacity
    for number, order in enumerate(network.instance.orders):
        name, finish = order_name(order.customer, order.item), network.earliest_finish
        if exceeds(order.quantity, capacity):
            yield (
                f"{name} is {order.quantity:.10g}, above the vehicle capacity of "
                f"{capacity:.10g}, and an order is never split"
            )
        elif late := _too_late(network, number, finish[network.item[number]]):
            yield f"{name} {late}"


def _impossible_together(network: Network) -> Iterator[str]:
    if network.fewest_vehicles > network.most_vehicles:
        yield (
            f"the orders add up to {network.quantity.sum():.10g}, which takes at least "
            f"{network.fewest_vehicles} vehicles, but max_vehicles is {network.most_vehicles}"
        )
    away = network.rates.loading_time * network.quantity + network.quickest
    lates = []
    for item, setups in network.setups.before(()).items():
        worst = int(np.where(network.item == item, away, -1).argmax())
        finish = setups + network.processing.sum()
        lates.append((finish + away[worst], worst, _too_late(network, worst, finish)))
    _, worst, late = min(lates)
    if late:
        order = network.instance.orders[worst]
        yield (
            f"whichever item is made last, one of its orders is late: at best, "
            f"{order_name(order.customer, order.item)} {late}"
        )


def _too_late(network: Network, order: int, finish: float) -> str:
    loading = network.rates.loading_time * network.quantity[order]
    arrival = finish + loading + network.quickest[order]
    deadline = network.instance.settings.hard_deadline
    if deadline is None or not exceeds(arrival, deadline):
        return ""
    return (
        f"cannot arrive before {arrival:.6g} (made by {finish:.6g}, {loading:.6g} to load, "
        f"{network.quickest[order]:.6g} to drive), after the hard deadline of "
        f"{deadline:.10g}"
    )
