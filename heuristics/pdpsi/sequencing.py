"""Choosing the sequence where a replan keeps every route."""

from itertools import permutations
from math import inf

from planbound.heuristics.budget import Budget
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network


def resequence(network: Network, exchange: Exchange, budget: Budget) -> None:
    """A descent by moving one item, from the draft's sequence and from the quickest."""

    def merit(sequence: list[int]) -> tuple[float, float]:
        kept = network.kept_routes
        too_late = (kept.ready(network.finish_times(sequence)) - kept.ready_by).clip(0).sum()
        return float(too_late), network.line_cost(sequence)

    free = range(len(network.first_items), len(network.item_ids))
    for start in (
        network.to_schedule(network.instance.draft).sequence,
        network.setups.completed(()),
    ):
        best, before = list(start), None
        least = merit(best)
        while before != least and not budget.late:
            before = least
            if least[1] < inf:
                exchange.offer_plan(network.to_plan(best, ()), "search")
            for origin, end in permutations(free, 2):
                moved = best.copy()
                moved.insert(end, moved.pop(origin))
                if (found := merit(moved)) < least:
                    best, least = moved, found
