"""The parameters of branch-cut-and-price. No bound's validity depends on any of them."""

from dataclasses import dataclass

from planbound.bounds.branching import Reliability
from planbound.bounds.column_generation import Cutting


@dataclass
class Parameters:
    box: float = 1.0  # how far a node's dual may rise in one solve, where a route costs about 100
    cut_box: float = 8.0
    routes_per_pricing: int = 100
    first_neighbours: int = 8  # in each ng-neighbourhood; 1 to 62
    most_neighbours: int = 20
    capacity_cuts: int = 50  # in one round
    subset_rows: int = 50
    most_subset_rows: int = 256  # in a master that is priced by labelling; at most 256
    idle_solves: int = 3  # after which a slack cut is dropped
    most_labels: int = 250_000  # in one exact pricing, beyond which no more subset rows are added
    few_labels: int = 50_000  # from which neighbourhoods stop growing, and a wide heuristic helps
    robust_cutting: Cutting = Cutting(rounds=30, window=1, least_gain=0.03)
    cutting: Cutting = Cutting(window=3, least_gain=0.08)
    refixing: float = 0.85  # 0 to 1: arcs are fixed again once the gap has shrunk to this share
    reenumeration: float = 0.75  # likewise, after an enumeration has failed
    most_suffixes: int = 1_000_000
    most_routes: int = 400_000  # in a pool
    routes_for_highs: int = 1500  # a pool of so few is solved as a MILP
    highs_nodes: int = 1000
    branching: Reliability = Reliability(probes=20, history=3)


PARAMETERS = Parameters()
