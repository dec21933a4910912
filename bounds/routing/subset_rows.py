"""Limited-memory subset-row cuts on three nodes (Jepsen et al. 2008; Pecin et al. 2017).

Each node is visited once, so at most one route visits two or more of any three. A route counts one
for every second visit to them. It forgets an odd visit when it leaves the cut's *memory*, which
only lowers its coefficient, so the cut stays valid, and labels differ in far fewer cuts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planbound.bounds.routing.columns import Stops, as_routes
from planbound.bounds.tolerances import VIOLATED
from planbound.compiled.jit import any_int, inner, kernel, lowest_bit
from planbound.instances.arrays import Floats, Ints

MOST_TRIPLES = 4000  # that are compared in one round
CUTS_PER_NODE = 4  # in one round


class SubsetRow(NamedTuple):
    members: tuple[int, ...]
    memory: tuple[int, ...]  # with the members


class Penalties(NamedTuple):
    """The cuts as bits. A path's *state* has those in which it has an odd visit."""

    members: Ints  # [node, word]
    memory: Ints
    price: Floats  # by cut: minus its dual


def as_penalties(cuts: Sequence[SubsetRow], prices: Floats, nodes: int) -> Penalties:
    flags = np.zeros((2, nodes, -(-len(cuts) // 64) * 64), np.bool_)
    for number, cut in enumerate(cuts):
        flags[0, cut.members, number] = flags[1, cut.memory, number] = True
    words = np.packbits(flags, axis=2, bitorder="little").view("<i8").astype(np.int64)
    return Penalties(words[0], words[1], np.ascontiguousarray(prices, float))


@inner
def price_of(cuts: Penalties, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        total += cuts.price[64 * word + lowest_bit(bits)]
        bits &= bits - 1
    return total


@inner
def shared_price(cuts: Penalties, one: Ints, other: Ints) -> float:
    """What a state pays at a node with these members, or two states pay where their paths meet."""
    total = 0.0
    for word in range(cuts.members.shape[1]):
        total += price_of(cuts, word, one[word] & other[word])
    return total


@inner
def visit(cuts: Penalties, before: Ints, node: int, after: Ints) -> None:
    for word in range(cuts.members.shape[1]):
        after[word] = (before[word] & cuts.memory[node, word]) ^ cuts.members[node, word]


def coefficients(cuts: Sequence[SubsetRow], stops: Stops, nodes: int) -> Floats:
    """By cut and route."""
    bits, entries = as_penalties(cuts, np.zeros(0), nodes), np.zeros((len(cuts), len(stops)))
    _count_pairs(bits, stops, entries)
    return entries


@kernel
def _count_pairs(cuts: Penalties, stops: Stops, entries: Floats) -> None:
    for route in range(len(stops)):
        for word in range(cuts.members.shape[1]):
            state = any_int(0)
            for node in stops[route]:
                pairs = state & cuts.members[node, word]
                state = (state & cuts.memory[node, word]) ^ cuts.members[node, word]
                while pairs:
                    entries[64 * word + lowest_bit(pairs), route] += 1
                    pairs &= pairs - 1


def violated_subset_rows(
    stops: Stops, values: Floats, size: int, most: int, known: Sequence[SubsetRow] | None
) -> list[SubsetRow]:
    """Each with the least memory that keeps its violation, and that of a known cut on the same
    nodes. Without `known` each remembers all nodes."""
    visits = np.zeros((size + 1, len(stops)))
    np.add.at(visits, (stops, np.arange(len(stops))[:, None]), 1)
    visits = visits[:-1]
    triples, violations = np.zeros((MOST_TRIPLES, 3), np.int64), np.zeros(MOST_TRIPLES)
    count = _violated_triples(visits, values, visits * values @ visits.T, triples, violations)
    routes, uses, cuts = as_routes(stops, size), np.zeros(size, np.int64), list[SubsetRow]()
    memories = {cut.members: cut.memory for cut in known or ()}
    for triple in triples[np.argsort(-violations[:count], kind="stable")]:
        if len(cuts) >= most:
            break
        if uses[triple].max() < CUTS_PER_NODE:
            uses[triple] += 1
            members = tuple(triple.tolist())
            memory = {*members, *(range(size) if known is None else memories.get(members, ()))}
            for route in np.flatnonzero(visits[triple].sum(axis=0) > 1).tolist():
                calls = [k for k, node in enumerate(routes[route]) if node in members]
                for first, second in zip(calls[::2], calls[1::2], strict=False):
                    memory.update(routes[route][first:second])
            cuts.append(SubsetRow(members, tuple(sorted(memory))))
    return cuts


@kernel
def _violated_triples(
    visits: Floats, values: Floats, together: Floats, triples: Ints, violations: Floats
) -> int:
    """`together` is the value of the routes that visit both of two nodes. Returns how many."""
    size, count, least = len(visits), 0, 2 * VIOLATED
    for a in range(size):
        for b in range(a + 1, size):
            for c in range(b + 1, size if together[a, b] else 0):
                if together[a, b] + together[a, c] + together[b, c] <= 1 + least:
                    continue
                violation = -1.0
                for route in range(len(values)):
                    calls = visits[a, route] + visits[b, route] + visits[c, route]
                    violation += values[route] * np.floor(calls / 2)
                if violation > least:
                    place = count if count < len(violations) else violations.argmin()
                    triples[place, 0], triples[place, 1], triples[place, 2] = a, b, c
                    violations[place], count = violation, min(count + 1, len(violations))
    return count
