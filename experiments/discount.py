"""Tables 5 to 8 of Kazemi, Kangi and Amiri."""

from collections.abc import Iterator
from itertools import product

from planbound.experiments.charts import Chart, Panel
from planbound.experiments.measures import Sample, anova
from planbound.experiments.studies import Form, Study, drawn
from planbound.experiments.tables import Table
from planbound.instances.groups import grouped

PAPER = "kazemi"
GOALS = ("lp1", "desirability")
NUMBERS = {"ga": 5, "pso": 6}
SECONDS = {"ga": "95 s at size 1, 1,142 s at 10 and 8,296 s at 20", "pso": "59, 912 and 7,808 s"}
P_VALUES = {"lp1": (7, 0.002, 0.677), "desirability": (8, 0.279, 0.611)}  # of value, and of time


def _results(method: str, samples: list[Sample]) -> Table:
    rows = [
        {"instance": sample.case.name, "goal": sample.objective}
        | {name: sample.mean_of("objectives", name) for name in ("delivery_time", "transport")}
        | sample.row("mean", "LB", "seconds")
        for sample in samples
    ]
    number, note = (
        NUMBERS.get(method),
        "Less is better: the goal desirability is 1 less the paper's.",
    )
    if not number:
        name = "".join(letter for letter in method if letter.isalnum())
        return Table(f"kazemi-{name}", "Kazemi et al., as Tables 5 and 6", rows, note)
    title = f"Kazemi et al., Table {number}: {method}"
    return Table(f"kazemi-{number}", title, rows, f"{note} The paper's takes {SECONDS[method]}.")


def _variance(goal: str, samples: list[Sample]) -> Table:
    rows, (number, *published) = [], P_VALUES[goal]
    compared = grouped((s for s in samples if s.method != "hybrid" and s.costs), lambda s: s.method)
    for measure, p in zip(("objective", "runtime"), published, strict=True):
        groups = [[s.mean_of(measure) or 0.0 for s in own] for own in compared.values()]
        lines = anova(groups) if groups else []
        rows += [{"of": measure, **line, "paper's p": p if "F" in line else None} for line in lines]
    title = f"Kazemi et al., Table {number}: one-way ANOVA under {goal}"
    return Table(f"kazemi-{number}", title, rows, "It compares all methods but hybrid.")


def _outputs(samples: list[Sample]) -> Iterator[Table | Chart]:
    by_method = grouped(samples, lambda sample: sample.method)
    yield from (_results(method, own) for method, own in by_method.items())
    yield from (
        _variance(goal, own) for goal, own in grouped(samples, lambda s: s.objective).items()
    )
    panels = []
    for goal, measure in (*product(GOALS, ["objective"]), (GOALS[0], "runtime")):
        lines: dict[str, dict[float, float | None]] = {
            method: {int(s.case.preset[4:]): s.mean_of(measure) for s in own if s.objective == goal}
            for method, own in by_method.items()
        }
        panels.append(Panel("size", goal if measure == "objective" else "seconds", lines))
    yield Chart("kazemi-fig8-9", panels)


STUDIES = [
    Study(
        "kazemi-5-8",
        "ga against pso under two goals, with the ANOVA",
        ("ga", "pso"),
        Form(drawn("discount", [f"size{k}" for k in range(1, 21)]), 2, 900),
        Form(drawn("discount", [f"size{k}" for k in range(1, 7)]), 2, 16),
        _outputs,
        GOALS,
    )
]
# The 48 problems of section 4.5, which does not give their products, periods or tiers.
TRAINING = drawn(
    "discount",
    [
        f"m{m}d{d}c{c}l{k}p2t2h2"
        for m, d, k, c in product((14, 10, 7), (8, 4), (5, 3), (30, 25, 20, 15))
    ],
)
