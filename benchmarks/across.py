"""The tables of docs/benchmarks.md that cover all five problems."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from measure import gap_of, header, measured, row

import planbound as pb

SEED, PROOF_SECONDS, WARM_SECONDS = 1, 120, 30
SMALL = {
    "irp": ["S12T5", "S20T5"],
    "pdpsi": ["type1-n15", "type2-n10"],
    "multibatch": ["o6s2v2", "o7s3v3"],
    "discount": ["size1", "tight2"],
    "concrete": ["small12", "small25"],
}
LARGEST = {
    "irp": "S98T14",
    "pdpsi": "type2-n100",
    "multibatch": "o100-f2-t2-c1",
    "discount": "size20",
    "concrete": "case",
}
TENFOLD = {
    "irp": "S980T14",
    "pdpsi": "type2-n1000-q500",
    "multibatch": "o1000s100v100",
    "discount": "m17d13c600l12p7t9h3",
    "concrete": "tenfold",
}
BIG_NUMBERS = {  # with their time limits
    "concrete-base.json": 20,
    "concrete-hire-1e9.json": 20,
    "concrete-outsourcing-1e9.json": 20,
    "concrete-no-road.json": 20,
    "multibatch-no-road.json": 15,
    "closed-roads.vrp": 15,
    "pdpsi-roomy.json": 15,
}


def drawn(presets: dict[str, Any]) -> list[pb.Instance]:
    listed = {problem: [n] if isinstance(n, str) else n for problem, n in presets.items()}
    return [pb.generate(problem, name, SEED) for problem in listed for name in listed[problem]]


def named(instance: pb.Instance) -> str:
    return f"{instance.problem} {instance.name.removesuffix(f'-seed{SEED}')}"


def by_highs(runs: Iterable[tuple[pb.Instance, dict[str, Any]]]) -> list[dict[str, Any]]:
    """HiGHS uses one core, so two of these run side by side."""
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda r: measured(r[0], method="exact", threads=1, **r[1]), runs))


def ending(result: dict[str, Any]) -> str:
    return f"{result['runtime']:.1f} s" if result["status"] == "optimal" else gap_of(result)


def proofs() -> None:
    header("preset", "paper's model", "hybrid is sooner by")
    instances, ratios = drawn(SMALL), []
    options = {"formulation": "paper", "time_limit": PROOF_SECONDS}
    for instance, theirs in zip(instances, by_highs((i, options) for i in instances), strict=True):
        ours = measured(instance, time_limit=PROOF_SECONDS)
        a, b = (r["runtime"] if r["status"] == "optimal" else PROOF_SECONDS for r in (theirs, ours))
        ratios.append(a / b)
        row(named(instance), ending(theirs), a / b)
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}.")


def gaps() -> None:
    header("preset", "paper's model")
    instances, options = drawn(LARGEST), {"formulation": "paper", "time_limit": 60}
    for instance, theirs in zip(instances, by_highs((i, options) for i in instances), strict=True):
        row(named(instance), gap_of(theirs))


def rules() -> None:
    header("preset", "gap", "peak MB")
    for instance in drawn({problem: f"{preset}-rules" for problem, preset in LARGEST.items()}):
        result = measured(instance, time_limit=60)
        row(named(instance), gap_of(result), round(result["memory"]))


def add_nothing(model: object) -> None:
    """With constraints of one's own, `exact` is HiGHS on the formulation and nothing else."""


def warm() -> None:
    header("preset", "strong from cold", "from a second's search")
    with tempfile.TemporaryDirectory() as folder:
        for instance in drawn(SMALL):
            pb.solve(instance, method="search", time_limit=1).write(start := Path(folder, "a.json"))
            limit = {"time_limit": WARM_SECONDS, "extend": f"{__file__}:add_nothing"}
            results = by_highs([(instance, limit), (instance, limit | {"start": start})])
            row(named(instance), *map(ending, results))


def tenfold() -> None:
    header("preset", "plan", "lower bound", "gap", "seconds of the solve", "peak MB")
    for instance in drawn(TENFOLD):
        result = measured(instance, time_limit=60)
        found = result["objective"], result["lower_bound"], gap_of(result)
        row(named(instance), *found, result["runtime"], round(result["memory"]))


def numbers() -> None:
    folder = Path(__file__).parent.parent / "tests/faults/numbers"
    header("file", "time limit", "plans of seeds 0 to 2", "lower bounds", "seconds")
    for name, limit in BIG_NUMBERS.items():
        instance = pb.read(folder / name)
        runs = [measured(instance, time_limit=limit, seed=seed) for seed in range(3)]
        fields = "objective", "lower_bound", "runtime"
        row(name, limit, *("; ".join(f"{run[field]:,.1f}" for run in runs) for field in fields))


def waiting() -> None:
    def seconds(*arguments: object, **environment: str) -> float:
        started, command = (
            time.monotonic(),
            [sys.executable, "-m", "planbound", *map(str, arguments)],
        )
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        return time.monotonic() - started

    header("problem", "first solve, with compiling", "later solves")
    for problem in SMALL:
        tiny = Path(__file__).parent.parent / "tests/cases" / problem / "tiny-plain.json"
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (seconds("solve", tiny, NUMBA_CACHE_DIR=cache) for _ in range(4))
        row(problem, first, median(later))
    print(f"\n--help takes {median(seconds('--help') for _ in range(9)):.2f} s.")


if __name__ == "__main__":
    listed = proofs, gaps, rules, warm, tenfold, numbers, waiting
    tables = {table.__name__: table for table in listed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    tables[parser.parse_args().table]()
