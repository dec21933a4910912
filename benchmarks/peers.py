"""The tables of docs/benchmarks.md that compare with PyVRP and with published values.

The folder holds the routing files, and `best_known.csv` with the columns name and value.
"""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

from measure import header, measured, row

import planbound as pb

SEEDS = (1, 2, 3)


def published(folder: Path) -> dict[Path, float]:
    with (folder / "best_known.csv").open() as file:
        values = {line["name"]: float(line["value"]) for line in csv.DictReader(file)}
    files = {path.stem: path for path in folder.iterdir() if path.suffix != ".sol"}
    return {files[name]: value for name, value in values.items()}


def by_search(file: Path, seconds: float, seed: int) -> float:
    instance = pb.read(file)
    pb.solve(pb.read(file), method="search", iterations=1, threads=1)  # loads the kernels
    return pb.solve(instance, method="search", time_limit=seconds, seed=seed, threads=1).objective


def by_pyvrp(file: Path, seconds: float, seed: int) -> float:
    """With its default parameters. Our checker prices its routes."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(file, round_func="round")
    routes = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best.routes()
    stops = [
        {"route": number, "customer": visit.idx + 1, "item": "goods"}
        for number, route in enumerate(routes)
        for visit in route
        if visit.is_client()
    ]
    plan = {"production": [{"item": "goods"}], "stops": stops}
    check = pb.check(pb.read(file), {"format": 1, "problem": "pdpsi", "plan": plan})
    assert check.valid, check
    return check.objective


def pyvrp(folder: Path, limits: list[float]) -> None:
    """The two run side by side, on a core each."""
    known = {file: value for file, value in published(folder).items() if file.name[0] == "X"}
    columns = list(product(limits, (by_search, by_pyvrp)))
    header("instance", *(f"{solver.__name__[3:]}, {seconds:g} s" for seconds, solver in columns))
    table = []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for file, value in known.items():
            runs = {
                (c, seed): pool.submit(c[1], file, c[0], seed) for seed in SEEDS for c in columns
            }
            table.append(
                [mean(runs[c, seed].result() for seed in SEEDS) / value - 1 for c in columns]
            )
            row(file.stem, *(f"{excess:.2%}" for excess in table[-1]))
    row("mean", *(f"{mean(column):.2%}" for column in zip(*table, strict=True)))


def optima(folder: Path, limits: list[float]) -> None:
    """The first limit is for `search`, and the last for `hybrid`."""
    header("instance", "optimum", "search", "hybrid", "lower bound", "seconds")
    for file, value in published(folder).items():
        if file.name[0] != "X":
            found = measured(pb.read(file), method="search", time_limit=limits[0])["objective"]
            proof = measured(pb.read(file), time_limit=limits[-1])
            row(file.stem, value, found, proof["status"], proof["lower_bound"], proof["wall"])


def records(folder: Path, limits: list[float]) -> None:
    header("instance", "record", "plan", "above the record", "lower bound", "gap")
    excess = []
    for file, value in published(folder).items():
        result = measured(pb.read(file), time_limit=limits[0])
        excess.append(result["objective"] / value - 1)
        found = result["objective"], f"{excess[-1]:+.2%}", result["lower_bound"]
        row(file.stem, value, *found, f"{result['gap']:.2%}")
    print(f"\nMean {mean(excess):+.2%}.")


if __name__ == "__main__":
    tables = {"pyvrp": (pyvrp, [10, 60]), "optima": (optima, [10, 120]), "records": (records, [30])}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, nargs="+", help="in place of the usual limits")
    arguments = parser.parse_args()
    table, limits = tables[arguments.table]
    table(arguments.folder, arguments.seconds or limits)
