"""The pdpsi tables of docs/benchmarks.md."""

from dataclasses import replace
from statistics import mean, median
from typing import Any

from measure import header, main, measured, row

import planbound as pb

SMALL = ("type1-n15", "type1-n18", "type1-n21", "type2-n8", "type2-n10", "type2-n12")
MIDDLE = ("type1-n30", "type1-n40", "type2-n30", "type2-n40")
LARGE = ("type1-n100", "type2-n100")
PAPERS_PHB = {"type1-n100": (1996.9, 3671.4), "type2-n100": (1859.9, 4303.0)}  # Tables 5 and 6


def proofs() -> None:
    header("preset", "optima of seeds 1 to 3", "proved", "seconds", "found by search in 1 s")
    seconds = []
    for preset in SMALL:
        instances = [pb.generate("pdpsi", preset, seed) for seed in (1, 2, 3)]
        results = [measured(instance, time_limit=120) for instance in instances]
        found = [
            measured(instance, method="search", time_limit=1)["objective"] for instance in instances
        ]
        seconds += [result["wall"] for result in results]
        row(
            preset,
            ", ".join(f"{result['objective']:.1f}" for result in results),
            sum(result["status"] == "optimal" for result in results),
            ", ".join(f"{result['wall']:.1f}" for result in results),
            sum(cost <= r["objective"] + 1e-6 for cost, r in zip(found, results, strict=True)),
        )
    print(f"\nMedian {median(seconds):.1f} s, longest {max(seconds):.1f} s.")


def middle() -> None:
    header("preset", "plan", "lower bound", "gap", "seconds", "peak MB")
    for preset in MIDDLE:
        result = measured(pb.generate("pdpsi", preset, 1), time_limit=60)
        costs = result["objective"], result["lower_bound"]
        row(preset, *costs, f"{result['gap']:.2%}", result["wall"], round(result["memory"]))


def gaps() -> None:
    header("preset", "seed", "plan", "lower bound", "gap", "peak MB")
    found = []
    for preset in LARGE:
        for seed in (1, 2, 3):
            result = measured(pb.generate("pdpsi", preset, seed), time_limit=60)
            found.append(result["gap"])
            costs = result["objective"], result["lower_bound"]
            row(preset, seed, *costs, f"{result['gap']:.2%}", round(result["memory"]))
    print(f"\nMean gap {mean(found):.2%}, worst {max(found):.2%}.")


def algorithms() -> None:
    header(
        "preset",
        "phb",
        "hgap",
        "search, 5 s",
        "search cheaper than hgap",
        "hgap saves",
        "search saves",
        "seconds of hgap",
    )
    for preset in LARGE:
        instances = [pb.generate("pdpsi", preset, seed) for seed in range(1, 11)]
        apart, evolved = ([pb.solve(i, method=name) for i in instances] for name in ("phb", "hgap"))
        ours = [pb.solve(instance, method="search", time_limit=5) for instance in instances]
        planned = [k for k, result in enumerate(apart) if result.plan]
        savings = (
            mean(1 - r[k].objective / apart[k].objective for k in planned) for r in (evolved, ours)
        )
        row(
            f"{preset} ({len(planned)} with a phb plan)",
            *(mean(results[k].objective for k in planned) for results in (apart, evolved, ours)),
            f"{sum(a.objective < b.objective for a, b in zip(ours, evolved, strict=True))} of 10",
            *(f"{saving:.1%}" for saving in savings),
            f"{max(result.runtime for result in evolved):.1f} at most",
        )


def baseline() -> None:
    """`phb` with unit times that are scaled to give the paper's production cost."""
    header("preset", "production cost", "the paper's", "total with that", "the paper's total")
    for preset, (production, total) in PAPERS_PHB.items():
        instances = [pb.generate("pdpsi", preset, seed) for seed in range(1, 11)]
        ours = [pb.solve(instance, method="phb") for instance in instances]
        cost, making = mean(r.costs["production"] for r in ours), mean(map(_making, instances))
        factor = 1 + (production - cost) / making
        scaled = [pb.solve(_slowed(instance, factor), method="phb") for instance in instances]
        row(preset, cost, production, mean(r.objective for r in scaled), total)


def _making(instance: Any) -> float:
    unit_time = {item.id: item.unit_time for item in instance.items}
    time = sum(order.quantity * unit_time[order.item] for order in instance.orders)
    return instance.settings.production_cost * time


def _slowed(instance: Any, factor: float) -> pb.Instance:
    items = [item.to_dict() | {"unit_time": factor * item.unit_time} for item in instance.items]
    return replace(instance, items=items)


if __name__ == "__main__":
    main("pdpsi", proofs, middle, gaps, algorithms, baseline)
