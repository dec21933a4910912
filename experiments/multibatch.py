"""Tables 2 to 6 of Beheshtinia, Ahmadi and Fathi (2021)."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from planbound.experiments.charts import Chart, Panel
from planbound.experiments.measures import Sample, averaged
from planbound.experiments.studies import Form, Study, drawn
from planbound.experiments.tables import Table
from planbound.instances.groups import grouped

PAPER = "beheshtinia"
FACTORS = {"orders": "o", "fleet": "f", "times": "t", "capacity": "c"}
# By the weight of time: the table, and its mean costs of sga and dga.
WEIGHTS = {50: (2, 3234.2, 3482.4), 20: (3, 2667.1, 2849.4), 80: (4, 3778.8, 4108.9)}
SMALL = [
    "o6s2v2",
    "o6s3v2",
    "o6s2v3",
    "o7s2v2",
    "o7s2v1",
    "o7s1v2",
    "o7s3v2",
    "o7s2v3",
    "o7s3v3",
    "o7s4v4",
]
SENSITIVITY = {  # the preset, and the paper's mean cost of sga at each level
    "orders": ("o{}s10v10", {10: 653.7, 30: 1747.0, 50: 3172.9, 70: 4973.1, 90: 7553.6}),
    "suppliers": ("o50s{}v10", {1: 6188.5, 5: 4022.5, 10: 3016.9, 15: 2564.4, 20: 2307.9}),
    "vehicles": ("o50s10v{}", {1: 5921.7, 5: 4145.2, 10: 3108.9, 15: 2487.1, 20: 2437.4}),
}
SIZES = list(dict.fromkeys(name.format(n) for name, levels in SENSITIVITY.values() for n in levels))


def _combinations(quick: bool) -> list[str]:
    """The quick form is a Latin square of the first three factors."""
    return [
        f"o{orders}-f{f + 1}-t{t + 1}-c{c + 1}-w{weight}"
        for weight, (o, orders), f, t, c in product(
            WEIGHTS, enumerate((10, 50, 100)), range(3), range(3), range(2)
        )
        if not quick or (t == (o + f) % 3 and c == (o + f) % 2)
    ]


def _level(sample: Sample, letter: str) -> int:
    return int(re.findall(rf"\b{letter}(\d+)", sample.case.preset)[0])


def _comparison(samples: list[Sample]) -> Iterator[Table]:
    measures = ("mean", "LB", "gap %", "reduction %", "seconds")
    for weight, own in grouped(samples, lambda sample: _level(sample, "w")).items():
        rows = []
        for factor, letter in FACTORS.items():
            for level in sorted({_level(sample, letter) for sample in own}):
                there = (sample.row(*measures) for sample in own if _level(sample, letter) == level)
                rows += averaged(there, factor=factor, level=level)
        rows += averaged((sample.row(*measures) for sample in own), factor="all", level=None)
        number, social, single = WEIGHTS[weight]
        title = f"Beheshtinia et al., Table {number}: time weighs {weight / 100}"
        note = (
            f"Reduction is from dga. In the paper, sga has {social:,} in all, and dga {single:,}."
        )
        yield Table(f"beheshtinia-{number}", title, rows, note)


def _optima(samples: list[Sample]) -> Iterator[Table]:
    rows = [sample.row("best", "LB", "error %", "seconds") for sample in samples]
    note = "In the paper, sga finds 6 of the 10 optima, and a proof takes 35 to 3,537 s."
    rows += averaged(rows, instance="mean")
    yield Table("beheshtinia-5", "Beheshtinia et al., Table 5: against the optimum", rows, note)


def _sensitivity(samples: list[Sample]) -> Iterator[Table | Chart]:
    by_preset, rows, panels = grouped(samples, lambda sample: sample.case.preset), [], []
    for factor, (name, published) in SENSITIVITY.items():
        lines: dict[str, Any] = {}
        for level, cost in published.items():
            measured = (s.row("mean", "LB", "gap %") for s in by_preset[name.format(level)])
            for row in averaged(measured, factor=factor, level=level):
                rows.append(row | {"paper": cost if row["method"] == "sga" else None})
                lines.setdefault(row["method"], {})[level] = row["mean"]
                lines.setdefault("lower bound", {})[level] = row["LB"]
        panels.append(Panel(factor, "mean cost", lines | {"paper's sga": published}))
    yield Table("beheshtinia-6", "Beheshtinia et al., Table 6: sensitivity", rows)
    yield Chart("beheshtinia-6", panels)


STUDIES = [
    Study(
        "beheshtinia-2-4",
        "sga against dga, under three weightings",
        ("dga", "sga"),
        Form(drawn("multibatch", _combinations(False)), 1, 60),
        Form(drawn("multibatch", _combinations(True)), 1, 4),
        _comparison,
    ),
    Study(
        "beheshtinia-5",
        "sga against the optimum",
        ("sga",),
        Form(drawn("multibatch", SMALL), 10, 120),
        Form(drawn("multibatch", SMALL), 1, 20),
        _optima,
    ),
    Study(
        "beheshtinia-6",
        "cost by orders, suppliers and vehicles",
        ("sga",),
        Form(drawn("multibatch", SIZES, 20), 1, 30),
        Form(drawn("multibatch", SIZES), 1, 5),
        _sensitivity,
    ),
]
TRAINING = drawn("multibatch", ["o50-f1-t2-c1", "o50-f3-t1-c2", "o100-f2-t2-c1", "o30s10v10"])
