"""What a user's constraints imply, as data: suppliers that may not make an order."""

from planbound.instances.multibatch import Instance
from planbound.models.as_data import Ceilings, ruled_out, without_pairs


def restricted(instance: Instance, ceilings: Ceilings) -> Instance:
    suppliers = [supplier.id for supplier in instance.suppliers]
    return without_pairs(instance, ruled_out(ceilings, "makes"), "supplier", suppliers)
