"""What both formulations share. Each product and period is a Pyomo block, indexed by its ids."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo

from planbound.instances.arrays import Floats, Ints
from planbound.instances.discount.blocks import Tiers
from planbound.instances.discount.network import Network, in_quantities


def base_model(network: Network, numbers: Iterable[int]) -> Any:
    model = pyo.ConcreteModel(name="discount")
    model.scopes = pyo.Set(initialize=[network.scopes[number] for number in numbers], dimen=2)
    model.part = pyo.Block(model.scopes)
    return model


def add_objective(model: Any, network: Network, making: Any, vehicles: Any) -> None:
    """Each part has the expressions `delivery_time` and `transport` of its lanes."""
    parts = list(model.part.values())
    model.delivery_time = pyo.Expression(expr=making + sum(part.delivery_time for part in parts))
    model.transport = pyo.Expression(expr=vehicles + sum(part.transport for part in parts))
    time_weight, cost_weight = network.weights
    model.cost = pyo.Objective(
        expr=time_weight * model.delivery_time + cost_weight * model.transport
    )


def tier_names(
    tiers: Tiers, unit: float, origins: Sequence[str], ends: Sequence[str], carriers: Sequence[str]
) -> list[tuple[str, str, str, float]]:
    """From, to, carrier and the least quantity."""
    lanes = zip(*(column.tolist() for column in tiers[:3]), strict=True)
    lows = zip(lanes, in_quantities(tiers.low, unit), strict=True)
    return [(origins[a], ends[b], carriers[c], low) for (a, b, c), low in lows]


def minimum_charges(block: Any, charges: Floats, used: Iterable[Any]) -> Any:
    """What the tiers pay in which the quantity times the rate is below the lane's minimum."""
    charging = [(c, x) for c, x in zip(charges.tolist(), used, strict=True) if c]
    if not charging:
        return 0
    block.charged = pyo.Var(domain=pyo.NonNegativeReals)
    block.minimum_charge = pyo.Constraint(
        expr=block.charged == sum(charge * chosen for charge, chosen in charging),
        doc="Ours: a lane in use pays at least its minimum charge",
    )
    return block.charged


def grouped(items: Iterable[Any], *keys: Ints) -> dict[Any, list[Any]]:
    """By one key, or by a tuple of several."""
    groups = defaultdict(list)
    lists = [key.tolist() for key in keys]
    for key, item in zip(zip(*lists, strict=True) if keys[1:] else lists[0], items, strict=True):
        groups[key].append(item)
    return groups


def weighted(coefficients: Any, variables: Iterable[Any]) -> Any:
    return sum(c * v for c, v in zip(map(float, coefficients), variables, strict=True))
