"""A lower bound that takes milliseconds, so that every answer has one."""

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.paths import distances_from
from planbound.instances.pdpsi import Instance
from planbound.instances.pdpsi.network import Network


def counting_bound(instance: Instance) -> float:
    """Production and delay for the best last item, plus the fewest vehicles and the least travel.

    Whichever item is last, the line takes at least its least setups, and that item's orders leave
    no sooner. No order arrives before its item's earliest finish, its loading and the quickest way.
    """
    network = Network.of(instance)
    if not network.item_ids:
        return 0.0
    rates, lines = network.rates, []
    for item, setups in network.setups.before(()).items():
        finish = network.earliest_finish.copy()
        finish[item] = setups + network.processing.sum()
        delay = least_delay(network, finish).sum() + network.kept_routes.cost(finish)
        lines.append(rates.production_cost * finish[item] + delay)
    if not network.size:
        return float(min(lines))
    return float(min(lines) + max(_by_cheapest_rates(network), _by_full_vehicles(network)))


def _by_cheapest_rates(network: Network) -> float:
    vehicles = network.rates.vehicle_cost * network.fewest_vehicles
    return vehicles + network.rates.travel_cost * _least_travel(network)


def _by_full_vehicles(network: Network) -> float:
    """Each order pays its share of the best full vehicle on a round trip to it."""
    fleet, trips = (
        network.fleet,
        network.quickest + distances_from(network.travel.T, network.plant)[:-1],
    )
    per_unit = (fleet.vehicle_cost + np.outer(trips, fleet.travel_cost)) / fleet.capacity
    return float(network.quantity @ per_unit.min(axis=1))


def least_delay(network: Network, finish: Floats) -> Floats:
    """The least cost of each order's delay, if items are finished no sooner than this."""
    late = np.maximum(network.soonest_arrivals(finish[network.item]) - network.soft_deadline, 0)
    return network.rates.delay_cost * network.quantity * late


def _least_travel(network: Network) -> float:
    """The better of two bounds.

    A route is at least as long as the round trip to any of its orders, and so as their mean by
    load. And each customer is entered from another place, as is the plant by every vehicle.
    """
    back = distances_from(network.travel.T, network.plant)[:-1]
    capacity = network.capacity
    by_load = (network.quickest + back) @ network.quantity / capacity
    places = np.append(np.unique(network.customer, return_index=True)[1], network.plant)
    into = (network.travel[np.ix_(places, places)] + np.diag(places + np.inf)).min(axis=0)
    return float(max(by_load, into[:-1].sum() + network.fewest_vehicles * into[-1]))
