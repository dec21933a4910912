"""The concrete tables of docs/benchmarks.md."""

from statistics import mean

from measure import header, main, measured, row

import planbound as pb


def full_days() -> list[pb.Instance]:
    return [pb.generate("concrete", "case", seed) for seed in range(1, 6)]


def rush() -> None:
    proofs("rush25")


def proofs(preset: str = "small25") -> None:
    header("seed", "status", "gap", "seconds")
    for seed in range(1, 11):
        result = measured(pb.generate("concrete", preset, seed), time_limit=60)
        row(seed, result["status"], f"{result['gap']:.2%}", result["wall"])


def gaps() -> None:
    header("day", "plan", "lower bound", "gap", "hired trucks", "peak MB")
    found = []
    for day in full_days():
        result = measured(day, time_limit=60)
        found.append(result["gap"])
        costs = result["objective"], result["lower_bound"], f"{result['gap']:.2%}"
        row(day.name, *costs, result["figures"]["hired_trucks"], round(result["memory"]))
    print(f"\nMean gap {mean(found):.2%}.")


def algorithms() -> None:
    policies = ("sd-sit", "sd-lit", "sw-sit", "sw-lit")
    header("day", *policies, "ga", "seconds of ga", "search, 30 s", "below ga", "below sd-sit")
    for day in full_days():
        *others, ga = (pb.solve(day, method=name) for name in (*policies, "ga"))
        ours = pb.solve(day, method="search", time_limit=30).objective
        savings = (f"{1 - ours / other.objective:.1%}" for other in (ga, others[0]))
        row(day.name, *(r.objective for r in (*others, ga)), ga.runtime, ours, *savings)


if __name__ == "__main__":
    main("concrete", proofs, rush, gaps, algorithms)
