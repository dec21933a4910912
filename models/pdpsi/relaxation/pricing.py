"""Pricing one stage: cheaply while that finds routes, and exactly to prove a bound."""

from typing import NamedTuple

import numpy as np

from ....instances.arrays import Floats
from ....instances.pdpsi.network import Network, Route
from ...neighbourhoods import nearest
from . import labelling
from .labelling import BY_COST, BY_RESOURCES, EXACTLY, Legs
from .stages import Rules, Stage, is_small, new_rules

ROUTES_PER_STAGE = 30
LEGS_TRIED = {BY_COST: 22, BY_RESOURCES: 16}
NEIGHBOURS = 8


class Pricing(NamedTuple):
    routes: list[Route]
    least: float  # the lowest reduced cost that was found, or 0
    proved: bool  # that no route has a lower one


class Pricer:
    def __init__(self, network: Network) -> None:
        self.network, self.rules = network, new_rules(network)
        # With deadlines and many orders, just enough to remember a customer and a neighbour.
        few = max(int(np.bincount(network.customer).max()) + 1, 3)
        count = NEIGHBOURS if is_small(network) or not network.timed else min(few, NEIGHBOURS)
        self._near = nearest(network.travel, network.size, count)
        self._backwards = np.pad(np.tril(network.customer[:, None] == network.customer), (0, 1))
        self.labels = labelling.new_labels(network.size)

    def price(
        self, stage: Stage, cost: Floats, prices: Floats, rigour: int, negligible: float
    ) -> Pricing:
        """Two reductions speed up large instances.

        Where the clock is not followed, a customer's orders may as well come by rising number.
        And under the triangle inequality, a route gains by leaving out an order whose delay costs
        more than its price; a stage without loads has no cuts that could reward the call.
        """
        if not (stage.timed or is_small(self.network)):
            cost = np.where(self._backwards, np.inf, cost)
        worth = prices if self.network.geometric and not stage.loaded else None
        complete, best = self.label(self.rules, stage, cost, rigour, worth), self.labels.best
        ends = [end for end in np.argsort(best)[:ROUTES_PER_STAGE] if best[end] < -negligible]
        routes = [labelling.route_of(self.labels, self.labels.best_label[end]) for end in ends]
        return Pricing(routes, min(float(best.min()), 0.0), complete and rigour == EXACTLY)

    def label(
        self, rules: Rules, stage: Stage, cost: Floats, rigour: int, worth: Floats | None = None
    ) -> bool:
        allowed = np.flatnonzero(stage.allowed)
        heads = np.tile(allowed, (self.network.size, 1))
        if rigour != EXACTLY and len(allowed) > LEGS_TRIED[rigour]:
            best = np.argpartition(cost[:-1, allowed], LEGS_TRIED[rigour], axis=1)
            heads = allowed[best[:, : LEGS_TRIED[rigour]]]
        worth = np.full(self.network.size, np.inf) if worth is None else worth
        legs = Legs(np.ascontiguousarray(cost), worth, np.ascontiguousarray(heads))
        labelling.reset(self.labels)
        return labelling.label_routes(rules, stage, self._near, legs, self.labels, rigour)
