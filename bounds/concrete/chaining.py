"""A bound from chaining jobs by an assignment problem, with branching on the starts of pours.

Prices blend several starts of one pour, and so see little waiting. Here each job is followed by
another job or by a truck's base, and pays the driving and waiting of the best starts that its node
allows. Docks, shifts and overtime are left out, and a truck may end at another's base. A node
limits how much later one pour is than another, since waiting depends on nothing else.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from planbound.bounds.tree import Expansion, Tree
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.network import Network
from planbound.instances.exchange import Exchange

SOURCE = "chains of jobs, with branching on the starts of pours"
MOST_CELLS = 3e6  # pairs of jobs, times plants
NARROWEST = 0.01  # of a loading: a range of starts that is not split


class Node(NamedTuple):
    bound: float
    limits: tuple[tuple[int, int, float], ...] = ()  # a, b, and the most that b is delayed beyond a


class Chaining:
    def __init__(self, network: Network) -> None:
        day, order, jobs = network.day, network.day.order, network.jobs
        self._day, self._narrowest = day, NARROWEST * network.typical_loading
        # By plant, job and next job: the least that the next must be delayed beyond the first.
        back, cycle, out = (times[order].T for times in (day.back, day.cycle, day.out))
        self._needed = (back + day.pour_end)[:, :, None] + (cycle - day.pour_end)[:, None]
        self._driving = day.driving_cost * (back[:, :, None] + out[:, None])
        self._paused = np.minimum((network.number - 1) * day.pause[order], day.slack[order])
        loaded = np.where(network.usable, day.driving_cost * day.out[order], inf)
        # A hired truck ends after one job, and the next starts; or a job is outsourced.
        alone = day.driving_cost * back.min(axis=0)[:, None] + day.hire_cost + loaded.min(axis=1)
        np.fill_diagonal(alone, np.minimum(alone.diagonal(), day.outsourcing[order]))
        home = np.repeat(np.arange(len(day.trucks)), day.trucks)
        starting = (day.driving_cost * day.across[:, None] + loaded).min(axis=2)[home]
        ending = day.driving_cost * day.back[order][:, day.base[home]]
        self._unchained = np.block(
            [[alone, ending], [starting, np.where(np.eye(len(home)), 0, inf)]]
        )
        self._jobs = jobs

    def expand(self, node: Node, watch: Watch) -> Expansion:
        most = self._most_delays(node)
        value, following = self._assign(most)
        bound, order = max(node.bound, value), self._day.order
        if bound >= watch.cutoff():
            return Expansion(rest=bound)
        chained, trucks = np.flatnonzero(following < self._jobs), np.zeros_like(most)
        np.add.at(trucks, (order[chained], order[following[chained]]), 1)
        width = most + most.T
        hidden = (trucks + trucks.T) * width * (width > self._narrowest)
        a, b = divmod(int(hidden.argmax()), len(most))
        if not hidden[a, b]:
            return Expansion(rest=bound)
        middle = float(most[a, b] - width[a, b] / 2)
        halves = (a, b, middle), (b, a, -middle)
        return Expansion([Node(bound, (*node.limits, half)) for half in halves])

    def _most_delays(self, node: Node) -> Floats:
        """Of each order's start beyond each other's, with all that the limits imply."""
        most = np.tile(self._day.slack, (len(self._day.slack), 1))
        np.fill_diagonal(most, 0)
        for a, b, limit in node.limits:
            np.minimum(most, most[:, a, None] + limit + most[b], out=most)
        return most

    def _assign(self, most: Floats) -> tuple[float, Ints]:
        """The least cost, and what follows each job."""
        day, jobs = self._day, self._jobs
        highest = most[day.order][:, day.order] + self._paused
        waiting = np.maximum(-highest.T - self._needed, 0)
        chained = np.where(
            self._needed <= highest + 1e-7, self._driving + day.idle_cost * waiting, inf
        )
        costs = self._unchained.copy()
        np.minimum(costs[:jobs, :jobs], chained.min(axis=0), out=costs[:jobs, :jobs])
        rows, following = linear_sum_assignment(costs)
        return float(costs[rows, following].sum()), following[:jobs]


def chaining_tree(network: Network, exchange: Exchange) -> Tree | None:
    """None if the day is too large."""
    nodes = network.jobs + int(network.day.trucks.sum())
    if max(network.jobs**2 * network.plants, 4 * nodes**2) > MOST_CELLS:
        return None
    return Tree(Node(0.0), lambda: Chaining(network), exchange, SOURCE)
