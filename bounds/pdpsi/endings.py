"""The branching rule on the production sequence: from its last item back."""

from math import inf
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.pdpsi.network import Network

SOURCE = "route columns, with branching on the sequence"


class Ending(NamedTuple):
    """All sequences that end with these items."""

    network: Network
    items: tuple[int, ...]
    line: float  # the least time at which the last item is finished

    @classmethod
    def root(cls, network: Network) -> "Ending":
        return cls(network, (), min(network.setups.before(()).values()) + network.processing.sum())

    @property
    def is_whole(self) -> bool:
        return len(self.items) == len(self.network.processing)

    @property
    def production_cost(self) -> float:
        return self.network.rates.production_cost * self.line

    def children(self) -> list["Ending"]:
        making = self.network.processing.sum()
        return [
            Ending(self.network, (item, *self.items), max(setups + making, self.line))
            for item, setups in self.network.setups.before(self.items).items()
        ]

    def finish_times(self) -> Floats:
        """No item is finished sooner in any of its sequences. Those not fixed share a time."""
        network, items = self.network, list(self.items)
        if self.is_whole:
            return network.finish_times(items)
        others = np.delete(network.earliest_finish, items)
        finish = np.full(len(network.processing), others.min(initial=inf))
        steps = network.setup[items[:-1], items[1:]] + network.processing[items[1:]]
        finish[items] = self.line - np.append(steps[::-1].cumsum()[::-1], 0)[: len(items)]
        return finish

    def sequence(self) -> tuple[int, ...]:
        return self.network.setups.completed(self.items)
