"""Bringing the rows and columns of a MILP to sizes at which HiGHS's absolute tolerances hold."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Floats
from planbound.instances.loads import common_measure

LARGEST = 2.0**14  # a bound or coefficient that is left as it is
TARGET = 2.0**10
NEGLIGIBLE = 1e-3  # a coefficient below this is noise beside ordinary ones, and no sign of spread


class Factors(NamedTuple):
    """Powers of two, so that scaling rounds nothing. HiGHS's variable is ours over `columns`."""

    rows: Floats
    columns: Floats
    spread: float  # the widest ratio within a row, which no scaling of rows can narrow


def equilibrated(entries: sparse.csc_array, upper: Floats) -> Factors:
    columns = _beyond_largest(np.where(np.isfinite(upper), upper, 0))
    listed = entries.tocoo()
    sizes = np.abs(listed.data) * columns[listed.col]
    largest, least = np.zeros(entries.shape[0]), np.full(entries.shape[0], np.inf)
    np.maximum.at(largest, listed.row, sizes)
    np.minimum.at(least, listed.row, np.where(sizes >= NEGLIGIBLE, sizes, np.inf))
    return Factors(1 / _beyond_largest(largest), columns, float((largest / least).max(initial=1)))


def objective_unit(costs: Floats) -> float:
    """Near 1, and such that costs with a common measure become fractions that HiGHS recognises.

    It then knows by how much a better solution must at least be better.
    """
    measure = common_measure(np.unique(np.abs(costs)), noise=1e-11)
    return float(measure / np.exp2(np.rint(np.log2(measure)))) if measure else 1.0


def _beyond_largest(sizes: Floats) -> Floats:
    powers = np.exp2(np.ceil(np.log2(np.maximum(sizes, TARGET) / TARGET)))
    return np.where(sizes > LARGEST, powers, 1.0)
