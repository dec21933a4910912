"""Pricing one stage: cheaply while that finds routes, and exactly to prove a bound."""

from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.network import Network, Route
from planbound.models.neighbourhoods import Neighbourhoods, nearest
from planbound.models.pdpsi.relaxation import labelling
from planbound.models.pdpsi.relaxation.labelling import BY_COST, BY_RESOURCES, EXACTLY, Legs
from planbound.models.pdpsi.relaxation.stages import Rules, Stage, is_small, new_rules

ROUTES_PER_STAGE = 30
NEIGHBOURS, LONGER = 8, 3
WEIGHTLESS = 1e-4  # of a vehicle


class Effort(NamedTuple):
    rigour: int
    legs: int | None  # that are tried from each order


QUICK, PLAIN, SCOUTING = Effort(BY_COST, 22), Effort(BY_RESOURCES, 16), Effort(EXACTLY, 16)
FULL = Effort(EXACTLY, None)


class Pricing(NamedTuple):
    routes: list[Route]
    least: float  # the lowest reduced cost that was found, or 0
    proved: bool  # that no route has a lower one


class Pricer:
    def __init__(self, network: Network) -> None:
        self.network, self.rules = network, new_rules(network)
        self._memories: dict[int, Neighbourhoods] = {}  # by their length
        self.set_memory(long=False)
        rank = network.quantity.argsort(kind="stable").argsort()
        together = network.customer[:, None] == network.customer
        self._backwards = np.pad(together & (rank[:, None] >= rank), (0, 1))
        self.efforts = QUICK, PLAIN if is_small(network) else SCOUTING, FULL
        self.labels = labelling.new_labels(network.size)

    def set_memory(self, long: bool) -> None:
        """With deadlines and many orders, a short one holds just a customer and a neighbour."""
        network = self.network
        few = max(int(np.bincount(network.customer).max()) + 1, 3) + LONGER * long
        count = NEIGHBOURS if is_small(network) or not network.timed else min(few, NEIGHBOURS)
        if count not in self._memories:
            weightless = network.quantity <= WEIGHTLESS * network.capacity
            self._memories[count] = nearest(network.travel, network.size, count, weightless)
        self._near = self._memories[count]

    def price(
        self, stage: Stage, cost: Floats, prices: Floats, effort: Effort, negligible: float
    ) -> Pricing:
        """Two reductions speed up large instances.

        Orders that a customer gets in a row may as well come by rising quantity. Unloading takes r
        for each unit, so with s to go until the soft deadline, a before b is late by b(ra - s),
        and b before a by a(rb - s), which is no less; no other stop moves.

        Under the triangle inequality, a route gains by leaving out an order whose delay costs
        more than its price; a stage without loads has no cuts that could reward the call.
        """
        if not is_small(self.network):
            cost = np.where(self._backwards, np.inf, cost)
        worth = prices if self.network.geometric and not stage.loaded else None
        complete, best = self.label(self.rules, stage, cost, effort, worth), self.labels.best
        ends = [end for end in np.argsort(best)[:ROUTES_PER_STAGE] if best[end] < -negligible]
        routes = [labelling.route_of(self.labels, self.labels.best_label[end]) for end in ends]
        return Pricing(routes, min(float(best.min()), 0.0), complete and effort == FULL)

    def label(
        self, rules: Rules, stage: Stage, cost: Floats, effort: Effort, worth: Floats | None = None
    ) -> bool:
        """In a large instance, a pass over the likely legs spares the exact one most labels."""
        worth = np.full(self.network.size, np.inf) if worth is None else worth
        cost, complete = np.ascontiguousarray(cost), False
        scouted = effort == FULL and not is_small(self.network)
        for turn, (rigour, most) in enumerate([SCOUTING] * scouted + [effort]):
            labelling.reset(self.labels, same_costs=bool(turn))
            legs = Legs(cost, worth, _cheapest_heads(stage, cost, most))
            complete = labelling.label_routes(rules, stage, self._near, legs, self.labels, rigour)
        return complete


def _cheapest_heads(stage: Stage, cost: Floats, most: int | None) -> Ints:
    allowed = np.flatnonzero(stage.allowed)
    if most is None or len(allowed) <= most:
        return np.tile(allowed, (len(stage.allowed), 1))
    return np.ascontiguousarray(allowed[np.argpartition(cost[:-1, allowed], most)[:, :most]])
