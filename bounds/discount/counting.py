"""A lower bound that needs no solver, so that every answer has one."""

from math import fsum

from planbound.instances.discount import Instance
from planbound.instances.discount.network import Network, least_by


def counting_bound(instance: Instance) -> float:
    network = Network.of(instance)
    return network.constant + fsum(block_bound(network, number) for number in network.blocks)


def block_bound(network: Network, number: int) -> float:
    """Each demand takes its best way, and pays per unit what the best full inbound tier does."""
    block = network.reduced(number)
    first, second = block.inbound, block.outbound
    per_unit = network.costs(first, first.high) / first.high
    supply = least_by(first.end, per_unit, len(block.distribution))
    ways = network.costs(second, second.low) + second.low * supply[second.origin]
    return float(least_by(second.end, ways, len(block.demand)).sum())
