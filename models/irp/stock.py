"""The inventory half of every formulation. Models are indexed by ids, and periods from 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planbound.instances.irp.network import Network, Trip


def stock_model(network: Network) -> Any:
    """A model with the amounts `collected`, the `stock` that they leave, and its cost."""
    model = pyo.ConcreteModel(name="irp")
    model.suppliers = pyo.Set(initialize=list(network.position))
    model.periods = pyo.RangeSet(network.periods)
    model.collected = pyo.Var(model.suppliers, model.periods, domain=pyo.NonNegativeReals)  # (9)
    model.stock = pyo.Var(model.suppliers, model.periods, domain=pyo.NonNegativeReals)  # (8)
    # Where the tolerance lets a part fall short, collecting that little early leaves no stock.
    ids, short = list(network.position), network.forgiven * network.unit
    limits = {(ids[i], t + 1): (0, short[i, t]) for i, t in np.argwhere(short).tolist()}
    model.made_up = pyo.Var(list(limits), bounds=limits)
    # The first period's use is less the initial inventory.
    net_use = network.demand - np.diff(network.left_over, prepend=0)

    @model.Constraint(model.suppliers, model.periods)
    def stock_balance(m: Any, supplier: str, period: int) -> Any:
        """(2) What is collected and not used stays in stock."""
        i = network.position[supplier]
        before = in_hand(m, supplier, period - 1) if period > 1 else 0
        used = float(net_use[i, period - 1])
        return in_hand(m, supplier, period) == before + m.collected[supplier, period] - used

    suppliers = network.instance.suppliers
    guarded = [supplier.id for supplier in suppliers if supplier.safety_stock]

    @model.Constraint(guarded if not network.scale.working else [], model.periods)
    def safety_stock(m: Any, supplier: str, period: int) -> Any:
        """Ours. In working units `stock` is only what lies above it."""
        i = network.position[supplier]
        return m.stock[supplier, period] >= min(
            suppliers[i].safety_stock, network.left_over[i, period - 1]
        )

    limited = [supplier.id for supplier in suppliers if supplier.max_stock is not None]

    @model.Constraint(limited, model.periods)
    def max_stock(m: Any, supplier: str, period: int) -> Any:
        """Ours: no more than it allows, or than is left of the initial inventory."""
        i, t = network.position[supplier], period - 1
        most = (
            float(network.most[i, t] - network.due[i, t]) * network.unit + network.left_over[i, t]
        )
        stated = 0 if network.scale.working else suppliers[i].max_stock or 0
        return in_hand(m, supplier, period) <= max(most, stated)

    @model.Expression()
    def holding_cost(m: Any) -> Any:
        rates = dict(zip(m.suppliers, network.holding.tolist(), strict=True))
        uncounted = network.unavoidable - float(network.holding @ network.left_over.sum(axis=1))
        return uncounted + sum(rates[supplier] * stock for (supplier, _), stock in m.stock.items())

    return model


def in_hand(model: Any, supplier: str, period: int) -> Any:
    stock, index = model.stock[supplier, period], (supplier, period)
    return stock + model.made_up[index] if index in model.made_up else stock


def stock_values(model: Any, network: Network, trips: list[Trip]) -> Iterator[tuple[Any, float]]:
    collected = np.zeros_like(network.demand)
    for period, suppliers, quantities in trips:
        collected[list(suppliers), period] += quantities
    stock = network.left_over + (collected - network.demand).cumsum(axis=1)
    for supplier, i in network.position.items():
        for t in range(network.periods):
            yield model.collected[supplier, t + 1], collected[i, t]
            made_up = min(max(stock[i, t], 0.0), network.forgiven[i, t] * network.unit)
            yield model.stock[supplier, t + 1], max(stock[i, t] - made_up, 0.0)
            if made_up:
                yield model.made_up[supplier, t + 1], made_up
