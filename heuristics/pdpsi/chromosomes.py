"""The chromosome of Park and Hong (2009), and the operators of sections 3.1 to 3.5."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from planbound.compiled.jit import inner, kernel
from planbound.heuristics.pdpsi.timing import Data, route_cost
from planbound.heuristics.rng import Rng, uniform
from planbound.instances.arrays import Floats, Ints

FIRST_CHOICE = 0.6  # k1. With k2 = 0.4, each next rank gets this share of the chance that is left.
OPTIMISERS = (2, 4)  # for the sequence, and for the routes


@dataclass
class Chromosome:
    optimisers: list[int]  # where the 1 stands in each group of the first part
    sequence: Ints
    tour: Ints  # the third part without its zeros
    cuts: Ints  # where they stood: route r is tour[cuts[r] : cuts[r + 1]]
    cost: float = np.inf
    improvement: list[float] = field(default_factory=lambda: [0.0, 0.0])

    def routes(self) -> list[list[int]]:
        return [self.tour[start:end].tolist() for start, end in pairwise(self.cuts)]

    def set_routes(self, routes: list[list[int]]) -> None:
        self.tour = np.array([order for route in routes for order in route])
        self.cuts = np.cumsum([0, *(len(route) for route in routes if route)])


def biased_choice(
    genes: tuple[int, int], rates: tuple[float, float], draw: float, options: int
) -> int:
    """BX: a parent is copied in proportion to its optimiser's gain; with none, any gene."""
    if not sum(rates):
        return int(draw * options)
    return genes[0] if draw < rates[0] / sum(rates) else genes[1]


@kernel
def partially_mapped(
    base: Ints, donor: Ints, start: int, end: int, child: Ints, place: Ints
) -> None:
    """PMX (Goldberg and Lingle 1985): `base`, with the donor's genes between the cuts."""
    for k in range(len(base)):
        child[k], place[base[k]] = base[k], k
    for k in range(start, end):
        other = place[donor[k]]
        child[other], child[k] = child[k], donor[k]
        place[child[other]], place[donor[k]] = other, k


@kernel
def cut_routes(data: Data, finish: Floats, tour: Ints, cuts: Ints) -> int:
    """Start a route wherever the next order breaks the capacity or the hard deadline."""
    count, cuts[0] = 0, 0
    for end in range(1, len(tour)):
        if route_cost(data, finish, tour[cuts[count] : end + 1]) == np.inf:
            count += 1
            cuts[count] = end
    cuts[count + 1] = len(tour)
    return count + 1


@kernel
def repair(customer: Ints, tour: Ints, cuts: Ints) -> None:
    """On each route, move a customer's later orders right behind its first."""
    for route in range(len(cuts) - 1):
        for k in range(cuts[route] + 2, cuts[route + 1]):
            order, before = tour[k], k - 1
            while before >= cuts[route] and customer[tour[before]] != customer[order]:
                before -= 1
            if before >= cuts[route]:
                for moved in range(k, before + 1, -1):
                    tour[moved] = tour[moved - 1]
                tour[before + 1] = order


def merge_orders(
    data: Data, finish: Floats, customer: Ints, routes: list[list[int]], rng: np.random.Generator
) -> None:
    """Merge mutation: gather the orders of one customer behind one of them, while they fit."""
    route_of = {order: route for route in routes for order in route}
    visits = {(customer[order], id(route)) for order, route in route_of.items()}
    calls = np.bincount([place for place, _ in visits])
    split = np.flatnonzero(calls[customer] > 1)
    if not len(split):
        return
    anchor = int(rng.choice(split))
    home = route_of[anchor]
    for order in np.flatnonzero(customer == customer[anchor]).tolist():
        if route_of[order] is not home:
            at = home.index(anchor) + 1
            if route_cost(data, finish, np.array([*home[:at], order, *home[at:]])) < np.inf:
                route_of[order].remove(order)
                home.insert(at, order)


def sequence_by_insertion(data: Data, rng: np.random.Generator) -> Ints:
    """The next item is drawn by its rank in setup time."""
    rest = rng.permutation(len(data.processing)).tolist()
    sequence = [rest.pop()]
    while rest:
        rest.sort(key=data.setup[sequence[-1]].__getitem__)
        sequence.append(rest.pop((rng.geometric(FIRST_CHOICE) - 1) % len(rest)))
    return np.array(sequence)


def savings_list(data: Data) -> Ints:
    """The pairs of orders (as first * orders + second) by falling saving."""
    travel = data.travel
    savings = travel[:-1, -1:] + travel[-1:, :-1] - travel[:-1, :-1]
    return np.argsort(-savings, axis=None, kind="stable")


def routes_by_savings(data: Data, finish: Floats, pairs: Ints, rng: Rng) -> list[list[int]]:
    """Clarke and Wright (1964), with each link drawn by its rank among the feasible ones."""
    size = len(data.item)
    following, previous = np.full((2, size), -1)
    _link(data, finish, pairs.copy(), following, previous, np.zeros(size, np.int64), rng)
    routes = [[order] for order in np.flatnonzero(previous < 0).tolist()]
    for route in routes:
        while following[route[-1]] >= 0:
            route.append(int(following[route[-1]]))
    return routes


@kernel
def _link(
    data: Data, finish: Floats, pairs: Ints, following: Ints, previous: Ints, route: Ints, rng: Rng
) -> None:
    """The pairs that were passed over are kept at the front of the list."""
    passed, unread, k = 0, 0, 0
    while passed or unread < len(pairs):
        if k == passed:
            if unread == len(pairs):
                k = 0
                continue
            pairs[passed], passed, unread = pairs[unread], passed + 1, unread + 1
        first, second = divmod(pairs[k], len(route))
        feasible = _can_link(data, finish, first, second, following, previous, route)
        if feasible and uniform(rng) >= FIRST_CHOICE:
            k += 1
            continue
        passed -= 1
        for later in range(k, passed):
            pairs[later] = pairs[later + 1]
        if feasible:
            following[first], previous[second], k = second, first, 0


@inner
def _can_link(
    data: Data,
    finish: Floats,
    first: int,
    second: int,
    following: Ints,
    previous: Ints,
    route: Ints,
) -> bool:
    if following[first] >= 0 or previous[second] >= 0:
        return False
    order, size = first, 0
    while previous[order] >= 0:
        order = previous[order]
    if order == second:
        return False
    while order >= 0:
        route[size], size = order, size + 1
        order = second if order == first else following[order]
    return route_cost(data, finish, route[:size]) < np.inf
