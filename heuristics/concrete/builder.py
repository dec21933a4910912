"""The paper's schedule builder, and the four dispatch policies that use it (section 5)."""

import numpy as np

from planbound.compiled.jit import kernel
from planbound.heuristics.concrete.dsca import Docks, dispatch_docks, schedule_docks
from planbound.heuristics.concrete.tsca import NONE, Fleet, schedule_trucks, total_cost
from planbound.instances.arrays import Floats, Ints
from planbound.instances.concrete.day import Day
from planbound.instances.concrete.network import HIRED, Network, Schedule


class Builder:
    def __init__(self, network: Network) -> None:
        def whole(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        self._network, day = network, _as_in_the_paper(network)
        self._day = day
        jobs, plants = network.jobs, network.plants
        self.docks = Docks(
            delay=np.zeros(network.orders),
            plant=whole(jobs),
            load_start=np.zeros(jobs),
            queue=whole(plants, jobs),
            length=whole(plants),
            workload=np.zeros(plants),
            by_distance=np.argsort(day.out, axis=1, kind="stable"),
            ranking=whole(plants),
        )
        home = np.append(np.repeat(np.arange(plants), day.trucks), np.full(jobs, HIRED))
        self._fleet = Fleet(
            home=home,
            first=whole(len(home)),
            last=whole(len(home)),
            in_all=np.full(2, day.trucks.sum()),
            following=whole(jobs),
            waiting=whole(jobs),
            key=np.zeros(jobs),
            rank=whole(jobs),
        )

    def costs(self, genes: Ints, priorities: Ints) -> Floats:
        """For each chromosome. A gene whose plant takes none of its order is corrected."""
        costs = np.zeros(len(genes))
        _build_all(self._day, self.docks, self._fleet, genes, priorities, costs)
        return costs

    def schedule(self, genes: Ints, priority: Ints) -> Schedule:
        self.costs(genes[None].copy(), priority[None].copy())
        return self._built()

    def dispatched(self, priority: Ints, balancing: bool, shortest_idle: bool) -> Schedule:
        _dispatch(self._day, self.docks, self._fleet, priority, balancing, shortest_idle)
        return self._built()

    def _built(self) -> Schedule:
        docks, fleet = self.docks, self._fleet
        day = self._network.day
        by_plant = np.lexsort((day.shift_start, day.base))
        homes = [
            *np.repeat(by_plant, day.trucks[by_plant]).tolist(),
            *fleet.home[fleet.in_all[0] :].tolist(),
        ]
        trucks = [
            (homes[k], chain(fleet.first[k], fleet.following)) for k in range(fleet.in_all[1])
        ]
        delay = np.zeros_like(self._network.piece_slack)
        delay[day.piece] = docks.delay[day.order]
        return Schedule(delay, docks.plant.copy(), docks.load_start.copy(), trucks)


def _as_in_the_paper(network: Network) -> Day:
    """Each plant is one home, with no shifts. An order that another follows is not delayed."""
    day, plants = network.day, network.plants
    slack, piece_order = day.slack.copy(), np.zeros(len(network.piece_slack), np.int64)
    piece_order[day.piece] = day.order
    slack[piece_order[network.sequences.earlier]] = 0
    trucks = np.bincount(day.base, day.trucks, plants).astype(np.int64)
    return day._replace(slack=slack, trucks=trucks)


def chain(job: int, following: Ints) -> list[int]:
    jobs = []
    while job != NONE:
        jobs.append(int(job))
        job = following[job]
    return jobs


def dispatch(network: Network, policy: str) -> Schedule:
    """Larger orders go first. The policy names the rule for plants, and then that for trucks."""
    largest_first = np.argsort(
        [-order.quantity for order in network.instance.orders], kind="stable"
    )
    return Builder(network).dispatched(largest_first, policy[:2] == "sw", policy[-3:] == "sit")


@kernel
def _dispatch(
    day: Day, docks: Docks, fleet: Fleet, priority: Ints, balancing: bool, shortest_idle: bool
) -> None:
    dispatch_docks(day, docks, priority, balancing)
    schedule_trucks(day, docks, fleet, shortest_idle)


@kernel
def _build_all(
    day: Day, docks: Docks, fleet: Fleet, genes: Ints, priorities: Ints, costs: Floats
) -> None:
    for member in range(len(genes)):
        schedule_docks(day, docks, genes[member], priorities[member])
        schedule_trucks(day, docks, fleet, True)
        costs[member] = total_cost(day, docks, fleet)
