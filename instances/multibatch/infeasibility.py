"""When no plan exists, and why."""

from planbound.instances.errors import listed, shown
from planbound.instances.multibatch.data import Instance
from planbound.instances.tolerance import exceeds


def why_infeasible(instance: Instance) -> str | None:
    """There are no deadlines, so a plan exists once each order has a supplier and a vehicle."""
    if instance.orders and not (instance.suppliers and instance.vehicles):
        return f"there are orders, but no {'vehicles' if instance.suppliers else 'suppliers'}"
    largest = max((vehicle.capacity for vehicle in instance.vehicles), default=0)
    return listed(
        f"order {shown(order.id)} has a size of {order.size:.10g}, but the largest vehicle takes "
        f"{largest:.10g}, which is {order.size - largest:.6g} too little, "
        "and an order is never split"
        for order in instance.orders
        if exceeds(order.size, largest)
    )
