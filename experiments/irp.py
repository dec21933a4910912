"""Tables 2 and 3 of Moin, Salhi and Aziz (2011)."""

from collections.abc import Iterator
from typing import Any

from planbound.experiments.measures import Sample
from planbound.experiments.studies import Form, Study, drawn
from planbound.experiments.tables import Table

PAPER = "moin"
METHODS = ("hga1", "hga2", "mhga1", "mhga2", "(P) in HiGHS")  # the last stands beside their CPLEX
# By method: the best plan's gap to their bound in %, seconds, and the deviation in % of the mean.
PUBLISHED: dict[str, tuple[list[Any], ...]] = {
    "S12T5": ([27.2, 27.1, 27.2, 27.2, 14.0], [47, 58, 49, 48], [0.81, 0.59, 0.67, 0.65]),
    "S12T10": ([34.7, 35.2, 34.7, 34.7, 18.0], [111, 57, 93, 101], [0.47, 0.99, 0.5, 0.51]),
    "S12T14": ([29.9, 31.1, 29.9, 30.2, 19.9], [120, 157, 123, 130], [0.39, 0.51, 0.27, 0.39]),
    "S20T5": ([20.6, 21.6, 21.9, 21.8, 11.0], [32, 86, 68, 133], [1.99, 1.03, 2.32, 1.99]),
    "S20T10": ([25.2, 28.6, 24.3, 26.7, 16.3], [66, 169, 126, 127], [0.91, 1.03, 1.09, 0.67]),
    "S20T14": ([28.2, 33.3, 28.7, 29.3, 22.2], [360, 237, 177, 179], [0.84, 0.92, 0.91, 0.64]),
    "S20T21": ([30.2, 34.9, 30.9, 30.9, 31.5], [256, 362, 273, 434], [0.82, 1.08, 0.65, 0.56]),
    "S50T5": ([25.0, 23.9, 23.6, 25.5, 11.5], [106, 218, 133, 126], [1.57, 0.85, 1.4, 1.14]),
    "S50T10": ([28.2, 29.0, 28.5, 25.3, 28.2], [214, 408, 269, 226], [0.81, 0.94, 0.61, 0.67]),
    "S50T14": ([29.9, 32.5, 30.0, 28.8, 38.4], [308, 304, 340, 328], [0.58, 0.87, 0.66, 0.65]),
    "S50T21": ([31.0, 33.9, 31.1, 31.0, 48.5], [497, 724, 563, 506], [0.48, 0.46, 0.44, 0.32]),
    "S98T5": ([3.2, 3.8, 3.3, 3.1, 11.1], [609, 114, 477, 477], [0.26, 0.65, 0.25, 0.32]),
    "S98T10": ([None, None, None, None, None], [1307, 215, 1040, 1072], [0.27, 0.48, 0.24, 0.21]),
    "S98T14": ([None, None, None, None, None], [1590, 311, 1298, 1300], [0.21, 0.27, 0.08, 0.35]),
}


def _published(sample: Sample, measure: int) -> float | None:
    figures = dict(zip(METHODS, PUBLISHED[sample.case.preset][measure], strict=False))
    return figures.get(sample.method)


def _tables(samples: list[Sample]) -> Iterator[Table]:
    rows = [
        sample.row("LB", "best", "gap %", "vehicles", "seconds")
        | {"paper's gap %": _published(sample, 0), "paper's seconds": _published(sample, 1)}
        for sample in samples
    ]
    note = "Beside (P) in HiGHS stands the paper's gap after an hour of CPLEX on that model."
    yield Table("moin-2", "Moin et al., Table 2: best plans", rows, note)
    rows = []
    for sample in (sample for sample in samples if len(sample.records) > 1):
        row = sample.row("runs", "mean", "sd")
        share = 100 * row["sd"] / row["mean"] if row["sd"] is not None else None
        rows.append(row | {"sd %": share, "paper's sd %": _published(sample, 2)})
    yield Table("moin-3", "Moin et al., Table 3: means and standard deviations", rows)


STUDIES = [
    Study(
        "moin-2-3",
        "the four genetic algorithms, with bounds",
        METHODS[:-1],
        Form(drawn("irp", PUBLISHED), 10, 120),
        Form(drawn("irp", ["S12T5", "S20T10", "S50T5", "S50T21", "S98T5"]), 3, 15),
        _tables,
        solvers={METHODS[-1]: {"formulation": "paper"}},
    )
]
TRAINING = drawn("irp", ["S20T10", "S50T5", "S12T14", "S50T10"])
