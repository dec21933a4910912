"""A whole schedule from a draft that may lack orders or overload vehicles."""

import numpy as np

from planbound.instances.multibatch.network import Network, Schedule


def mended(network: Network, schedule: Schedule) -> Schedule:
    """What is lacking goes last, which leaves the kept beginnings as they are."""
    production, batches = schedule
    for vehicle, own in enumerate(batches):
        fitting = (network.size[batch].cumsum() <= network.room[vehicle] for batch in own)
        trimmed = [batch[: fits.sum()] for batch, fits in zip(own, fitting, strict=True)]
        kept = network.kept.batches[vehicle]
        batches[vehicle] = kept + [batch for batch in trimmed[len(kept) :] if batch]
    made = {order for line in production for order in line}
    fetched = {order for own in batches for batch in own for order in batch}
    busy = np.array([network.work[line].sum() for line in production])
    for order in np.argsort(network.work, kind="stable").tolist():
        if order not in made:
            finish = (busy + network.work[order]) / network.pace
            supplier = int(np.where(network.eligible[order], finish, np.inf).argmin())
            production[supplier].append(order)
            busy[supplier] += network.work[order]
        if order not in fetched:
            large_enough = np.flatnonzero(network.room >= network.size[order]).tolist()
            batches[min(large_enough, key=lambda v: len(batches[v]))].append([order])
    return schedule
