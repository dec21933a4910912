"""Compiling a problem's kernels, which is kept outside the time limit, and loading them."""

import logging
import time
from collections.abc import Iterable
from math import inf
from pathlib import Path

from .. import heuristics, models
from ..heuristics.budget import Budget
from ..instances.base import Instance
from .board import Board
from .problems import Problem
from .prover import Prover
from .threads import in_thread

log = logging.getLogger("planbound")

SHORT_LIMIT = 5.0  # seconds
MOST_FOR_LOADING = 1.2
_loaded: set[tuple[str, str]] = set()


def load_kernels(problem: Problem, board: Board, names: Iterable[str]) -> None:
    """Loading numba and its cache takes about a second, so a short time limit is extended by it."""
    missing = [name for name in names if (problem.name, name) not in _loaded]
    if missing and 0 < board.seconds <= SHORT_LIMIT:
        instance = _smallest_preset(problem)
        _run_heuristics(problem, missing, instance, Board(instance, inf))
        board.seconds += min(board.elapsed(), MOST_FOR_LOADING)


def compile_kernels(problem: Problem, board: Board) -> None:
    """Compile what is not cached yet, on both cores, and put the board's clock back."""
    from ..compiled.jit import cache_folder

    packages = [Path(layer.__path__[0]) / problem.name for layer in (heuristics, models)]
    sources = [file for package in packages for file in package.rglob("__init__.py")]
    markers = [cache_folder(file.parent) / "compiled" for file in sources]
    if all(marker.exists() for marker in markers):
        return
    log.info("Compiling the %s kernels. This happens once, outside the time limit.", problem.name)
    began = time.monotonic()
    instance = _smallest_preset(problem)
    scratch = Board(instance, inf)
    prover = Prover(scratch, instance, None, inf)
    try:
        running = in_thread(_run_heuristics, problem, problem.heuristics, instance, scratch)
        while (prover.attend() or not running.done()) and board.stop_reason != "interrupted":
            time.sleep(0.05)
    finally:
        prover.close()
        scratch.stop("finished")
    if running.done() and not running.exception() and prover.finished:
        for marker in markers:
            marker.parent.mkdir(exist_ok=True)
            marker.touch()
    board.started += time.monotonic() - began


def _smallest_preset(problem: Problem) -> Instance:
    instances = problem.module("instances")
    return instances.generate(next(iter(instances.PRESETS)), 0)


def _run_heuristics(
    problem: Problem, names: Iterable[str], instance: Instance, board: Board
) -> None:
    for name in names:
        problem.module("heuristics").run(name, instance, board, Budget(board, iterations=2), 0)
        _loaded.add((problem.name, name))
