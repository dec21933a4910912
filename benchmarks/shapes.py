"""The tables of docs/benchmarks.md on instances that are shaped like real work."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import gap_of, header, measured, row

import planbound as pb

SEED, EARLY = 1, 5  # the second is in seconds
PRESETS = {
    "irp": ["towns", "long-trips"],
    "pdpsi": ["city", "region"],
    "multibatch": ["specialists15", "specialists60"],
    "concrete": ["pours", "busy"],
}


SEEDS = range(1, 6)


def gaps(instances: list[pb.Instance], seconds: float) -> None:
    header("instance", f"gap in {EARLY} s", "plan", "lower bound", "gap", "seconds", "peak MB")
    for instance in instances:
        early, late = (measured(instance, time_limit=limit) for limit in (EARLY, seconds))
        found = late["objective"], late["lower_bound"], gap_of(late), late["runtime"]
        row(_name(instance), gap_of(early), *found, round(late["memory"]))


def seeds(instances: list[pb.Instance], seconds: float) -> None:
    """Of `search` on one thread, two runs at a time."""
    header("instance", "best of five seeds", "worst", "above the best")
    runs = [(instance, seed) for instance in instances for seed in SEEDS]
    options = {"method": "search", "threads": 1, "time_limit": seconds}
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda run: measured(run[0], seed=run[1], **options), runs)
        for instance in instances:
            costs = [next(results)["objective"] for _ in SEEDS]
            row(_name(instance), min(costs), max(costs), f"{max(costs) / min(costs) - 1:.2%}")


def _name(instance: pb.Instance) -> str:
    return f"{instance.problem} {instance.name.removesuffix(f'-seed{SEED}')}"


def main() -> None:
    tables = {table.__name__: table for table in (gaps, seeds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("files", nargs="*", type=Path, help="in the place of the presets")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    instances = [*map(pb.read, arguments.files)] or [
        pb.generate(problem, name, SEED) for problem in PRESETS for name in PRESETS[problem]
    ]
    tables[arguments.table](instances, arguments.seconds)


if __name__ == "__main__":
    main()
