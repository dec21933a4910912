"""When no plan exists, and why."""

from collections.abc import Iterator

import numpy as np

from planbound.instances.discount.blocks import Block
from planbound.instances.discount.data import Instance
from planbound.instances.discount.network import Network, most_by
from planbound.instances.discount.scopes import Scope
from planbound.instances.errors import listed, shown


def why_infeasible(instance: Instance) -> str | None:
    """Causes that counting shows. Demands that only fail to pack are left to the proof."""
    network = Network.of(instance)
    return listed(
        f"{named(network.scopes[number])}: {cause}"
        for number in network.blocks
        for cause in _causes(network, number)
    )


def named(scope: Scope) -> str:
    return f"product {shown(scope[0])}, period {scope[1]}"


def _causes(network: Network, number: int) -> Iterator[str]:
    block = network.reduced(number)
    first, second, total = block.inbound, block.outbound, block.demand.sum()
    largest_in = most_by(first.end, first.high, len(block.distribution))
    stranded = np.ones(len(block.demand), np.bool_)
    stranded[second.end[second.low <= largest_in[second.origin]]] = False
    if stranded.any():
        whole = network.whole(number)
        yield from (
            _why_stranded(whole, customer) for customer in np.flatnonzero(stranded).tolist()
        )
        return
    yield from _overtaxed_makers(network, block)
    reachable = np.bincount(second.origin, second.low, len(block.distribution)) * (largest_in > 0)
    for most, words in (
        (block.production.sum(), "the manufacturers can make"),
        (block.distribution.sum(), "the distributors can handle"),
        (
            most_by(first.origin, first.high, len(block.production)).sum(),
            "the manufacturers, with one lane and one distributor each, can send",
        ),
        (
            np.minimum(block.distribution, reachable).sum(),
            "the distributors can forward on their lanes",
        ),
    ):
        if total > most:
            wanted, possible = total * block.unit, most * block.unit
            yield f"the demand is {wanted:.10g}, but {words} only {possible:.10g}"
            return


def _overtaxed_makers(network: Network, block: Block) -> Iterator[str]:
    """By the demands that a replan keeps with them."""
    is_pinned, first = block.pinned >= 0, block.inbound
    loads = np.bincount(block.pinned[is_pinned], block.demand[is_pinned], len(block.production))
    most = most_by(first.origin, first.high, len(loads))
    for maker in np.flatnonzero(loads > most):
        yield (
            f"manufacturer {shown(network.instance.ids.manufacturers[maker])} is to keep demands "
            f"of {loads[maker] * block.unit:.10g}, but its capacity and lanes allow only "
            f"{most[maker] * block.unit:.10g}"
        )


def _why_stranded(block: Block, customer: int) -> str:
    quantity, name = block.demand[customer], shown(block.customers[customer])
    wants = f"customer {name} needs {quantity * block.unit:.10g} in one piece, but"
    lanes = block.outbound.high[block.outbound.end == customer]
    if not len(lanes):
        return f"{wants} no lane leads to it"
    for limits, words in (
        (block.production, "production capacity"),
        (block.distribution, "distribution capacity"),
        (lanes, "capacity of a lane to it"),
        (block.inbound.high, "capacity of a lane from a manufacturer"),
    ):
        if quantity > limits.max(initial=0):
            return f"{wants} the largest {words} is {limits.max(initial=0) * block.unit:.10g}"
    return f"{wants} no way from a manufacturer through a distributor has the capacity throughout"
