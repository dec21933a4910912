"""The first compilation of a problem's kernels, which is kept outside the time limit."""

import logging
import time
from math import inf
from pathlib import Path

from .. import heuristics, models
from ..heuristics.budget import Budget
from .board import Board
from .problems import Problem
from .prover import Prover
from .threads import in_thread

log = logging.getLogger("planbound")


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
    instances = problem.module("instances")
    instance = instances.generate(next(iter(instances.PRESETS)), 0)
    scratch = Board(instance, inf)
    prover = Prover(scratch, instance, None, inf)
    try:
        running = in_thread(_run_each_heuristic, problem, instance, scratch)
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


def _run_each_heuristic(problem: Problem, instance: object, board: Board) -> None:
    for name in problem.heuristics:
        problem.module("heuristics").run(name, instance, board, Budget(board, iterations=2), 0)
