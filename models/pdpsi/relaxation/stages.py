"""Routes grouped by when they can leave, and the lower bound on what a route costs."""

from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.pdpsi.network import Network
from planbound.instances.scale import ordinary

MOST_LISTED = 62  # orders, for a set of them to fit in one integer


class Rules(NamedTuple):
    travel: Floats
    quickest: Floats
    quantity: Floats
    unloading: Floats
    capacity: float
    loading: float
    soft_deadline: float
    hard_deadline: float
    delay_cost: float
    longest_route: float  # in time, roughly


class Stage(NamedTuple):
    release: float
    allowed: Flags  # the orders that are ready by then
    timed: bool  # if not, every order is taken to arrive by the quickest way
    loaded: bool  # if not, the capacity holds only on average over the stage's routes


def is_small(network: Network) -> bool:
    """Whether its routes can be listed, and so its optimum proved."""
    return network.size <= MOST_LISTED


def new_rules(network: Network) -> Rules:
    rates = network.rates
    return Rules(
        travel=network.travel,
        quickest=network.quickest.copy(),
        quantity=network.quantity,
        unloading=network.unloading,
        capacity=network.capacity,
        loading=rates.loading_time,
        soft_deadline=network.soft_deadline,
        hard_deadline=network.hard_deadline,
        delay_cost=rates.delay_cost,
        longest_route=2 * _typical_route(network) + 1e-9,
    )


def timed_from(network: Network) -> float:
    """The release from which it pays to follow the clock along a route. Any choice is valid."""
    if not network.timed:
        return np.inf
    if is_small(network):
        return 0.0
    return min(network.soft_deadline, network.hard_deadline) - _typical_route(network)


def _typical_route(network: Network) -> float:
    """The time to load a vehicle, drive to the farthest order and unload."""
    loaded = network.quantity > 0
    rates = network.unloading[loaded] / network.quantity[loaded] if loaded.any() else np.zeros(1)
    handling = network.rates.loading_time + float(np.median(rates))
    return float(ordinary(network.quickest).max() + handling * network.capacity * loaded.any())


def releases(network: Network, finish: Floats) -> Floats:
    """Each item's release: its finish, or the earliest of all if it is too early to matter."""
    early = finish < timed_from(network)
    return np.where(early, finish.min() if network.timed else 0.0, finish)


def stages(network: Network, release: Floats) -> list[Stage]:
    """Pricing under both load and time is too slow for a large instance, so a stage keeps one."""
    ready, threshold = release[network.item], timed_from(network)
    small = is_small(network)
    return [
        Stage(time, ready <= time, time >= threshold, small or time < threshold)
        for time in np.unique(ready).tolist()
    ]


@inner
def step(
    rules: Rules, stage: Stage, tail: int, head: int, clock: float, load: float, late: float
) -> tuple[float, float, float]:
    """Add a stop to a route. Returns its arrival, the delay cost added, and the quantity late.

    Loading the new order delays all stops before it as well. That is charged only for those that
    were late already, and only where loads are followed, so the sum is never above the true cost.
    The last arrival is exact.
    """
    quantity = rules.quantity[head]
    if not stage.timed:
        arrival = stage.release + rules.loading * (load + quantity) + rules.quickest[head]
        return arrival, rules.delay_cost * quantity * max(arrival - rules.soft_deadline, 0.0), 0.0
    arrival = clock + rules.travel[tail, head] + rules.loading * quantity
    lateness = quantity * (late * rules.loading + max(arrival - rules.soft_deadline, 0.0))
    counts = stage.loaded and arrival >= rules.soft_deadline
    return arrival, rules.delay_cost * lateness, late + quantity * counts


@kernel
def least_delays(rules: Rules, stage: Stage, stops: Ints, ends: Ints, delays: Floats) -> None:
    """For routes stored one after another. Infinite for one that misses the hard deadline."""
    for route in range(len(ends)):
        node, clock, load, late = len(rules.quantity), stage.release, 0.0, 0.0
        delays[route] = 0.0
        for order in stops[ends[route - 1] if route else 0 : ends[route]]:
            arrival, delay, late = step(rules, stage, node, order, clock, load, late)
            delays[route] += delay if arrival <= rules.hard_deadline else np.inf
            node, clock, load = (
                order,
                arrival + rules.unloading[order],
                load + rules.quantity[order],
            )
