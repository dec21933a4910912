"""For your own tests of heuristics: known optima, tiny random instances, and an assertion."""

from planbound.testing.assertion import assert_near_optimal
from planbound.testing.known import KnownOptimum, known_optima
from planbound.testing.strategies import tiny_instances

__all__ = ["KnownOptimum", "assert_near_optimal", "known_optima", "tiny_instances"]
