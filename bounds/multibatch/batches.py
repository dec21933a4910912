"""A batch as the master and its pricing see it."""

from itertools import groupby
from typing import NamedTuple

from planbound.bounds.multibatch.terms import Terms, new_terms
from planbound.instances.multibatch import Plan
from planbound.instances.multibatch.network import Network


class Batch(NamedTuple):
    kind: int
    stops: tuple[tuple[int, tuple[int, ...]], ...]  # each is a supplier and its orders
    back: float

    @property
    def orders(self) -> list[int]:
        return [order for _, own in self.stops for order in own]

    def legs(self, terms: Terms) -> tuple[list[float], float]:
        """The time from each stop until it is back, and its whole distance."""
        place, driven, offsets = -1, 0.0, []
        for supplier, _ in reversed(self.stops):
            driven, place = driven + terms.distance[supplier, place], supplier
            offsets.append(float(driven / terms.speed[self.kind]))
        return offsets[::-1], float(driven + terms.distance[-1, place])

    def making_times(self, terms: Terms) -> list[float]:
        return [sum(terms.work[order] for order in own) / terms.pace[s] for s, own in self.stops]

    def not_too_soon(self, terms: Terms) -> "Batch":
        offsets, driven = self.legs(terms)
        ready = max(map(sum, zip(self.making_times(terms), offsets, strict=True)))
        return self._replace(back=float(max(self.back, ready, driven / terms.speed[self.kind])))


class Column(NamedTuple):
    batch: Batch
    cost: float
    uses: list[tuple[int, float, float]]  # each is a resource, a start and an end


def batches_of(network: Network, plan: Plan) -> list[Batch]:
    schedule = network.to_schedule(plan)
    table = network.timetable(schedule)
    return [
        Batch(
            kind,
            tuple((int(s), tuple(run)) for s, run in groupby(orders, table.supplier.__getitem__)),
            float(table.delivery[orders[0]]),
        )
        for kind, own in zip(new_terms(network).kind.tolist(), schedule.batches, strict=True)
        for orders in own
    ]
