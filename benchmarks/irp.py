"""The irp tables of docs/benchmarks.md."""

from statistics import mean

from measure import header, main, measured, row

import planbound as pb

SEED = 1
PAPERS = [name for name in pb.presets("irp") if name.startswith("S")]
ALGORITHMS = ("hga1", "hga2", "mhga1", "mhga2")


def gaps() -> None:
    header("preset", "plan", "lower bound", "gap", "seconds", "peak MB")
    found = []
    for preset in PAPERS:
        result = measured(pb.generate("irp", preset, SEED), time_limit=60)
        found.append(result["gap"])
        costs = result["objective"], result["lower_bound"]
        row(preset, *costs, f"{result['gap']:.2%}", result["wall"], round(result["memory"]))
    print(f"\nMean gap {mean(found):.2%}, worst {max(found):.2%}.")


def algorithms() -> None:
    header("preset", *ALGORITHMS, "search, 5 s", "saving", "seconds of hga1")
    for preset in PAPERS:
        instance = pb.generate("irp", preset, SEED)
        results = [measured(instance, method=name) for name in ALGORITHMS]
        costs = [result["objective"] for result in results]
        ours = measured(instance, method="search", time_limit=5)["objective"]
        row(preset, *costs, ours, f"{1 - ours / min(costs):.1%}", results[0]["runtime"])


if __name__ == "__main__":
    main("irp", gaps, algorithms)
