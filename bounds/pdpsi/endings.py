"""The branching rule on the production sequence: from its last item back."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.bounds.tree import Expansion
from planbound.bounds.watch import Watch
from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network

SOURCE = "route columns, with branching on the sequence"
SEQUENCE_SOURCE = "branching on the sequence"


class Ending(NamedTuple):
    """All sequences that end with these items."""

    network: Network
    items: tuple[int, ...]
    line: float  # the least time at which the last item is finished
    kept_cost: float = 0.0  # the least of the routes that a replan keeps

    @classmethod
    def root(cls, network: Network) -> "Ending":
        line = min(network.setups.before(()).values()) + network.processing.sum()
        return cls(network, (), line)._with_kept_cost()

    @property
    def is_whole(self) -> bool:
        return len(self.items) == len(self.network.processing)

    @property
    def production_cost(self) -> float:
        """With all else that depends only on the sequence."""
        return self.network.rates.production_cost * self.line + self.kept_cost

    def children(self) -> list["Ending"]:
        making = self.network.processing.sum()
        return [
            Ending(
                self.network, (item, *self.items), max(setups + making, self.line)
            )._with_kept_cost()
            for item, setups in self.network.setups.before(self.items).items()
        ]

    def finish_times(self) -> Floats:
        """No item is finished sooner in any of its sequences. Those not fixed share a time."""
        network, items = self.network, list(self.items)
        if self.is_whole:
            return network.finish_times(items)
        first = list(network.first_items)
        others = np.delete(network.earliest_finish, items + first)
        finish = np.full(len(network.processing), others.min(initial=inf))
        finish[first] = network.earliest_finish[first]
        steps = network.setup[items[:-1], items[1:]] + network.processing[items[1:]]
        finish[items] = self.line - np.append(steps[::-1].cumsum()[::-1], 0)[: len(items)]
        return finish

    def sequence(self) -> tuple[int, ...]:
        return self.network.setups.completed(self.items)

    def _with_kept_cost(self) -> "Ending":
        kept = self.network.kept_routes
        return (
            self._replace(kept_cost=kept.cost(self.finish_times())) if len(kept.carries) else self
        )


class Sequencing(NamedTuple):
    """The node and the explorer of a tree in which no order is left to route."""

    ending: Ending
    exchange: Exchange

    @property
    def bound(self) -> float:
        return self.ending.production_cost

    def expand(self, node: "Sequencing", watch: Watch) -> Expansion:
        ending = node.ending
        if ending.network.line_cost(sequence := ending.sequence()) < watch.cutoff():
            self.exchange.offer_plan(ending.network.to_plan(sequence, ()), SEQUENCE_SOURCE)
        if ending.is_whole:
            return Expansion(rest=node.bound)
        return Expansion([node._replace(ending=child) for child in ending.children()])
