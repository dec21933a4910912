"""The papers' measures, over the seeds of one method on one instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy import stats

from planbound.experiments.runs import Case, Record, Run
from planbound.hybrid.result import GOAL_NOISE, OPTIMAL_GAP, is_above, relative_gap
from planbound.instances.groups import grouped

Number = float | None


def mean(values: Iterable[Number]) -> Number:
    """Of those that exist."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def percent_above(value: Number, base: Number) -> Number:
    if value is None or base is None:
        return None
    if abs(value - base) <= 1e-9 * abs(base):
        return 0.0
    return 100 * (value - base) / base if base > 0 else None


@dataclass(frozen=True)
class Sample:
    """`peers` are the records of all methods on its instance, under the same objective."""

    case: Case
    method: str
    records: list[Record]
    peers: list[Record]

    @property
    def objective(self) -> str:
        return self.records[0]["objective_name"]

    @property
    def costs(self) -> list[float]:
        return [r["objective"] for r in self.records if r["objective"] is not None]

    def mean_of(self, *path: str) -> Number:
        """Of a field of the records, such as ("costs", "delay")."""
        values: list[Any] = self.records
        for name in path:
            values = [(value or {}).get(name) for value in values]
        return mean(values)

    def reduction(self, baseline: str) -> Number:
        """(baseline - cost) / baseline, of the means."""
        base = mean(r["objective"] for r in self.peers if r["method"] == baseline)
        above = percent_above(mean(self.costs), base)
        return None if above is None else 0 - above

    def measures(self) -> dict[str, Any]:
        """LB and UB are the best of all methods. A bound above a plan is left out, as a fault."""
        upper = min(
            (r["objective"] for r in self.peers if r["objective"] is not None), default=None
        )
        bounds = [r["lower_bound"] for r in self.peers if r["lower_bound"] is not None]
        noise = GOAL_NOISE if self.records[0].get("goal") else 0.0
        sound = [b for b in bounds if upper is None or not is_above(b, upper, noise)]
        lower, costs = max(sound, default=None), self.costs
        best = min(self.records, key=lambda r: np.inf if r["objective"] is None else r["objective"])
        gap, closed = relative_gap(best["objective"], lower), relative_gap(upper, lower)
        proved = closed is not None and closed <= OPTIMAL_GAP
        failures = grouped(
            (r for r in self.records if r["objective"] is None), lambda r: r["status"]
        )
        notes = [f"{len(failed)} {status}" for status, failed in failures.items()]
        return {
            "instance": self.case.name,
            "method": self.method,
            "runs": len(self.records),
            "LB": lower,
            "UB": upper,
            "best": best["objective"],
            "gap %": None if gap is None else 100 * gap,
            "mean": mean(costs),
            "sd": stdev(costs) if len(costs) > 1 else None,
            "vehicles": best["vehicles"],
            "error %": percent_above(mean(costs), upper) if proved else None,
            "reduction %": self.reduction(self.peers[0]["method"]),
            "RPD %": percent_above(mean(costs), upper),
            "seconds": self.mean_of("runtime"),
            "failed": ", ".join(notes + ["fault: a bound above UB"] * (sound != bounds)),
        }

    def row(self, *names: str) -> dict[str, Any]:
        measures = self.measures()
        return {name: measures[name] for name in ("instance", "method", *names)}


def samples_of(runs: Sequence[Run], records: Sequence[Record]) -> list[Sample]:
    pairs = zip(runs, records, strict=True)
    samples = []
    for (case, _), found in grouped(pairs, lambda p: (p[0].case, p[1]["objective_name"])).items():
        peers = [record for _, record in found]
        by_method = grouped(peers, lambda record: record["method"])
        samples += [Sample(case, method, own, peers) for method, own in by_method.items()]
    return samples


def averaged(rows: Iterable[dict[str, Any]], **labels: Any) -> list[dict[str, Any]]:
    """For each method, a row with the means of its numbers."""
    return [
        labels
        | {"method": method}
        | {
            name: mean(row[name] for row in own)
            for name in own[0]
            if not any(isinstance(row[name], str) for row in own) and name not in labels
        }
        for method, own in grouped(rows, lambda row: row["method"]).items()
    ]


def anova(groups: Sequence[Sequence[float]]) -> list[dict[str, Any]]:
    """One-way. F and p are empty where nothing varies within the groups."""
    values = np.concatenate([np.array(group, float) for group in groups])
    total = float(((values - values.mean()) ** 2).sum())
    within = float(sum(len(group) * np.var(group) for group in groups))
    squares, freedom = (
        (max(total - within, 0), within),
        (len(groups) - 1, len(values) - len(groups)),
    )
    test = stats.f_oneway(*groups) if within and min(freedom) else None
    factor, error = (
        {"source": source, "DF": df, "SS": ss, "MS": ss / df if df else None}
        for source, df, ss in zip(("factor", "error"), freedom, squares, strict=True)
    )
    tested = {"F": test and float(test.statistic), "p": test and float(test.pvalue)}
    return [factor | tested, error, {"source": "total", "DF": sum(freedom), "SS": total}]
