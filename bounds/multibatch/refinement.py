"""Solving the master at ever finer resolutions of time, each from the one before."""

from collections.abc import Iterator
from math import inf

from planbound.bounds.column_generation import Generation, generate_columns
from planbound.bounds.multibatch.batches import batches_of
from planbound.bounds.multibatch.master import Master
from planbound.bounds.multibatch.pricing import TooManyOrders
from planbound.bounds.multibatch.settled import Settled
from planbound.bounds.multibatch.terms import Prices
from planbound.bounds.multibatch.timeline import Resolution, horizon_of
from planbound.bounds.watch import watching
from planbound.instances.exchange import Exchange

SOURCE = "column generation over batches"
LEVELS = {
    Resolution(40, 5): Generation(tolerance=0.03, exact_every=10),
    Resolution(150, 14): Generation(tolerance=0.008, least_gain=0.02, window=4, exact_every=12),
    Resolution(600, 30): Generation(tolerance=0.002, least_gain=0.005, window=6, exact_every=20),
    Resolution(2400, 60): Generation(tolerance=0.0002, exact_every=25),
}


def ever_finer(settled: Settled, exchange: Exchange, is_capped: bool = False) -> Iterator[Prices]:
    """The best prices of each master. No batch has a negative reduced cost at them.

    Under a cap on fuel, the best plan so far says nothing of when to stop.
    """
    network, watch, last = settled.network, watching(exchange, SOURCE), None
    watch = watch._replace(cutoff=lambda: inf) if is_capped else watch
    for resolution, generation in LEVELS.items():
        try:
            master = Master(
                settled, horizon_of(network, exchange), resolution, exchange.seconds_left
            )
        except TooManyOrders:
            exchange.note("a batch can hold too many orders for the bound by column generation")
            return
        best = exchange.best()
        master.start(batches_of(network, best.plan) if best else [], last)
        if generate_columns(master, watch, generation).bound >= watch.cutoff():
            return
        if not watch.seconds_left():
            return
        yield master.proved
        last = master
