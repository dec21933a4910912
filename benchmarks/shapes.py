"""The table of docs/benchmarks.md on instances that are shaped like real work."""

import argparse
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="in the place of the presets")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    instances = [*map(pb.read, arguments.files)] or [
        pb.generate(problem, name, SEED) for problem in PRESETS for name in PRESETS[problem]
    ]
    header("instance", f"gap in {EARLY} s", "plan", "lower bound", "gap", "seconds", "peak MB")
    for instance in instances:
        early, late = (measured(instance, time_limit=limit) for limit in (EARLY, arguments.seconds))
        found = late["objective"], late["lower_bound"], gap_of(late), late["runtime"]
        name = f"{instance.problem} {instance.name.removesuffix(f'-seed{SEED}')}"
        row(name, gap_of(early), *found, round(late["memory"]))


if __name__ == "__main__":
    main()
