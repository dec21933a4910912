"""Each supplier's demand as a row of cells in order of use, so that a pickup is a run of cells."""

from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats, Ints
from planbound.instances.irp.network import Network


class Cells(NamedTuple):
    """Cells are numbered supplier after supplier."""

    first: Ints  # [supplier, period]: the first cell that is due then or later; one past the last
    end: Ints  # [supplier, period]: one past the last cell that there is room for by then
    extent: Floats  # the total size of all cells before this one
    holding: Floats  # the cost of holding this cell for one period
    held_until: Ints
    capacity: float


def demand_cells(network: Network) -> Cells:
    """A cell for each demand, with its true size. A limit on stock may cut it in parts."""
    ends = [
        np.setdiff1d(np.append(*rows), 0) for rows in zip(network.due, network.most, strict=True)
    ]

    def cells_within(amounts: Ints) -> Ints:
        return np.array(
            [own.searchsorted(a, "right") for own, a in zip(ends, amounts, strict=True)]
        )

    sizes = np.concatenate([np.diff(own, prepend=0) for own in ends]).astype(float)
    first = _first_cells(cells_within(network.due))
    return Cells(
        first=first,
        end=first[:, :1] + cells_within(network.most),
        extent=np.append(0.0, sizes.cumsum()),
        holding=np.repeat(network.holding, [*map(len, ends)]) * network.unit * sizes,
        held_until=np.repeat(
            np.tile(np.arange(network.periods), network.size), np.diff(first).ravel()
        ),
        capacity=float(network.truckload),
    )


def grid_cells(network: Network, per_truck: int) -> Cells:
    """Cells of equal size, `per_truck` of which fill a truck.

    Where demand is not a whole number of cells, what is due by each period is rounded down,
    room is rounded up, and holding is charged only on stock above the rounding up of what is due.
    Every plan stays feasible and costs no
    more, and the data are whole numbers, so the bound stays valid.
    """
    scaled = network.due.astype(object) * per_truck
    due = (scaled // network.truckload).astype(np.int64)
    free = (-(-scaled // network.truckload)).astype(np.int64)
    counts = due[:, -1]
    held_until = [np.searchsorted(free[i], np.arange(count) + 1) for i, count in enumerate(counts)]
    most = (-(-network.most.astype(object) * per_truck // network.truckload)).astype(np.int64)
    first = _first_cells(due)
    return Cells(
        first=first,
        end=first[:, :1] + np.minimum(most, due[:, -1:]),
        extent=np.arange(counts.sum() + 1.0),
        holding=np.repeat(network.holding, counts) * network.unit * network.truckload / per_truck,
        held_until=np.concatenate(held_until),
        capacity=float(per_truck),
    )


def _first_cells(cells_due: Ints) -> Ints:
    totals = cells_due[:, -1]
    return np.pad(cells_due, ((0, 0), (1, 0))) + (totals.cumsum() - totals)[:, None]
