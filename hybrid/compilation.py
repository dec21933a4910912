"""Compiling a problem's kernels, which is kept outside the time limit, and loading them."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from math import inf
from pathlib import Path

from planbound import bounds, heuristics
from planbound.compiled.cache import cache_folder, processor, sources_behind
from planbound.heuristics.budget import Budget
from planbound.hybrid.board import Board
from planbound.hybrid.problems import Problem
from planbound.hybrid.prover import Prover
from planbound.hybrid.threads import in_thread
from planbound.hybrid.working_units import search
from planbound.instances.base import Instance

log = logging.getLogger("planbound")

SHORT_LIMIT = 5.0  # seconds
MOST_FOR_LOADING = 1.2
LONGEST_COMPILATION = 900.0
_loaded: set[tuple[str, str]] = set()


def load_kernels(problem: Problem, board: Board, names: Iterable[str]) -> None:
    """Loading numba and its cache takes about a second, so a short time limit is extended by it."""
    if 0 < board.seconds <= SHORT_LIMIT and warm_heuristics(problem, names):
        board.seconds += min(board.elapsed(), MOST_FOR_LOADING)


def warm_heuristics(problem: Problem, names: Iterable[str]) -> bool:
    """Whether any had still to be loaded."""
    if missing := [name for name in names if (problem.name, name) not in _loaded]:
        instance = _smallest_preset(problem)
        _run_heuristics(problem, missing, instance, Board(instance, inf))
    return bool(missing)


def compile_kernels(problem: Problem, board: Board) -> None:
    """Compile what is not cached yet, on both cores, and put the board's clock back."""
    marker = _marker(problem)
    with suppress(OSError):
        if marker.read_text("utf-8") == _state(problem):
            return
    log.info("Compiling the %s kernels. This happens once, outside the time limit.", problem.name)
    began = time.monotonic()
    instance = _smallest_preset(problem)
    scratch = Board(instance, inf)
    prover = Prover(scratch, instance, None, LONGEST_COMPILATION)
    try:
        running = in_thread(_run_heuristics, problem, problem.heuristics, instance, scratch)
        while (prover.attend() or not running.done()) and board.stop_reason != "interrupted":
            if time.monotonic() > began + LONGEST_COMPILATION:
                break
            time.sleep(0.05)
    finally:
        prover.close()
        scratch.stop("finished")
    if running.done() and not running.exception() and prover.finished:
        with suppress(OSError):
            marker.parent.mkdir(exist_ok=True)
            marker.write_text(_state(problem), "utf-8")
    board.started += time.monotonic() - began


def _packages(problem: Problem) -> list[Path]:
    """Those whose kernels a solve of this problem can run."""
    layers = [Path(layer.__path__[0]) for layer in (heuristics, bounds)]
    own = [file.parent for layer in layers for file in (layer / problem.name).rglob("__init__.py")]
    shared = [layers[-1] / name for name in problem.shared_bounds]
    return [*sorted(own), *shared, *layers]


def _marker(problem: Problem) -> Path:
    return cache_folder(_packages(problem)[0]) / "compiled"


def _state(problem: Problem) -> str:
    """All that makes numba compile again: other sources, a reinstall, another processor, and a
    cache that has lost files."""
    packages = _packages(problem)
    sources = sorted({file for package in packages for file in sources_behind(package)})
    stamps = [(file.stat().st_mtime_ns, file.stat().st_size) for file in sources]
    folders = [cache_folder(package) for package in packages]
    # The layers' own folders also fill with the kernels of other problems.
    cached = sorted(file.name for folder in folders[:-2] for file in folder.rglob("*.nb?"))
    return repr((stamps, [folder.name for folder in folders], cached, processor()))


def _smallest_preset(problem: Problem) -> Instance:
    instances = problem.instances
    return instances.generate(next(iter(instances.PRESETS)), 0)


def _run_heuristics(
    problem: Problem, names: Iterable[str], instance: Instance, board: Board
) -> None:
    for name in names:
        search(name, instance, board, Budget(board, iterations=2), 0)
        _loaded.add((problem.name, name))
