"""Quantities as whole multiples of a common measure, and what a vehicle then has room for."""

from fractions import Fraction

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.scale import MARGIN, Scale, ordinary
from planbound.instances.tolerance import LAST_DIGITS, TOLERANCE

MOST_STEPS = 10**6  # of a measure in the largest value; any float is near some finer fraction
MOST_WHOLE = 2000  # measures in a full load, up to which the measure is the working unit


def common_measure(values: Floats, noise: float = LAST_DIGITS) -> float | None:
    """The largest number of which all are multiples, such as 1/3 for 2 and 0.333333333333333."""
    largest, steps = float(values.max(initial=0)), 1
    while largest and steps <= MOST_STEPS:
        counts = values / largest * steps
        off = np.abs(counts - np.rint(counts)) > noise * counts
        if not off.any():
            return largest / steps
        finer = Fraction(counts[off][0]).limit_denominator(MOST_STEPS // steps).denominator
        if finer == 1:
            break
        steps *= finer
    return None


def decimal_measure(values: Floats, finest: int) -> float | None:
    """The largest power of ten of which all are multiples, with at most so many decimals."""
    for decimals in range(finest + 1):
        counts = values * 10.0**decimals
        if (np.abs(counts - np.rint(counts)) <= LAST_DIGITS / 10 * counts).all():
            return 10.0**-decimals
    return None


def room_for(sizes: Floats, capacities: Floats, scale: Scale, name: str) -> Floats:
    """What each vehicle takes of orders that are never split, in the user's units.

    The tolerance is added only where some load could fall within it. No vehicle needs room for
    more than all orders together.
    """
    total, measure = float(sizes.sum()), common_measure(sizes)
    rooms = []
    for capacity in capacities.tolist():
        if total <= capacity:
            rooms.append(total or capacity)
        elif measure and not _has_multiple(measure, capacity, capacity + TOLERANCE):
            rooms.append(capacity)
        elif sizes.max() > capacities.max() * (1 + LAST_DIGITS):  # there is no plan without it
            rooms.append(capacity + TOLERANCE)
        else:
            rooms.append(capacity + scale.allowance(name, capacity))
    return np.array(rooms)


def converted_loads(sizes: Floats, rooms: Floats, scale: Scale) -> tuple[float, Floats, Floats]:
    """The working unit, with the sizes and rooms in it. HiGHS is quicker on whole numbers."""
    full, measure = float(ordinary(rooms).max()), common_measure(sizes)
    if measure and full <= MOST_WHOLE * measure:
        return (
            measure,
            np.rint(sizes / measure),
            np.maximum(np.floor(rooms / measure * MARGIN), 0.5),
        )
    unit = scale.unit(full)
    return unit, scale.converted(sizes, unit), scale.limit(rooms, unit)


def _has_multiple(measure: float, above: float, up_to: float) -> bool:
    low, high = np.floor(np.array([above, up_to]) / measure * (1 + 4 * LAST_DIGITS))
    return bool(high > low)
