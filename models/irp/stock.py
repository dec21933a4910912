"""The inventory half of every formulation. Models are indexed by ids, and periods from 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...instances.irp.network import Network, Trip


def stock_model(network: Network) -> Any:
    """A model with the amounts `collected`, the `stock` that they leave, and its cost."""
    model = pyo.ConcreteModel(name="irp")
    model.suppliers = pyo.Set(initialize=list(network.position))
    model.periods = pyo.RangeSet(network.periods)
    model.collected = pyo.Var(model.suppliers, model.periods, domain=pyo.NonNegativeReals)  # (9)
    model.stock = pyo.Var(model.suppliers, model.periods, domain=pyo.NonNegativeReals)  # (8)

    @model.Constraint(model.suppliers, model.periods)
    def stock_balance(m: Any, supplier: str, period: int) -> Any:
        """(2) What is collected and not used stays in stock."""
        i = network.position[supplier]
        before = m.stock[supplier, period - 1] if period > 1 else float(network.initial_stock[i])
        used = float(network.gross_demand[i, period - 1])
        return m.stock[supplier, period] == before + m.collected[supplier, period] - used

    @model.Expression()
    def holding_cost(m: Any) -> Any:
        rates = dict(zip(m.suppliers, network.holding.tolist(), strict=True))
        return sum(rates[supplier] * stock for (supplier, _), stock in m.stock.items())

    return model


def stock_values(model: Any, network: Network, trips: list[Trip]) -> Iterator[tuple[Any, float]]:
    collected = np.zeros_like(network.gross_demand)
    for period, suppliers, quantities in trips:
        collected[list(suppliers), period] += quantities
    stock = network.initial_stock[:, None] + (collected - network.gross_demand).cumsum(axis=1)
    for supplier, i in network.position.items():
        for t in range(network.periods):
            yield model.collected[supplier, t + 1], collected[i, t]
            yield model.stock[supplier, t + 1], max(stock[i, t], 0.0)
