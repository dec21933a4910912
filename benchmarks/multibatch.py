"""The multibatch tables of docs/benchmarks.md."""

from statistics import mean, median

from measure import header, main, measured, row

import planbound as pb

SEED = 1


def presets_of(table: str) -> list[str]:
    return [name for name, words in pb.presets("multibatch").items() if words.startswith(table)]


def proofs() -> None:
    header("preset", "status", "cost", "seconds", "search, 1 s", "sga")
    seconds = []
    for preset in presets_of("Table 5"):
        instance = pb.generate("multibatch", preset, SEED)
        result = measured(instance, time_limit=60)
        seconds.append(result["wall"])
        others = pb.solve(instance, method="search", time_limit=1), pb.solve(instance, method="sga")
        excess = (
            f"{round(other.objective / result['objective'] - 1, 6) + 0:+.2%}" for other in others
        )
        row(preset, result["status"], result["objective"], result["wall"], *excess)
    print(f"\nMedian {median(seconds):.1f} s, longest {max(seconds):.1f} s.")


def exact() -> None:
    header("preset", "status", "seconds", "bound from")
    for problem, preset in [*(("multibatch", p) for p in presets_of("Table 5")), ("irp", "S12T5")]:
        result = measured(pb.generate(problem, preset, SEED), method="exact", time_limit=120)
        row(preset, result["status"], result["wall"], result["bound_source"])


def gaps() -> None:
    header("orders", "mean gap", "worst gap", "proved optimal", "peak MB")
    for orders in (10, 50, 100):
        names = [name for name in presets_of("Table 1") if name.startswith(f"o{orders}-")]
        results = [measured(pb.generate("multibatch", name, SEED), time_limit=30) for name in names]
        found = [result["gap"] for result in results]
        row(
            orders,
            f"{mean(found):.2%}",
            f"{max(found):.2%} (`{names[found.index(max(found))]}`)",
            f"{sum(result['status'] == 'optimal' for result in results)} of {len(names)}",
            round(max(result["memory"] for result in results)),
        )


def algorithms() -> None:
    header("orders", "sga", "dga", "search, 5 s", "search no dearer than sga", "seconds of sga")
    for orders in (10, 50, 100):
        names = [name for name in presets_of("Table 1") if name.startswith(f"o{orders}-")]
        instances = [pb.generate("multibatch", name, SEED) for name in names]
        social, single = ([pb.solve(i, method=name) for i in instances] for name in ("sga", "dga"))
        ours = [pb.solve(instance, method="search", time_limit=5) for instance in instances]
        wins = sum(a.objective <= b.objective + 1e-6 for a, b in zip(ours, social, strict=True))
        means = (mean(result.objective for result in results) for results in (social, single, ours))
        longest = max(result.runtime for result in social)
        row(orders, *means, f"{wins} of {len(names)}", f"{longest:.1f} at most")


if __name__ == "__main__":
    main("multibatch", proofs, exact, gaps, algorithms, provers=("hybrid",))
