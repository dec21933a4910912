"""The discount tables of docs/benchmarks.md."""

from measure import header, main, measured, row

import planbound as pb

SEED = 1


def _solved(family: str, numbers: range, **options: object) -> None:
    header("preset", "status", "gap", "seconds of solve", "seconds with reading", "peak MB")
    for preset in (f"{family}{number}" for number in numbers):
        result = measured(pb.generate("discount", preset, SEED), **options)
        times = result["runtime"], result["wall"]
        row(preset, result["status"], f"{result['gap']:.4%}", *times, round(result["memory"]))


def proofs() -> None:
    _solved("size", range(1, 11), time_limit=60)


def gaps() -> None:
    _solved("size", range(11, 21), time_limit=600, gap=0.001)


def tight() -> None:
    _solved("tight", range(1, 7), time_limit=60)


def algorithms() -> None:
    header("preset", "ga", "pso", "search, 5 s")
    for preset in ("size1", "size5", "size10", "tight6"):
        instance = pb.generate("discount", preset, SEED)
        optimum = pb.solve(instance).lower_bound
        results = [pb.solve(instance, method=name) for name in ("ga", "pso")]
        results.append(pb.solve(instance, method="search", time_limit=5))
        row(preset, *(f"{r.objective / optimum - 1:+.3%} in {r.runtime:.1f} s" for r in results))


def goals() -> None:
    header("objective", "size1", "size5")
    for name in ("lp1", "lp2", "lpinf", "desirability"):
        instances = (pb.generate("discount", preset, SEED) for preset in ("size1", "size5"))
        results = [pb.solve(instance, objective=name, time_limit=30) for instance in instances]
        row(name, *(f"{r.objective:.6f}, gap {r.gap:.3%}, {r.runtime:.0f} s" for r in results))


if __name__ == "__main__":
    main("discount", proofs, gaps, tight, algorithms, goals)
