"""The table of docs/benchmarks.md that compares with PyVRP, on a folder as for published.py."""

import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import Any

from measure import header, row
from published import Known, main

import planbound as pb

SEED = 1
ROUNDINGS = {"nearest": "round", "dimacs": "dimacs", "none": "exact"}


def by_search(instance: pb.Instance, file: Path, seconds: float) -> float:
    pb.solve(instance, method="search", iterations=1, threads=1)  # loads the kernels
    return pb.solve(instance, method="search", time_limit=seconds, seed=SEED, threads=1).objective


def by_pyvrp(instance: Any, file: Path, seconds: float) -> float:
    """With its default parameters. Our checker prices its routes, and inf is for no valid ones."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    with tempfile.TemporaryDirectory() as folder:
        if file.suffix != ".vrp":
            (file := Path(folder, "a.vrp")).write_text(_with_windows_in_vrplib(instance))
        data = pyvrp.read(file, round_func=ROUNDINGS[instance.settings.distance_rounding])
        best = pyvrp.solve(data, MaxRuntime(seconds), SEED, collect_stats=False).best
        counts = (kind.num_available for kind in data.vehicle_types())
        last, lines = Counter(dict(enumerate(accumulate(counts, initial=0)))), []
        for route in best.routes():
            last[route.vehicle_type()] += 1
            stops = " ".join(str(visit.idx + 1) for visit in route if visit.is_client())
            lines.append(f"Route #{last[route.vehicle_type()]}: {stops}")
        (plan := Path(folder, "a.sol")).write_text("\n".join(lines))
        check = pb.check(instance, plan)
    return check.objective if check.valid else float("inf")


def _with_windows_in_vrplib(instance: Any) -> str:
    """PyVRP does not read Solomon's layout."""
    settings, customers, depot = instance.settings, instance.customers, instance.sites[0]
    sections = {
        "NODE_COORD": [(place.x, place.y) for place in (depot, *customers)],
        "DEMAND": [(0,), *((order.quantity,) for order in instance.orders)],
        "TIME_WINDOW": [(0, settings.return_by), *((c.earliest, c.latest) for c in customers)],
        "SERVICE_TIME": [(0,), *((customer.service_time,) for customer in customers)],
    }
    lines = [f"DIMENSION: {len(customers) + 1}", f"VEHICLES: {settings.max_vehicles}"]
    lines += [f"CAPACITY: {settings.vehicle_capacity:g}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    for name, rows in sections.items():
        lines.append(f"{name}_SECTION")
        lines += [" ".join(f"{v:g}" for v in (k, *values)) for k, values in enumerate(rows, 1)]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "EOF"])


def pyvrp(known: Known, seconds: float, rounding: str | None) -> None:
    """The two run side by side, on a core each."""
    header("instance", "search", "PyVRP")
    table = []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for file, value in known.items():
            instance = pb.read(file, rounding=rounding)
            runs = [pool.submit(by, instance, file, seconds) for by in (by_search, by_pyvrp)]
            table.append([round(run.result() / value - 1, 6) + 0 for run in runs])
            row(file.stem, *(f"{excess:.2%}" for excess in table[-1]))
    row("mean", *(f"{mean(column):.3%}" for column in zip(*table, strict=True)))


if __name__ == "__main__":
    main(__doc__, pyvrp)
