"""The chromosome and operators of Beheshtinia, Ahmadi and Fathi (2021), section 4.

A chromosome has a string of orders for each supplier and for each vehicle. The strings of a stage
are stored one after another: `[stage, ORDERS]` has the orders, `[stage, OWNERS]` whose they are.
"""

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.lists import reverse
from planbound.heuristics.multibatch.pickups import Data
from planbound.heuristics.rng import Rng, below
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network, Schedule

PRODUCTION, TRANSPORT = range(2)
ORDERS, OWNERS = range(2)


def random_chromosomes(data: Data, count: int, rng: np.random.Generator) -> Ints:
    """Steps 1 to 3, among the suppliers that are eligible and the vehicles that are big enough."""
    genes = np.zeros((count, 2, 2, len(data.size)), np.int64)
    stages = np.isfinite(data.duration), data.size[:, None] <= data.room
    for chromosome in genes:
        orders = rng.permutation(len(data.size))
        for stage, allowed in enumerate(stages):
            owners = (rng.random(allowed.shape) + allowed).argmax(axis=1)[orders]
            strings = np.argsort(owners, kind="stable")
            chromosome[stage] = orders[strings], owners[strings]
    return genes


def crossed(better: Ints, worse: Ints, draws: Floats, bias: float) -> Ints:
    """Fig. 3: a stage comes from the better parent if its random number is below `bias`."""
    return np.where((draws < bias)[..., None, None], better, worse)


@kernel
def mutate(data: Data, genes: Ints, rng: Rng) -> None:
    """In one stage of each chromosome, reverse part of a string, then swap between two."""
    for chromosome in range(len(genes)):
        stage = below(rng, genes.shape[1])
        orders, owners = genes[chromosome, stage, ORDERS], genes[chromosome, stage, OWNERS]
        start, end = _random_string(owners, rng)
        a, b = start + below(rng, end - start), start + below(rng, end - start)
        reverse(orders, min(a, b), max(a, b))
        _swap_between_strings(data, stage, orders, owners, rng)


@inner
def _swap_between_strings(data: Data, stage: int, orders: Ints, owners: Ints, rng: Rng) -> None:
    start, end = _random_string(owners, rng)
    others = len(orders) - end + start
    a, b = start + below(rng, end - start), (end + below(rng, others)) % len(orders)
    if (
        others
        and _may(data, stage, orders[a], owners[b])
        and _may(data, stage, orders[b], owners[a])
    ):
        orders[a], orders[b] = orders[b], orders[a]


@inner
def _may(data: Data, stage: int, order: int, owner: int) -> bool:
    if stage == PRODUCTION:
        return data.duration[order, owner] < np.inf
    return data.size[order] <= data.room[owner]


@inner
def _random_string(owners: Ints, rng: Rng) -> tuple[int, int]:
    """Each string that is not empty is as likely."""
    chosen, start, seen = (0, 0), 0, 0
    for end in range(1, len(owners) + 1):
        if end == len(owners) or owners[end] != owners[start]:
            seen += 1
            if not below(rng, seen):
                chosen = start, end
            start = end
    return chosen


@kernel
def evaluate(data: Data, genes: Ints, ready: Floats, source: Ints, objectives: Floats) -> None:
    """Total delivery time and fuel. A batch ends where the next order no longer fits."""
    factory, count = data.duration.shape[1], len(data.size)
    for chromosome in range(len(genes)):
        orders, owners = (
            genes[chromosome, PRODUCTION, ORDERS],
            genes[chromosome, PRODUCTION, OWNERS],
        )
        clock = 0.0
        for k in range(count):
            clock = clock if k and owners[k] == owners[k - 1] else 0.0
            clock += data.duration[orders[k], owners[k]]
            ready[orders[k]], source[orders[k]] = clock, owners[k]
        orders, owners = genes[chromosome, TRANSPORT, ORDERS], genes[chromosome, TRANSPORT, OWNERS]
        times, fuel, clock, load, place, on_board = 0.0, 0.0, 0.0, 0.0, factory, 0
        for k in range(count):
            order, v = orders[k], owners[k]
            way, place = data.distance[place, source[order]], source[order]
            clock = max(clock + way * data.slowness[v], ready[order])
            load, on_board, fuel = load + data.size[order], on_board + 1, fuel + way * data.fuel[v]
            is_last = k + 1 == count or owners[k + 1] != v
            if is_last or load + data.size[orders[k + 1]] > data.room[v]:
                clock += data.distance[place, factory] * data.slowness[v]
                times += on_board * clock
                for delivered in orders[k + 1 - on_board : k + 1]:
                    times += data.lateness_weight * max(clock - data.due[delivered], 0.0)
                fuel += data.distance[place, factory] * data.fuel[v]
                clock, load, place, on_board = 0.0 if is_last else clock, 0.0, factory, 0
        objectives[chromosome, 0], objectives[chromosome, 1] = times, fuel


def decoded(network: Network, chromosome: Ints) -> Schedule:
    schedule = network.empty_schedule()
    for order, supplier in chromosome[PRODUCTION].T.tolist():
        schedule.production[supplier].append(order)
    for order, vehicle in chromosome[TRANSPORT].T.tolist():
        batches = schedule.batches[vehicle]
        if not batches or network.size[[*batches[-1], order]].sum() > network.room[vehicle]:
            batches.append([])
        batches[-1].append(order)
    return schedule
