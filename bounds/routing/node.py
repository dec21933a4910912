"""A node of the tree: all that a master needs to go on from there, in any thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from planbound.bounds.branching import Branch
from planbound.bounds.master import Limits
from planbound.bounds.neighbourhoods import Neighbourhoods, nearest
from planbound.bounds.routing.columns import Columns
from planbound.bounds.routing.cutsets import Cutset
from planbound.bounds.routing.parameters import PARAMETERS
from planbound.bounds.routing.pool import Pool
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.subset_rows import SubsetRow
from planbound.instances.arrays import Flags, Floats


class Vehicles(NamedTuple):
    """A row that counts the routes of these vehicles."""

    numbers: frozenset[int]
    is_branch: bool = False


Row = Cutset | SubsetRow | Vehicles


@dataclass(frozen=True, eq=False)
class RoutingNode:
    problem: RoutingProblem
    bound: float
    arcs: Flags  # those that a better solution can still use
    near: Neighbourhoods
    duals: Mapping[Row, float]  # its cuts and a guess at every row's dual
    columns: Columns
    limits: Mapping[Row, Limits] = field(default_factory=dict)  # from branching
    pool: Pool | None = None  # once they are enumerated, all routes that a better solution can use
    branch: Branch | None = None  # that has just made it
    values: tuple[float, ...] = ()  # of its master, after each round of cuts since then
    counts_load: bool = False  # in labelling by time, once leaving it out has given no routes
    labels: int = 0  # that its last exact pricing took
    fixed_at: float = inf  # the gap at which arcs were last fixed
    enumerable_at: float = inf  # the gap at which enumeration is worth a try
    routes_for_highs: float = inf  # fewer than in a pool that HiGHS has not finished


def root_of(problem: RoutingProblem, nearness: Floats, is_weightless: Flags) -> RoutingNode:
    """`nearness` is any distance between the nodes, for their first neighbourhoods."""
    shares = problem.demand[:-1] / problem.capacity
    near = nearest(nearness, problem.size, PARAMETERS.first_neighbours, is_weightless)
    # A node is worth about its share of a full vehicle that goes only there.
    guesses = enumerate((shares * problem.round_trips).tolist())
    duals: dict[Row, float] = {Cutset((node,)): dual for node, dual in guesses}
    return RoutingNode(problem, 0.0, problem.cost < inf, near, duals, problem.with_each_vehicle([]))
