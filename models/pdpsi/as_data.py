"""What a user's constraints imply, as data: roads that no pair of orders may drive."""

from collections import Counter

from planbound.instances.pdpsi import Instance
from planbound.models.as_data import Ceilings, ruled_out, with_closed_roads


def restricted(instance: Instance, ceilings: Ceilings) -> Instance:
    """Only for `strong`, whose legs have no index for the vehicle."""
    place = [instance.sites[0].id, *(order.customer for order in instance.orders)]
    legs = sorted(leg for leg in ruled_out(ceilings, "drives") if len(leg) == 2)
    counts, orders = Counter((place[i], place[j]) for i, j in legs), Counter(place)
    closed = ((a, b) for (a, b), n in counts.items() if a != b and n == orders[a] * orders[b])
    return with_closed_roads(instance, closed)
