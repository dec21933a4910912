"""Ways to take orders off their routes: strings around one order, or a change of sequence."""

from planbound.compiled.jit import inner
from planbound.heuristics.lists import reverse
from planbound.heuristics.pdpsi.rules import Rules
from planbound.heuristics.pdpsi.state import State, remove_stop
from planbound.heuristics.rng import Rng, below, uniform
from planbound.heuristics.routes import (
    position_of,
)
from planbound.heuristics.strings import choose_string
from planbound.instances.arrays import Ints

MEAN_REMOVED = 10
LONGEST_STRING = 10
WHOLE_ROUTE = 0.03  # the chance of emptying a route, which is how a vehicle is saved


@inner
def remove_strings(rules: Rules, state: State, neighbours: Ints, rng: Rng) -> None:
    """Cut a string from each of the routes that pass nearest to an order, given its neighbours.

    They must be settled afterwards.
    """
    longest = min(LONGEST_STRING, len(rules.item) // max(state.used[0], 1) + 1)
    strings = 1 + int(uniform(rng) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    for order in neighbours:
        route = state.route_of[order]
        if route < 0 or state.edits.is_edited[route]:
            continue
        size, position = state.routes.size[route], position_of(state.routes, route, order)
        whole = size <= 3 * LONGEST_STRING and uniform(rng) < WHOLE_ROUTE
        length = size if whole else 1 + below(rng, min(size, longest))
        start, before_gap, spared = choose_string(rng, size, position, length)
        for k in range(length):
            remove_stop(state, route, start + (spared if k >= before_gap else 0))
        strings -= 1
        if not strings:
            return


@inner
def change_sequence(sequence: Ints, rng: Rng) -> None:
    """Swap two items, or let two neighbouring blocks change places."""
    first, last = below(rng, len(sequence)), below(rng, len(sequence) - 1)
    first, last = min(first, last), max(first, last + (last >= first))
    if uniform(rng) < 0.25:
        sequence[first], sequence[last] = sequence[last], sequence[first]
        return
    middle = first + below(rng, last - first)
    reverse(sequence, first, middle)
    reverse(sequence, middle + 1, last)
    reverse(sequence, first, last)
