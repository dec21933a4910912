"""What a replan keeps, in each formulation. The network has fixed the suppliers already."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from planbound.instances.multibatch.network import Network


def keep_from_the_end(model: Any, network: Network) -> None:
    """In `strong`, the k-th order of n has the position n + 1 - k."""
    model.kept = pyo.ConstraintList(doc="Ours: lines and vehicles start as they are kept")
    for s, rank, i in _pinned(model, network):
        position = sum(k * model.made_at[i, s, k] for k in model.positions)
        model.kept.add(position == sum(model.makes[:, s]) - rank)
    for v, batches in _batches(model, network):
        stops = [(i, i == batch[-1]) for batch in batches for i in batch]
        for rank, (i, is_last) in enumerate(stops):
            at = {j: sum(model.carries[i, :, v, j]) for j in model.positions}
            model.kept.add(sum(at.values()) == 1)
            model.kept.add(
                sum(j * x for j, x in at.items()) == sum(model.carries[:, :, v, :]) - rank
            )
            for j, carried in at.items():
                returns = sum(model.returns[v, :, j, :])
                model.kept.add(carried <= (returns if is_last else 1 - returns))


def keep_from_the_start(model: Any, network: Network) -> None:
    """In `paper`."""
    model.kept, made = (
        pyo.ConstraintList(doc="Ours: lines and vehicles start as they are kept"),
        set(),
    )
    for s, _, q in _pinned(model, network):
        made.add(q)
        for i in (i for i in model.orders if i not in made):
            first = model.before[q, i] if (q, i) in model.before else 1 - model.before[i, q]
            model.kept.add(first >= model.makes[i, s])
    for v, batches in _batches(model, network):
        for b, batch in enumerate(batches, 1):
            model.kept.add(sum(model.carries[v, b, :, :]) == len(batch))
            for p, i in enumerate(batch, 1):
                model.kept.add(model.carries[v, b, i, p] == 1)


def _pinned(model: Any, network: Network) -> Iterator[tuple[str, int, str]]:
    orders = list(model.orders)
    for s, line in zip(model.suppliers, network.kept.production, strict=True):
        yield from ((s, rank, orders[order]) for rank, order in enumerate(line))


def _batches(model: Any, network: Network) -> Iterator[tuple[str, list[list[str]]]]:
    orders = list(model.orders)
    for v, batches in zip(model.vehicles, network.kept.batches, strict=True):
        yield v, [[orders[order] for order in batch] for batch in batches]
