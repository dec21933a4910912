"""The tables of docs/benchmarks.md that compare with published values.

The folder holds the routing files, and `best_known.csv` with the columns name and value.
"""

import argparse
import csv
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

from measure import header, measured, row

import planbound as pb

Known = dict[Path, float]


def hybrid(known: Known, seconds: float, rounding: str | None) -> None:
    header("instance", "best known", "plan", "above it", "lower bound", "gap", "seconds", "peak MB")
    excess, gaps, proved = [], [], 0
    for file, value in known.items():
        result = measured(pb.read(file, rounding=rounding), time_limit=seconds)
        excess.append(round(result["objective"] / value - 1, 5) + 0)
        gaps.append(result["gap"])
        proved += result["status"] == "optimal"
        found = result["objective"], f"{excess[-1]:+.2%}", result["lower_bound"]
        row(file.stem, value, *found, f"{gaps[-1]:.2%}", result["wall"], round(result["memory"]))
    print(f"\n{proved} proved. Mean {mean(excess):+.3%} above, with a gap of {mean(gaps):.2%}.")


def root_bound(file: Path, value: float, seconds: float) -> tuple[float, float]:
    """Of the master over routes with its cuts, before it branches or calls HiGHS; and the time."""
    from planbound.bounds.branching import Pseudocosts
    from planbound.bounds.pdpsi import exact
    from planbound.bounds.routing.explorer import RouteExplorer
    from planbound.bounds.routing.node import root_of
    from planbound.bounds.routing.parameters import PARAMETERS
    from planbound.bounds.watch import Watch
    from planbound.hybrid.working_units import users_network

    network = users_network(instance := pb.read(file))
    routes = network.to_schedule(
        pb.solve(instance, start=file.with_suffix(".sol"), method="search", iterations=1).plan
    ).routes
    explorer = RouteExplorer(network.size, Pseudocosts(PARAMETERS.branching), lambda: routes)
    nodes = [root_of(exact.root_problem(network), network.travel, network.is_weightless)]
    started, bound = time.monotonic(), 0.0
    watch = Watch(lambda: max(started + seconds - time.monotonic(), 0), lambda: value)
    while len(nodes) == 1 and not nodes[0].pool and watch.seconds_left():
        step = explorer.step(nodes[0], watch)
        nodes, bound = list(step.children), min([step.rest, *(n.bound for n in step.children)])
    return bound, time.monotonic() - started


def roots(known: Known, seconds: float, rounding: str | None) -> None:
    """Two at a time, on a core each, from the plans in their .sol files."""
    header("instance", "best known", "root bound", "gap", "seconds")
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = pool.map(partial(root_bound, seconds=seconds), known, known.values())
        for (file, value), (bound, taken) in zip(known.items(), found, strict=True):
            row(file.stem, value, bound, f"{value / bound - 1:.2%}", taken)


def main(description: str | None, *tables: Callable[[Known, float, str | None], None]) -> None:
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("table", choices=by_name)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern of file names, such as 'X-n1??-*'")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rounding")
    arguments = parser.parse_args()
    with (arguments.folder / "best_known.csv").open() as file:
        values = {line["name"]: float(line["value"]) for line in csv.DictReader(file)}
    files = {f.stem: f for f in arguments.folder.glob(arguments.only) if f.suffix != ".sol"}
    known = {files[name]: value for name, value in values.items() if name in files}
    by_name[arguments.table](known, arguments.seconds, arguments.rounding)


if __name__ == "__main__":
    main(__doc__, hybrid, roots)
