"""Tables 3 to 6 and Fig. 3 of Park and Hong (2009)."""

from collections.abc import Iterator
from typing import Any

from planbound.experiments.charts import Chart, Panel
from planbound.experiments.measures import Sample, averaged
from planbound.experiments.studies import Form, Study, drawn
from planbound.experiments.tables import Table
from planbound.instances.groups import grouped

PAPER = "park-hong"
SMALL = ["type1-n15", "type1-n18", "type1-n21", "type2-n8", "type2-n10", "type2-n12"]
LARGE = ["type1-n100", "type2-n100"]
USUAL_CUSTOMERS, USUAL_CAPACITY = 100, 500
NOTES = {
    3: "In the paper, hgap errs by 0.15% in 243 to 573 s, and a proof takes 508 to 10,791 s.",
    4: "In the paper, hgap errs by 0.21% in 395 to 585 s, and a proof takes 9,010 to 27,443 s.",
    5: "In the paper, hgap costs 3,086.4 and phb 3,671.4: a reduction of 15.8%, in 457 s.",
    6: "In the paper, hgap costs 3,300.6 and phb 4,303.0: a reduction of 23.3%, in 1,517 s.",
}


def _by_type(samples: list[Sample], first: int, *measures: str) -> Iterator[Table]:
    for number, own in grouped(
        samples, lambda s: first + s.case.preset.startswith("type2")
    ).items():
        rows = [
            sample.row()
            | {
                part: sample.mean_of("costs", part)
                for part in ("production", "travel", "delay", "vehicles")
            }
            | sample.row("mean", "LB", *measures, "seconds")
            for sample in own
        ]
        title = f"Park and Hong, Table {number}: type {'I' * (1 + number - first)}"
        rows += averaged(rows, instance="mean")
        yield Table(f"park-hong-{number}", title, rows, NOTES[number])


def _sized(customers: list[int], capacities: list[int]) -> list[str]:
    pairs = [(n, USUAL_CAPACITY) for n in customers] + [(USUAL_CUSTOMERS, q) for q in capacities]
    return [f"type2-n{n}-q{q}" for n, q in sorted(set(pairs))]


def _sensitivity(samples: list[Sample]) -> Iterator[Table | Chart]:
    rows: list[dict[str, Any]] = []
    for preset, own in grouped(samples, lambda sample: sample.case.preset).items():
        customers, capacity = (int(part[1:]) for part in preset.split("-")[1:])
        measured = (sample.row("mean", "gap %", "reduction %", "seconds") for sample in own)
        rows += averaged(measured, customers=customers, capacity=capacity)
    note = (
        "In the paper, the reduction rises with the customers, and is least at a capacity of 600."
    )
    yield Table("park-hong-fig3", "Park and Hong, Fig. 3: sensitivity", rows, note)
    methods = grouped((row for row in rows if row["method"] != "phb"), lambda row: row["method"])
    fixed = {"customers": ("capacity", USUAL_CAPACITY), "capacity": ("customers", USUAL_CUSTOMERS)}
    panels = [
        Panel(
            x, y, {m: {r[x]: r[y] for r in own if r[other] == usual} for m, own in methods.items()}
        )
        for y in ("reduction %", "seconds")
        for x, (other, usual) in fixed.items()
    ]
    yield Chart("park-hong-fig3", panels, columns=2)


STUDIES = [
    Study(
        "park-hong-3-4",
        "hgap against the optimum",
        ("hgap",),
        Form(drawn("pdpsi", SMALL, 3), 1, 120),
        Form(drawn("pdpsi", SMALL), 1, 30),
        lambda samples: _by_type(samples, 3, "error %"),
    ),
    Study(
        "park-hong-5-6",
        "hgap against phb, at 100 customers",
        ("phb", "hgap"),
        Form(drawn("pdpsi", LARGE, 10), 1, 120),
        Form(drawn("pdpsi", LARGE, 2), 1, 12),
        lambda samples: _by_type(samples, 5, "gap %", "reduction %"),
    ),
    Study(
        "park-hong-fig3",
        "the reduction by customers and capacity",
        ("phb", "hgap"),
        Form(drawn("pdpsi", _sized([50, 75, 100, 125, 150], [300, 400, 600, 700, 800]), 5), 1, 60),
        Form(drawn("pdpsi", _sized([25, 50, 100], [400, 700])), 1, 8),
        _sensitivity,
    ),
]
TRAINING = drawn("pdpsi", ["example"], 2) + drawn("pdpsi", LARGE)
