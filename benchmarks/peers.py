"""The tables of docs/benchmarks.md that compare with peers, on a folder as for published.py.

They need the packages pyvrp and hygese.
"""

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
    """With its default parameters."""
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
    return _priced(instance, lines)


def by_hgs(instance: Any, file: Path, seconds: float) -> float:
    """HGS-CVRP (Vidal 2022), with its default parameters."""
    import hygese

    places, orders = (*instance.sites, *instance.customers), instance.orders
    data = {
        "x_coordinates": [place.x for place in places],
        "y_coordinates": [place.y for place in places],
        "demands": [0, *(order.quantity for order in orders)],
        "vehicle_capacity": instance.settings.vehicle_capacity,
    }
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=SEED), verbose=False)
    routes = enumerate(solver.solve_cvrp(data).routes, 1)
    return _priced(instance, [f"Route #{k}: {' '.join(map(str, stops))}" for k, stops in routes])


def _priced(instance: Any, lines: list[str]) -> float:
    """By our checker, and inf for routes that are not valid."""
    with tempfile.TemporaryDirectory() as folder:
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


def _compare(solvers: dict[str, Any], known: Known, seconds: float, rounding: str | None) -> None:
    """Two run side by side, on a core each."""
    header("instance", *solvers)
    instances, table = {file: pb.read(file, rounding=rounding) for file in known}, []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        runs = {
            file: [pool.submit(by, instance, file, seconds) for by in solvers.values()]
            for file, instance in instances.items()
        }
        for file, value in known.items():
            table.append([round(run.result() / value - 1, 6) + 0 for run in runs[file]])
            row(file.stem, *(f"{excess:.2%}" for excess in table[-1]))
    row("mean", *(f"{mean(column):.3%}" for column in zip(*table, strict=True)))


def pyvrp(known: Known, seconds: float, rounding: str | None) -> None:
    _compare({"search": by_search, "PyVRP": by_pyvrp}, known, seconds, rounding)


def cvrp(known: Known, seconds: float, rounding: str | None) -> None:
    _compare({"search": by_search, "HGS": by_hgs, "PyVRP": by_pyvrp}, known, seconds, rounding)


if __name__ == "__main__":
    main(__doc__, pyvrp, cvrp)
