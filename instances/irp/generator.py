"""Instances drawn as in Table 1 and section 5.1 of Moin, Salhi and Aziz (2011)."""

import re

import numpy as np
from numpy.typing import NDArray

from planbound.instances.errors import InputError, preset_named
from planbound.instances.irp import shaped
from planbound.instances.irp.data import Demand, Instance, Settings, Site, Supplier
from planbound.instances.places import MOST_PLACES

_HORIZONS = {12: (5, 10, 14), 20: (5, 10, 14, 21), 50: (5, 10, 14, 21), 98: (5, 10, 14)}
_SIZES = {f"S{n}T{t}": (n, t) for n, horizons in _HORIZONS.items() for t in horizons}
_LONGEST_HORIZON = 21

PRESETS = {name: f"{n} suppliers, {t} periods" for name, (n, t) in _SIZES.items()} | shaped.PRESETS

Drawn = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.float64]]


def generate(preset: str, seed: int) -> Instance:
    """Any size has a name like the paper's. For one seed, a short horizon cuts a long one."""
    if preset.lower() in shaped.PRESETS:
        return shaped.generate(preset.lower(), seed)
    sized = re.fullmatch("S([0-9]{1,9})T([0-9]{1,9})", preset := preset.upper())
    size, periods = map(int, sized.groups()) if sized else _SIZES[preset_named(preset, PRESETS)]
    if not (1 <= size <= MOST_PLACES - 2 and 1 <= periods <= _LONGEST_HORIZON):
        allowed = f"1 to {MOST_PLACES - 2} suppliers and 1 to {_LONGEST_HORIZON} periods"
        raise InputError(f"preset: got {preset}; allowed: {allowed}")
    if size >= 98:
        plant = (42.31, 83.17)
        settings = Settings(periods=periods, vehicle_capacity=400, trip_cost=200, distance_cost=50)
        points, holding, demand = _automotive_suppliers(size, plant, seed)
    else:
        plant = (10.0, 20.0)
        settings = Settings(periods=periods, vehicle_capacity=10, trip_cost=20, distance_cost=1)
        points, holding, demand = _scattered_suppliers(size, seed)
    return Instance(
        name=f"{preset}-seed{seed}",
        settings=settings,
        sites=[
            Site(id="depot", role="depot", x=0, y=0),
            Site(id="plant", role="plant", x=plant[0], y=plant[1]),
        ],
        suppliers=[
            Supplier(id=f"S{i + 1}", x=x, y=y, holding_cost=float(holding[i]))
            for i, (x, y) in enumerate(points.tolist())
        ],
        demand=[
            Demand(supplier=f"S{i + 1}", period=t + 1, quantity=float(demand[i, t]))
            for i in range(size)
            for t in range(periods)
        ],
    )


def _scattered_suppliers(size: int, seed: int) -> Drawn:
    """Uniform in a square of 100 around the depot; each larger set extends the smaller one."""
    points = np.random.default_rng([seed, 0]).uniform(-50, 50, (size, 2)).round(1)
    rng = np.random.default_rng([seed, size])
    holding, demand = ((1, 9), (0, 9)) if size == 50 else ((3, 27), (1, 4))
    return (
        points,
        rng.integers(*holding, size, endpoint=True),
        rng.integers(*demand, (size, _LONGEST_HORIZON), endpoint=True).astype(float),
    )


def _automotive_suppliers(size: int, plant: tuple[float, float], seed: int) -> Drawn:
    """Suppliers close together, with constant demands of very different sizes.

    The paper gives only ranges. Its Table 2 has 11.3 truckloads a period, a mean demand of 46,
    which is also the mean of a log-uniform draw over the range (43). Its trips are little longer
    than the way to the plant and back, so the suppliers lie in a square of 10 around the plant.
    """
    rng = np.random.default_rng([seed, size])
    points = (np.array(plant) + rng.uniform(-5, 5, (size, 2))).round(2)
    holding = rng.integers(1, 44, size, endpoint=True)
    demand = np.exp(rng.uniform(np.log(0.04), np.log(393.33), size)).round(2)
    return points, holding, np.repeat(demand[:, None], _LONGEST_HORIZON, axis=1)
