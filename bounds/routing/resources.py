"""What a vehicle uses up along a route: load, time on the clock, and time at work."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats

BUCKETS = 64  # of load or of time, in which labels are made one after another


class Resources(NamedTuple):
    """What one type of vehicle uses up along a route. Arrays are by node.

    It leaves at `start`, and later by `loading` for each unit of the whole route. It waits until a
    node `opens`. An arrival after `due` costs `delay_cost` for each unit and each unit of time.
    Labels are made in buckets, either of load or of time.
    """

    weight: Floats
    capacity: float
    work: Floats  # by arc: time that does not depend on the clock; empty if it is not limited
    most_work: float
    buckets_per_load: float
    buckets_per_time: float
    is_clocked: bool  # if not, no field below is read
    duration: Floats  # by arc, with the service at its tail
    opens: Floats
    earliest: Floats  # in labelling; see `arrive`
    latest: Floats
    start: float
    quantity: Floats
    loading: float
    due: float
    delay_cost: float


class VehicleType(NamedTuple):
    resources: Resources
    toll: Floats  # by node: what a visit costs; infinite where this type may not go
    vehicle: int = 0  # types that differ only in when they leave share their vehicles
    surcharge: float = 0.0  # for each unit of travel time

    @property
    def has_delays(self) -> bool:
        """Their cost depends on the way so far, so routes cannot be labelled backwards."""
        return self.resources.is_clocked and self.resources.due < inf


def unclocked(weight: Floats, capacity: float) -> Resources:
    zero = np.zeros_like(weight)
    return Resources(
        weight=weight,
        capacity=capacity,
        work=np.zeros((0, 0)),
        most_work=inf,
        is_clocked=False,
        duration=np.zeros((0, 0)),
        opens=zero,
        earliest=zero,
        latest=zero + inf,
        start=0.0,
        quantity=weight,
        loading=0.0,
        due=inf,
        delay_cost=0.0,
        buckets_per_load=BUCKETS / capacity,
        buckets_per_time=0.0,
    )


def by_time(resources: Resources) -> Resources:
    """With buckets of time, which is better where windows leave few ways to order the nodes."""
    home = (resources.latest + resources.duration[:, -1])[:-1].max()
    end = min(resources.latest[-1], home * (1 + 1e-12))
    if not resources.start < end < inf:
        return resources
    return resources._replace(
        latest=np.append(resources.latest[:-1].clip(max=end), end),
        buckets_per_load=0.0,
        buckets_per_time=BUCKETS / (end - resources.start),
    )


def mirrored(resources: Resources) -> Resources:
    """For paths that grow backwards. Their clock is minus the latest arrival."""
    resources = resources._replace(work=np.ascontiguousarray(resources.work.T))
    if not resources.is_clocked:
        return resources
    duration = resources.duration + resources.loading * resources.quantity
    return resources._replace(
        duration=np.ascontiguousarray(duration.T),
        earliest=-resources.latest,
        latest=-resources.earliest,
        start=-resources.latest[-1],
        loading=0.0,
    )


@inner
def work_on(resources: Resources, tail: int, head: int) -> float:
    return resources.work[tail, head] if len(resources.work) else 0.0


@inner
def position(resources: Resources, load: float, clock: float) -> float:
    """From 0 to BUCKETS. Those of a forward and a backward label that fit add up to no more."""
    if resources.buckets_per_time:
        return (clock - resources.start) * resources.buckets_per_time
    return load * resources.buckets_per_load


@inner
def arrive(
    resources: Resources, tail: int, head: int, clock: float, late: float
) -> tuple[float, float, float]:
    """A path's next arrival, the delay cost that it adds, and the quantity that is then late.

    Loading the new node's quantity delays all stops before it as well. That is charged only for
    those that were late already, and only where loads are followed, so the sum is never above the
    true cost. Waiting can absorb that loading, so `earliest` is before a node opens by the time to
    load a vehicle. Then no arrival is later than the true one, and without waiting the last is
    exact.
    """
    quantity = resources.quantity[head]
    arrival = clock + resources.duration[tail, head] + resources.loading * quantity
    arrival = max(arrival, resources.earliest[head])
    lateness = quantity * (late * resources.loading + max(arrival - resources.due, 0.0))
    is_late = arrival >= resources.due
    return arrival, resources.delay_cost * lateness, late + resources.weight[head] * is_late
