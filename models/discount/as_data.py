"""What a user's constraints imply, as data: nothing, since HiGHS mends a block in a moment."""

from planbound.instances.discount import Instance
from planbound.models.as_data import Ceilings


def restricted(instance: Instance, ceilings: Ceilings) -> Instance:
    return instance
