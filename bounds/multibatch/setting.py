"""What one run of `labelling` is about: a kind of vehicle, and when it is back."""

from typing import NamedTuple

import numpy as np

from planbound.bounds.multibatch.terms import Prices, Terms, price_from
from planbound.bounds.neighbourhoods import Neighbourhoods
from planbound.compiled.jit import inner
from planbound.instances.arrays import Floats


class Roads(NamedTuple):
    near: Neighbourhoods
    way: Floats  # the shortest, between any two places


class Setting(NamedTuple):
    kind: int
    interval: int
    period: int
    per_weight: float  # the cost of delivery
    loads: int  # that the vehicle can have


@inner
def point_of(terms: Terms, prices: Prices, at: Setting, driven: float) -> int:
    """Of a stop with so far still to drive."""
    if at.interval == prices.time_from.shape[1] - 1:
        return at.interval + 1
    steps = driven / terms.speed[at.kind] / prices.step * (1 - 1e-12)
    return at.interval + 1 - int(min(steps, at.interval))


@inner
def vehicle_price(terms: Terms, prices: Prices, at: Setting, driven: float) -> tuple[float, float]:
    """The least price of the vehicle's time for this distance, and when it is back for that.

    The price is linear in that time, but for one kink where the departure passes a step.
    """
    resource, duration = len(terms.pace) + at.kind, driven / terms.speed[at.kind]
    start, end = at.interval * prices.step, (at.interval + 1) * prices.step
    if at.interval == prices.time_from.shape[1] - 1:
        return 0.0, start + duration
    if duration > end * (1 + 1e-12):
        return np.inf, end
    least, best, kink = np.inf, end, np.ceil((start - duration) / prices.step) * prices.step
    for back in (max(start, duration), min(max(kink, 0.0) + duration, end), end):
        price = price_from(prices, resource, back - duration) - price_from(prices, resource, back)
        if price <= least:
            least, best = price, back
    return least, best
