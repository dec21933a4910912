"""Sharing the time between trees that bound the same problem, by the progress that each makes."""

from bisect import bisect
from collections.abc import Callable, Sequence
from functools import partial
from math import inf, log2

from planbound.bounds.tree import Tree
from planbound.bounds.watch import cutoff_of
from planbound.instances.exchange import Exchange

FIRST_TURN = 0.5  # seconds
TURN = 0.25  # of the time that a tree has had
PATIENCE = 0.5  # of the time that is left: what a tree may take before it has shown any progress
PROMISING = 0.25  # of it: a tree that should finish within that need not wait for another's start


def race(makers: Sequence[Callable[[], Tree]], exchange: Exchange, nodes: float) -> bool:
    """Each tree is made when its turn first comes. Returns whether a limit ended the race."""
    trees, waiting = list[Tree](), list(makers)
    while (left := exchange.seconds_left()) and sum(tree.expanded for tree in trees) < nodes:
        running, cutoff = [tree for tree in trees if not tree.is_finished], cutoff_of(exchange)
        if any(tree.bound >= cutoff * (1 - 1e-12) for tree in trees) or not (running or waiting):
            return False
        starting = [
            t for t in running if len(t.history) < 2 and t.seconds < PATIENCE * (left + t.seconds)
        ]
        promising = [tree for tree in running if _expected(tree, PROMISING * left) >= cutoff]
        if waiting and not (starting or promising):
            trees.append(chosen := waiting.pop(0)())
        else:
            chosen = max(promising or starting or running, key=partial(_prospect, left))
        is_alone = len(running) == 1 and chosen in running and not waiting
        turn = inf if is_alone else max(FIRST_TURN, TURN * chosen.seconds)
        chosen.explore(nodes - sum(tree.expanded for tree in trees), turn)
    return True


def _prospect(seconds: float, tree: Tree) -> float:
    """Early Lagrangian bounds are far below the value that column generation will reach."""
    return max(_expected(tree, seconds), tree.foreseen)


def _expected(tree: Tree, seconds: float) -> float:
    """Its bound after so much longer. A tree gains about as much with each doubling of its time."""
    if len(tree.history) < 2:
        return tree.bound
    _, halfway = tree.history[max(bisect(tree.history, (tree.seconds / 2, inf)) - 1, 0)]
    per_doubling = tree.bound - halfway
    return tree.bound + per_doubling * log2(1 + min(seconds, 1e6) / tree.seconds)
