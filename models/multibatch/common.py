"""What both formulations share. Orders, suppliers and vehicles are indexed by their ids."""

from itertools import product
from typing import Any

import pyomo.environ as pyo

from planbound.instances.arrays import Floats
from planbound.instances.multibatch.network import Network


def base_model(network: Network) -> Any:
    """A model with the sets, and the assignment `makes` of orders to suppliers."""
    instance, model = network.instance, pyo.ConcreteModel(name="multibatch")
    model.orders = pyo.Set(initialize=[order.id for order in instance.orders])
    model.suppliers = pyo.Set(initialize=[supplier.id for supplier in instance.suppliers])
    model.vehicles = pyo.Set(initialize=[vehicle.id for vehicle in instance.vehicles])
    model.positions = pyo.RangeSet(network.orders)

    def limits(m: Any, order: str, supplier: str) -> tuple[int, int]:
        """(3)"""
        return 0, int(network.eligible[m.orders.ord(order) - 1, m.suppliers.ord(supplier) - 1])

    model.makes = pyo.Var(model.orders, model.suppliers, domain=pyo.Binary, bounds=limits)
    model.ready = pyo.Var(model.orders, bounds=(0, last_ready(network)))

    @model.Constraint(model.orders)
    def one_supplier(m: Any, order: str) -> Any:
        """(2)"""
        return sum(m.makes[order, :]) == 1

    return model


def add_objective(model: Any, network: Network, delivery_time: Any, fuel: Any) -> None:
    model.delivery_time, model.fuel = pyo.Expression(expr=delivery_time), pyo.Expression(expr=fuel)
    weighted = network.time_weight * model.delivery_time + network.fuel_weight * model.fuel
    model.cost = pyo.Objective(expr=weighted)


def due_times(model: Any, network: Network) -> dict[str, float]:
    """Of the orders that can be late."""
    latest = last_delivery(network)
    return {order: due for order, due in by_id(model.orders, network.due).items() if due < latest}


def last_ready(network: Network) -> float:
    return float(network.making_times().max(axis=1, initial=0).sum())


def last_delivery(network: Network) -> float:
    driving = 2 * network.orders * network.driving_times(network.distance).max(initial=0)
    return last_ready(network) + float(driving)


def by_id(ids: Any, values: Floats) -> dict[str, float]:
    return dict(zip(ids, values.tolist(), strict=True))


def by_ids(values: Floats, *axes: Any) -> dict[tuple[str, ...], float]:
    return dict(zip(product(*axes), values.ravel().tolist(), strict=True))


def named_legs(network: Network) -> tuple[dict[Any, float], dict[Any, float]]:
    """Distances by two places, and driving times by a vehicle and two places."""
    instance, times = network.instance, network.driving_times(network.distance)
    places, vehicles = ([row.id for row in rows] for rows in (instance.places, instance.vehicles))
    return by_ids(network.distance, places, places), by_ids(times, vehicles, places, places)
