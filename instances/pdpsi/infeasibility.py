"""Reasons that no plan exists, which can be seen without a search."""

from collections.abc import Iterator

import numpy as np

from planbound.instances.errors import listed, shown
from planbound.instances.keeping import cannot_keep
from planbound.instances.paths import distances_from
from planbound.instances.pdpsi.data import Instance, order_name
from planbound.instances.pdpsi.network import Network
from planbound.instances.tolerance import exceeds


def why_infeasible(instance: Instance) -> str | None:
    """A proof in words that the instance has no plan. Without one, it may still have none."""
    if not instance.orders:
        return None
    network = Network.of(instance)
    if late := listed(_late_kept_routes(network)):
        return late
    if not network.size:
        return None
    reason = listed(_impossible_orders(network)) or listed(_impossible_together(network))
    return f"beside what is kept, {reason}" if reason and instance.kept else reason


def _late_kept_routes(network: Network) -> Iterator[str]:
    routes, kept = network.kept_routes, network.instance.kept
    ready = routes.ready(network.earliest_finish)
    for number in np.flatnonzero(ready > routes.ready_by):
        yield cannot_keep(
            kept.rows,
            f"the items of route {shown(kept.routes[number][0].route)} cannot be made before "
            f"{ready[number]:.6g}, but its deadlines need them by {routes.ready_by[number]:.6g}",
        )


def _impossible_orders(network: Network) -> Iterator[str]:
    types = network.instance.vehicle_types
    capacity = max(kind.capacity for kind in [kind for kind in types if kind.most] or types)
    soonest = network.soonest_arrivals(network.earliest_finish[network.item])
    home = distances_from(network.travel.T, network.plant)
    for number, order in enumerate(network.orders):
        name, finish = order_name(order.customer, order.item), network.earliest_finish
        if exceeds(order.quantity, capacity):
            yield (
                f"{name} is {order.quantity:.10g}, above the vehicle capacity of "
                f"{capacity:.10g}, and an order is never split"
            )
        elif late := _too_late(network, number, finish[network.item[number]]):
            yield f"{name} {late}"
        elif long := _too_long(network, number, soonest[number], home[number]):
            yield f"{name} {long}"


def _impossible_together(network: Network) -> Iterator[str]:
    room = float(network.fleet.capacity @ network.fleet.number)
    if network.instance.vehicles and network.fewest_vehicles > network.fleet.number.sum():
        yield (
            f"the orders add up to {network.quantity.sum():.10g}, but all vehicles of the table "
            f"vehicles together carry only {room:.10g}"
        )
    elif network.fewest_vehicles > network.most_vehicles:
        yield (
            f"the orders add up to {network.quantity.sum():.10g}, which takes at least "
            f"{network.fewest_vehicles} vehicles, but max_vehicles is {network.most_vehicles}"
        )
    away = network.rates.loading_time * network.quantity + network.quickest
    away -= np.minimum(network.latest[:-1], network.last_arrival)
    lates = []
    for item, setups in network.setups.before(()).items():
        if not (network.item == item).any():  # its orders are all on kept routes
            return
        worst = int(np.where(network.item == item, away, -np.inf).argmax())
        finish = setups + network.processing.sum()
        lates.append((finish + away[worst], worst, _too_late(network, worst, finish)))
    _, worst, late = min(lates)
    if late:
        order = network.orders[worst]
        yield (
            f"whichever item is made last, one of its orders is late: at best, "
            f"{order_name(order.customer, order.item)} {late}"
        )


def _too_late(network: Network, order: int, finish: float) -> str:
    loading = network.rates.loading_time * network.quantity[order]
    arrival, settings = finish + loading + network.quickest[order], network.instance.settings
    customer = network.instance.customers[network.customer[order]]
    why = f"made by {finish:.6g}, {loading:.6g} to load, {network.quickest[order]:.6g} to drive"
    if customer.earliest > arrival:
        arrival, why = customer.earliest, "its customer's earliest"
    limits = ("the hard deadline of", settings.hard_deadline), ("its latest,", customer.latest)
    for rule, limit in limits:
        if limit is not None and exceeds(arrival, limit):
            return f"cannot arrive before {arrival:.6g} ({why}), after {rule} {limit:.10g}"
    return ""


def _too_long(network: Network, order: int, arrival: float, home: float) -> str:
    """Even alone, and by the quickest ways."""
    settings, rest = (
        network.instance.settings,
        network.unloading[order] + network.service[order] + home,
    )
    back = arrival + rest
    if settings.return_by is not None and exceeds(back, settings.return_by):
        limit = f"the return_by of {settings.return_by:.10g}"
        return f"brings its vehicle back at {back:.6g} at best, after {limit}"
    time, most = network.quickest[order] + rest, settings.max_route_time
    if most is not None and exceeds(time, most):
        return f"takes a route of {time:.6g} at best, above the max_route_time of {most:.10g}"
    return ""
