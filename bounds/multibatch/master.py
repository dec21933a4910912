"""The master over batches b.

    min   Σ_b c_b x_b
    s.t.  Σ_b a_ob x_b  ≥ their number       each class o of equal orders              dual π_o
          Σ_b u_rtb x_b  ≤ the period t      each supplier or kind of vehicle r        dual τ_rt

Under any prices of time, a plan costs at least its batches with the time that they use, less the
price of all time.
"""

from collections.abc import Callable
from itertools import compress
from math import inf

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Pricing
from planbound.bounds.master import StabilisedMaster
from planbound.bounds.multibatch.batches import Batch, Column
from planbound.bounds.multibatch.counting import network_bound
from planbound.bounds.multibatch.pricing import Pricer
from planbound.bounds.multibatch.settled import Settled
from planbound.bounds.multibatch.terms import Prices, new_terms
from planbound.bounds.multibatch.timeline import Resolution, Timeline
from planbound.bounds.tolerances import NEGATIVE
from planbound.instances.arrays import Floats, Ints
from planbound.instances.multibatch.network import Network
from planbound.instances.scale import TYPICAL

ORDER_COST = 10  # roughly, on the master's scale
BOX = 0.5  # how far an order's dual may rise in one solve
SPARE_COLUMNS = 500  # that are kept, beside those that the rows may need


class Master:
    """Its first columns are dual-optimal inequalities: an order may stand in for a larger one, and
    a supplier's spare time for later time. They only restrict the prices, which then settle sooner.
    """

    stages = 2

    def __init__(
        self, settled: Settled, horizon: float, resolution: Resolution, left: Callable[[], float]
    ) -> None:
        self._network = network = settled.network
        self._settled = settled
        self._timeline = Timeline(new_terms(network), horizon, resolution, settled.uses)
        self._money = max(network_bound(network) / network.orders, 0.1 * TYPICAL) / ORDER_COST
        features = [network.size, network.work, network.due.clip(max=1e300), network.eligible]
        _, self._first, class_of = np.unique(
            np.column_stack(features), return_index=True, return_inverse=True, axis=0
        )
        self._class_of = class_of.ravel()
        self._counts = np.bincount(self._class_of, ~settled.orders)
        self._pricer = Pricer(network, self._timeline, self._class_of, NEGATIVE * self._money, left)
        self.master, self._batches = StabilisedMaster(), list[Batch | None]()
        self._bound, self._lasting, nothing = 0.0, 0, np.zeros(self._timeline.shape)
        self.proved: Prices = self._timeline.prices(0 * network.size, nothing)  # of the best bound

    def start(self, batches: list[Batch], coarser: "Master | None") -> None:
        """The coarser master cannot be solved after this."""
        limits = [(count, inf) for count in self._counts.tolist()] + self._timeline.limits
        duals = ORDER_COST * (np.arange(len(limits)) < len(self._first)).astype(float)
        if coarser:
            duals[: len(self._first)] = coarser.master.centres[: len(self._first)]
            stays = coarser.master.drop_dear_columns(coarser._kept, coarser._lasting)
            batches = batches + [batch for batch in compress(coarser._batches, stays) if batch]
        self.master.add_rows(limits, sparse.csr_array((len(limits), 0)), duals, BOX)
        substitutions, surcharges = _substitutions(
            self._network, self._first, self._timeline.horizon
        )
        carries = self._timeline.carries()
        lasting = sparse.block_array([[substitutions, None], [None, carries]], format="csc")
        self.master.add_columns(np.pad(surcharges / self._money, (0, carries.shape[1])), lasting)
        self._lasting = lasting.shape[1]
        self._batches += [None] * self._lasting
        self.add_columns([self._pricer.column_of(batch) for batch in batches])

    def cost_of(self, objective: float) -> float:
        return objective * self._money + self._settled.cost

    def price(self, duals: Floats, stage: int) -> Pricing:
        by_class, by_period = np.split(duals * self._money, [len(self._first)])
        prices = self._timeline.prices((by_class * (self._counts > 0))[self._class_of], by_period)
        columns, proved = self._pricer.price(prices, exactly=bool(stage))
        bound, settled = -inf, self._settled
        if proved:
            bound = float(proved.order[~settled.orders].sum() - proved.all_time) + settled.cost
        if proved and bound > self._bound:
            self._bound, self.proved = bound, proved
        return Pricing(columns or None, bound, bool(proved))

    def add_columns(self, columns: list[Column]) -> None:
        if not columns:
            return
        order, column = np.array([(o, k) for k, c in enumerate(columns) for o in c.batch.orders]).T
        shape = len(self._first), len(columns)
        covered = sparse.coo_array((np.ones(len(order)), (self._class_of[order], column)), shape)
        uses = np.array([(k, *use) for k, c in enumerate(columns) for use in c.uses]).reshape(-1, 4)
        entries = sparse.vstack([covered, self._timeline.entries(uses, len(columns))], format="csc")
        stays = self.master.drop_dear_columns(self._kept, self._lasting)
        self._batches = [*compress(self._batches, stays), *(c.batch for c in columns)]
        self.master.add_columns(np.array([c.cost for c in columns]) / self._money, entries)

    @property
    def _kept(self) -> int:
        return self._lasting + len(self._first) + len(self._timeline.limits) // 2 + SPARE_COLUMNS


def _substitutions(network: Network, orders: Ints, end: float) -> tuple[sparse.csc_array, Floats]:
    """For each order, the next one of its size and the next smaller one that are no more work.

    Each costs the most lateness that it can add.
    """
    pairs, size, work = [], network.size[orders], network.work[orders]
    suppliers = np.unique(network.eligible[orders], axis=0, return_inverse=True)[1].ravel()
    for j in range(len(orders)):
        alike = (suppliers == suppliers[j]) & (work <= work[j])
        twins = np.flatnonzero(alike & (size == size[j]) & (work == work[j]))
        pairs += [(twins[twins.searchsorted(j) - 1], j)] * (len(twins) > 1)
        for lesser in (alike & (size == size[j]) & (work < work[j]), alike & (size < size[j])):
            if len(found := np.flatnonzero(lesser)):
                pairs.append((found[np.lexsort((work[found], size[found]))[-1]], j))
    entries = (
        np.tile([1.0, -1.0], len(pairs)),
        np.array(pairs, np.int64).ravel(),
        2 * np.arange(len(pairs) + 1),
    )
    stand_in, replaced = orders[np.array(pairs, np.int64).reshape(-1, 2).T]
    lateness = network.lateness(stand_in, np.minimum(network.due[replaced], end))
    return sparse.csc_array(entries, (len(orders), len(pairs))), network.time_weight * lateness
