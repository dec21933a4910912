"""Which rows hold for a product and period. The most specific wins, and none is ever copied."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planbound.instances.columnar import Columnar, Rows

SCOPE = ("product", "period")
KEYS = {
    "production_capacity": ("manufacturer",),
    "distribution_capacity": ("distributor",),
    "lanes": ("from", "to", "carrier"),
    "rates": ("from", "to", "carrier", "min_quantity"),
}
_BOTH, _PRODUCT_ONLY, _PERIOD_ONLY, _NEITHER = range(4)

Scope = tuple[str, int]


class Winners(NamedTuple):
    rows: Rows
    ties: NDArray[np.int64]  # pairs: a row for the product, and one for the period


def scoped_rows(table: Columnar[Any], scope: Scope) -> list[Rows]:
    """The rows that hold, from the most specific kind to the most general."""
    product, period = scope
    return table.find(SCOPE, [scope, (product, None), (None, period), (None, None)])


def winners(table: Columnar[Any], key: Sequence[str], candidates: list[Rows]) -> Winners:
    rows, sizes = np.concatenate(candidates), [len(part) for part in candidates]
    if max(sizes) == len(rows):
        return Winners(rows, np.zeros((0, 2), np.int64))
    codes = np.array([table.columns[name].codes[rows] for name in key])
    order = np.lexsort(codes)  # stable, so the most specific row of a key stays first
    rows, kind = rows[order], np.repeat(np.arange(4), sizes)[order]
    first = np.append(True, np.diff(codes[:, order]).any(axis=0))
    tied = first[:-1] & ~first[1:] & (kind[:-1] == _PRODUCT_ONLY) & (kind[1:] == _PERIOD_ONLY)
    return Winners(rows[first], np.column_stack([rows[:-1][tied], rows[1:][tied]]))


def demand_by_scope(demand: Columnar[Any]) -> dict[Scope, Rows]:
    """The rows above 0 of each product and period, in the order in which these first appear."""
    rows = np.flatnonzero(demand.numbers("quantity", np.arange(len(demand))))
    scopes = list(dict.fromkeys(zip(*(demand.columns[n].at(rows) for n in SCOPE), strict=True)))
    return {
        scope: found[demand.numbers("quantity", found) > 0]
        for scope, found in zip(scopes, demand.find(SCOPE, scopes), strict=True)
    }
