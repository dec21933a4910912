"""The tables of docs/benchmarks.md on replanning."""

import argparse
from dataclasses import replace
from typing import Any

from measure import header, row

import planbound as pb

SEED = 1
LARGEST = {  # each paper's size, and the table of its orders
    "irp": ("S98T14", "demand"),
    "pdpsi": ("type2-n100", "orders"),
    "multibatch": ("o100-f2-t2-c1", "orders"),
    "discount": ("size20", "demand"),
    "concrete": ("case", "orders"),
}


def without_an_order(instance: Any, table: str) -> pb.Instance:
    """The one in the middle of its table."""
    rows = list(getattr(instance, table))
    gone = rows.pop(len(rows) // 2)
    changed = {table: tuple(rows)}
    if hasattr(instance, "eligibility"):
        changed["eligibility"] = tuple(r for r in instance.eligibility if r.order != gone.id)
    return replace(instance, **changed)


def orders(problem: str, seconds: float) -> None:
    preset, table = LARGEST[problem]
    whole = pb.generate(problem, preset, SEED)
    fewer = without_an_order(whole, table)
    before, after = (pb.solve(instance, time_limit=seconds) for instance in (whole, fewer))
    for event, earlier, fresh in (("cancelled", before, after), ("added", after, before)):
        result = pb.replan(fresh.instance, earlier, time_limit=seconds / 6)
        first = next(point.time for point in result.history if point.objective is not None)
        excess = f"{result.objective / fresh.objective - 1:+.2%}"
        row(f"{problem} {preset}", event, f"{first:.2f}", excess, len(result.changes))
    if problem == "concrete":
        later = pb.replan(whole, before, now="10:00", time_limit=seconds)
        print(f"\nThe whole day: {before.gap:.2%}. From 10:00: {later.gap:.2%}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(LARGEST))
    parser.add_argument("--seconds", type=float, default=60, help="a replan gets a sixth")
    arguments = parser.parse_args()
    header("instance", "one order", "first plan, s", "against a fresh solve", "changes")
    for problem in arguments.problems:
        orders(problem, arguments.seconds)


if __name__ == "__main__":
    main()
