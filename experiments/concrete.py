"""Table 2 of Naso, Surico, Turchiano and Kaymak (2004)."""

from collections.abc import Iterator

from planbound.experiments.measures import Sample, averaged
from planbound.experiments.studies import Form, Study, drawn
from planbound.experiments.tables import Table

PAPER = "naso"
FIGURES = (
    "outsourced_jobs",
    "outsourced_volume",
    "hired_trucks",
    "overtime",
    "empty_travel",
    "loaded_travel",
    "waiting",
    "total",
)
PUBLISHED = {
    "sd-sit": (3, 28, 17, 0, 5290, 3129, 7214, 417_952),
    "sd-lit": (3, 28, 22, 0, 5119, 3129, 15_315, 587_757),
    "sw-sit": (6, 48, 21, 21, 7123, 6716, 4803, 515_856),
    "sw-lit": (3, 28, 17, 22, 7242, 6719, 10_657, 624_856),
    "ga": (0, 0, 15, 55, 5479, 5068, 4665, 325_720),
}


def _tables(samples: list[Sample]) -> Iterator[Table]:
    measured = (
        sample.row()
        | {name: sample.mean_of("figures", name) for name in FIGURES}
        | sample.row("LB", "gap %", "reduction %", "seconds")
        for sample in samples
    )
    rows = averaged(measured, source="ours")
    for method, figures in PUBLISHED.items():
        reduction = 100 * (1 - figures[-1] / PUBLISHED["sd-sit"][-1])
        published = dict(zip(FIGURES, figures, strict=True))
        rows.append({"source": "paper", "method": method, **published, "reduction %": reduction})
    note = "Ours are means over days in the shape of the case study. Reduction is from sd-sit."
    yield Table(
        "naso-2", "Naso et al., Table 2: the policies and the genetic algorithm", rows, note
    )


STUDIES = [
    Study(
        "naso-2",
        "ga against the four dispatch policies",
        tuple(PUBLISHED),
        Form(drawn("concrete", ["case"], 10), 5, 240),
        Form(drawn("concrete", ["case"], 2), 1, 50),
        _tables,
    )
]
TRAINING = drawn("concrete", ["medium"], 2) + drawn("concrete", ["case"], 2)
