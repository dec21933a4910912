"""What a user's constraints imply, as data: plants that may load no job of an order."""

from collections import Counter

from planbound.instances.concrete import Instance
from planbound.models.as_data import Ceilings, ruled_out, without_pairs


def restricted(instance: Instance, ceilings: Ceilings) -> Instance:
    jobs = {order.id: instance.jobs_of(order) for order in instance.orders}
    counts = Counter((order, plant) for order, _, plant in ruled_out(ceilings, "loaded_at"))
    barred = {pair for pair, count in counts.items() if count == jobs[pair[0]]}
    return without_pairs(instance, barred, "plant", [plant.id for plant in instance.plants])
