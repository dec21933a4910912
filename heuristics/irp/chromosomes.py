"""The chromosomes and operators of Moin, Salhi and Aziz (2011), sections 3 and 4.

A chromosome is a matrix of suppliers by periods. Its genes are visits (0 or 1) in the binary
representation, and amounts to collect in the real one.
"""

from typing import NamedTuple

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.rng import Rng, below, uniform
from planbound.instances.arrays import Ints

EXCESS_SHARE = 0.4  # K: a last truck with less than this is worth emptying
FURTHEST_SHIFT = 2  # periods
RANDOM_PASSES = 10


class Demand(NamedTuple):
    amount: Ints
    capacity: int
    cheapest_to_hold: Ints  # the suppliers by rising holding cost


@kernel
def decode(demand: Demand, visits: Ints, collection: Ints) -> None:
    """A visit collects the demand up to the next one (Fig. 2). The first demand forces a visit."""
    for supplier in range(visits.shape[0]):
        last = -1
        for period in range(visits.shape[1]):
            amount = demand.amount[supplier, period]
            collection[supplier, period] = 0
            if visits[supplier, period] or (amount and last < 0):
                visits[supplier, period], last = 1, period
            if amount:
                collection[supplier, last] += amount


@kernel
def draw_amounts(demand: Demand, collection: Ints, rng: Rng) -> None:
    """Section 3.4: a visit also takes a random part of the demand of the next visit's period."""
    for supplier in range(collection.shape[0]):
        last = -1
        for period in range(collection.shape[1]):
            if collection[supplier, period]:
                if last >= 0:
                    early = below(rng, demand.amount[supplier, period] + 1)
                    collection[supplier, last] += early
                    collection[supplier, period] -= early
                last = period


@kernel
def cross(first: Ints, second: Ints, mask: Ints) -> None:
    """Turn two parents into their children: genes are swapped where the mask is 0.

    The mask has a value for each gene (Fig. 3), or one column for whole rows (Fig. 5).
    """
    whole_rows = mask.shape[1] == 1
    for i in range(first.shape[0]):
        for t in range(first.shape[1]):
            swap = (first[i, t] ^ second[i, t]) * (1 - mask[i, 0 if whole_rows else t])
            first[i, t] ^= swap
            second[i, t] ^= swap


@inner
def flip_visits(visits: Ints, rate: float, rng: Rng) -> None:
    """Section 3.3."""
    for supplier in range(visits.shape[0]):
        for period in range(visits.shape[1]):
            if uniform(rng) < rate:
                visits[supplier, period] ^= 1


@kernel
def postpone_amount(demand: Demand, collection: Ints, supplier: int, period: int, rng: Rng) -> None:
    """Fig. 6: a random part of the stock moves here from the visit before.

    From the first period it moves to the next visit instead.
    """
    row = collection[supplier]
    if not period:
        period = 1
        while period < len(row) and not row[period]:
            period += 1
        if period == len(row):
            return
    stock, last = 0, 0
    for earlier in range(period):
        stock += row[earlier] - demand.amount[supplier, earlier]
        if row[earlier]:
            last = earlier
    moved = below(rng, min(stock, row[last]) + 1)
    row[last] -= moved
    row[period] += moved


@kernel
def shift_excess(demand: Demand, visits: Ints, collection: Ints, at_random: bool, rng: Rng) -> None:
    """Fig. 8: move the load of a nearly empty last truck to visits of the periods before."""
    for period in range(collection.shape[1] - 1, 0, -1):
        excess = _total(collection, period) % demand.capacity
        if excess >= EXCESS_SHARE * demand.capacity:
            continue
        for _ in range(RANDOM_PASSES if at_random else 1):
            for supplier in demand.cheapest_to_hold:
                if not excess:
                    break
                row, earlier = collection[supplier], period - 1
                while earlier > max(period - FURTHEST_SHIFT, 0) and not row[earlier]:
                    earlier -= 1
                if row[earlier] and row[period]:
                    most = min(demand.amount[supplier, period], row[period], excess)
                    moved = below(rng, most + 1) if at_random else most
                    row[earlier] += moved
                    row[period] -= moved
                    excess -= moved
                    if not row[period]:
                        visits[supplier, period] = 0


@inner
def limit_trips(demand: Demand, collection: Ints, max_trips: int) -> bool:
    """Bring forward what max_trips cannot carry. False if the first period overflows."""
    for period in range(collection.shape[1] - 1, -1, -1):
        excess = _total(collection, period) - max_trips * demand.capacity
        if excess > 0 and not period:
            return False
        for supplier in demand.cheapest_to_hold:
            if excess > 0:
                moved = min(excess, collection[supplier, period])
                collection[supplier, period - 1] += moved
                collection[supplier, period] -= moved
                excess -= moved
    return True


@inner
def _total(collection: Ints, period: int) -> int:
    total = 0
    for supplier in range(len(collection)):
        total += collection[supplier, period]
    return total
