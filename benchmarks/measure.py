"""What the benchmark scripts share: one measured solve, and Markdown tables."""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

import planbound as pb


def measured(instance: pb.Instance, **options: object) -> dict[str, Any]:
    """The result of `planbound solve`, with its `wall` time and the peak `memory` in MB."""
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "instance.json"), Path(folder, "result.json")
        instance.write(source)
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        command = [sys.executable, "-m", "planbound", "solve", source, "--out", out, *flags]
        started, memory = time.monotonic(), 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                memory = max(memory, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        wall = time.monotonic() - started
        return {**json.loads(out.read_text()), "wall": wall, "memory": memory / 1e6}


def known_cases(folder: Path, problem: str) -> Iterator[tuple[str, pb.Instance, float, bool]]:
    """Name, instance, best known cost and whether it is proven, from `best_known.csv`."""
    with (folder / "best_known.csv").open() as file:
        for case in csv.DictReader(file):
            name, cost = case["case"], float(case["cost"])
            if name.startswith(f"{problem}/"):
                instance = pb.read(folder / f"{name}.json")
                check = pb.check(instance, folder / f"{name}.plan.json")
                if not check.valid or abs(check.objective - cost) > 1e-4:
                    raise SystemExit(f"{name} is listed at {cost}, but the checker says:\n{check}")
                yield name.split("/")[1], instance, cost, case["proven_optimal"] == "yes"


def gap_of(result: dict[str, Any]) -> str:
    if result["gap"] is not None:
        return f"{result['gap']:.2%}"
    return "too large to build" if "not tried" in str(result["notes"]) else "no plan"


def header(*names: str) -> None:
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    texts = (f"{cell:,.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def compare_with_known(folder: Path, problem: str, provers: Sequence[str]) -> None:
    """Proofs of the proven cases, and 30 s of search on the others."""
    header("case", "best known", "search", "difference", *provers)
    for name, instance, cost, proven in known_cases(folder, problem):
        found = measured(instance, method="search", time_limit=2 if proven else 30)["objective"]
        proofs = [""] * len(provers)
        for number, method in enumerate(provers if proven else ()):
            result = measured(instance, method=method, time_limit=120)
            proofs[number] = (
                f"{result['status']}, {result['objective']:.4f}, {result['runtime']:.1f} s"
            )
        row(name, f"{cost:.4f}", f"{found:.4f}", f"{round(found / cost - 1, 4) + 0:+.2%}", *proofs)


def main(
    problem: str, *tables: Callable[[], None], provers: Sequence[str] = ("hybrid", "exact")
) -> None:
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=f"Print one table of the {problem} benchmark.")
    parser.add_argument("table", choices=[*by_name, "cases"])
    parser.add_argument("folder", nargs="?", type=Path, help="for cases: it holds best_known.csv")
    arguments = parser.parse_args()
    if arguments.table == "cases" and not arguments.folder:
        parser.error("cases needs a folder")
    measured(pb.generate(problem, next(iter(pb.presets(problem)))), time_limit=0.1)  # compiles
    if arguments.table == "cases":
        compare_with_known(arguments.folder, problem, provers)
    else:
        by_name[arguments.table]()
