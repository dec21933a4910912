"""A lower bound that takes milliseconds, so that every answer has one."""

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.irp import Instance
from planbound.instances.irp.network import Network
from planbound.instances.paths import distances_from

MIXES = np.linspace(0, 1, 6)
MOST_LOT_SIZING_STEPS = 3e6


def counting_bound(instance: Instance) -> float:
    """The best mix of two ways to bound what a trip costs.

    A trip costs at least the shortest round trip through any of its suppliers: the cheapest such
    round trip, plus each supplier's excess over it in proportion to the load from there. It also
    costs at least half the cheapest leg into and out of each of its nodes. Any mix of the two holds
    too. Trips are at least the total demand in truckloads, rounded up, and each supplier's calls
    and stock cost at least its best lot sizes without capacity.
    """
    network = Network.of(instance)
    needed = network.due[:, -1]
    if not needed.any():
        return max(network.constant, 0.0)
    leg = network.leg_cost.copy()
    leg[:, network.depot] = leg[network.plant] = leg[network.depot, network.plant] = np.inf
    np.fill_diagonal(leg, np.inf)
    out_and_back = distances_from(leg, network.depot) + distances_from(leg.T, network.plant)
    round_trip = network.trip_cost + out_and_back[:-2]
    cheapest = round_trip[needed > 0].min()
    trips = -(-int(needed.sum()) // network.truckload)
    by_load = cheapest * trips + (round_trip - cheapest) @ needed / network.truckload
    call = (leg.min(axis=0) + leg.min(axis=1))[:-2] / 2
    by_ends = trips * (network.trip_cost + (leg[-2].min() + leg[:, -1].min()) / 2)
    lots = _lot_sizing(network, np.outer(1 - MIXES, call))
    return network.constant + float((MIXES * by_load + (1 - MIXES) * by_ends + lots).max())


def _lot_sizing(network: Network, call: Floats) -> Floats:
    """For each row of call costs, the least cost of calls and stock (Wagner and Whitin 1958)."""
    demand, periods = network.demand, network.periods
    if demand.size * periods > MOST_LOT_SIZING_STEPS:
        return call @ demand.any(axis=1)
    least = np.zeros(call.shape)
    last_call = np.zeros((*call.shape, periods))  # the least cost with the last call in a period
    for t in range(periods):
        last_call[..., t] = least + call
        last_call[..., :t] += np.outer(network.holding * demand[:, t], t - np.arange(t))
        least = np.where(demand[:, t] > 0, last_call[..., : t + 1].min(axis=-1), least)
    return least.sum(axis=1)
