"""Solving the master at ever finer resolutions of time, each from the one before."""

from collections.abc import Iterator
from math import inf

from planbound.bounds.column_generation import Generation, generate_columns
from planbound.bounds.multibatch.master import Master
from planbound.bounds.multibatch.terms import Prices
from planbound.bounds.multibatch.timeline import Resolution, horizon_of
from planbound.bounds.multibatch.pricing import TooManyOrders
from planbound.bounds.multibatch.batches import batches_of
from planbound.bounds.watch import watching
from planbound.instances.exchange import Exchange
from planbound.instances.multibatch.network import Network

SOURCE = "column generation over batches"
LEVELS = {
    Resolution(40, 5): Generation(tolerance=0.01, exact_every=8),
    Resolution(150, 14): Generation(tolerance=0.003, exact_every=10),
    Resolution(500, 30): Generation(tolerance=0.001, exact_every=15),
    Resolution(2000, 60): Generation(tolerance=0.0002, exact_every=20),
}


def ever_finer(network: Network, exchange: Exchange) -> Iterator[Prices]:
    """The best prices of each master. No batch has a negative reduced cost at them."""
    watch, last = watching(exchange, SOURCE)._replace(cutoff=lambda: inf), None
    for resolution, generation in LEVELS.items():
        try:
            master = Master(network, horizon_of(network, exchange), resolution, exchange.seconds_left)
        except TooManyOrders:
            exchange.note("a batch can hold too many orders for the bound by column generation")
            return
        best = exchange.best()
        master.start(batches_of(network, best.plan) if best else [], last)
        if not generate_columns(master, watch, generation).solution or not master.proved:
            return
        yield master.proved
        last = master
