"""`bench`: methods and seeds over a paper's suite or a user's instances, as tables."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planbound.experiments.campaign import Campaign, Status
from planbound.experiments.charts import Chart
from planbound.experiments.measures import samples_of
from planbound.experiments.runs import Case, Record, Run
from planbound.experiments.studies import BOUNDING, Form, Study, runs_of, suites
from planbound.experiments.tables import Table
from planbound.hybrid.inputs import read
from planbound.hybrid.options import Method, Options, name_of, require_whole
from planbound.hybrid.problems import PROBLEMS
from planbound.instances.base import Instance
from planbound.instances.errors import InputError, choices, shown
from planbound.instances.files import FilePath

Instances = FilePath | Instance | Iterable[FilePath | Instance]

SECONDS, QUICK_SECONDS = 10.0, 2.0  # for each run on a user's instances
PAPERS_SECONDS = 3600.0  # for an algorithm that ends by itself
MOST_SEEDS = 1000
RUN_COLUMNS = "instance method seed status objective lower_bound gap vehicles runtime key"


@dataclass(frozen=True)
class Benchmark:
    """`runs` has a dict for each run. `tables` are also in the folder, with the charts."""

    tables: list[Table]
    runs: list[Record] = field(repr=False)
    folder: Path

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables))


def bench(
    instances: Instances,
    *,
    methods: Iterable[Method] | Mapping[str, Method] = (),
    seeds: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 1,
    quick: bool = False,
    out: FilePath = "bench-results",
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    retry: bool = False,
    progress: Callable[[Status], object] | None = None,
) -> Benchmark:
    """Run every method with every seed on every instance. The same call resumes where it ended.

    Args:
        instances: the name of a suite; or instances, or their files.
        methods: names or functions. They join a suite's own. On instances, all heuristics are the
            default, and one run of "hybrid" is added for the bound unless it or "exact" is there.
        seeds: how many, from 1.
        time_limit, iterations, threads: for each run, as in `solve`.
        quick: the form of a suite that takes a few minutes.
        out: the folder for runs, tables and charts.
        workers: local processes; as many as fill the cores by default.
        scheduler: the address of a Dask scheduler, or any `concurrent.futures` executor.
        retry: do again the runs that crashed.
        progress: called after each run with `done`, `total`, `seconds_left` and its `record`.
    """
    if seeds is not None:
        require_whole("seeds", seeds, 1, MOST_SEEDS)
    own, limits = _labelled(methods), {"time_limit": time_limit, "iterations": iterations}
    limits |= {"threads": threads}
    planned = [(study, _runs(study, quick, own, seeds, limits)) for study in _studies(instances)]
    runs = list({run.key: run for _, some in planned for run in some}.values())
    records = Campaign(folder := Path(out), workers, scheduler, retry, progress).records(runs)
    by_key, outputs = {record["key"]: record for record in records}, list[Table | Chart]()
    for study, some in planned:
        outputs += study.outputs(samples_of(some, [by_key[run.key] for run in some]))
    rows = [
        {c: r[c] for c in RUN_COLUMNS.split()} | {"notes": "; ".join(r["notes"])} for r in records
    ]
    if failed := [row for row in rows if row["objective"] is None]:
        shown_columns = ("instance", "method", "seed", "status", "notes")
        outputs.append(
            Table(
                "failed", "Runs without a plan", [{c: r[c] for c in shown_columns} for r in failed]
            )
        )
    for suffix in (".csv", ".md", ".tex"):
        (folder / f"failed{suffix}").unlink(missing_ok=True)
    for output in (*outputs, Table("runs", "Every run", rows)):
        output.write(folder)
    return Benchmark([table for table in outputs if isinstance(table, Table)], records, folder)


def cases_of(instances: Instances) -> list[Case]:
    """A file is named by its stem. A name that repeats gets a number."""
    is_one = isinstance(instances, str | os.PathLike | Instance) or not isinstance(
        instances, Iterable
    )
    sources: Any = [instances] if is_one else instances
    cases: dict[str, Case] = {}
    for source in sources:
        instance = source if isinstance(source, Instance) else read(source)
        name = Path(source).stem if isinstance(source, str | os.PathLike) else instance.name
        name = (
            name if name and name not in cases else f"{name or instance.problem} ({len(cases) + 1})"
        )
        cases[name] = Case(name, instance.problem, given=instance)
    if not cases:
        raise InputError("no instances given; allowed: instances, their files, or a suite's name")
    return list(cases.values())


def _studies(instances: Instances) -> list[Study]:
    if isinstance(instances, str) and instances in suites():
        return suites()[instances]
    if isinstance(instances, str) and not os.path.exists(instances) and not Path(instances).suffix:
        raise InputError(f"no suite or file {shown(instances)}; {choices(instances, suites())}")

    def summary(samples: Sequence[Any]) -> list[Table]:
        note = "Error is over a proved optimum, RPD over UB, and reduction from the first method."
        return [Table("summary", "Summary", [sample.measures() for sample in samples], note)]

    cases = cases_of(instances)
    return [Study("", "", (), Form(cases, 1, SECONDS), Form(cases, 1, QUICK_SECONDS), summary)]


def _labelled(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    if isinstance(methods, Mapping):
        return dict(methods)
    listed = [methods] if isinstance(methods, str) or callable(methods) else list(methods)
    labelled = {name_of(method): method for method in listed}
    if len(labelled) < len(set(listed)):
        raise InputError("two methods have the same name; give a dict from names to methods")
    return labelled


def _runs(
    study: Study, quick: bool, own: dict[str, Method], count: int | None, limits: dict[str, Any]
) -> list[Run]:
    form, runs = study.quick if quick else study.full, list[Run]()
    for case in form.cases:
        problem = PROBLEMS[case.problem]
        usual = study.methods or (() if own else (*problem.algorithms, "search"))
        methods: dict[str, Method] = {name: name for name in usual} | own
        seeds = dict.fromkeys(methods, range(1, (count or form.seeds) + 1))
        is_bounded = any(method in BOUNDING for method in methods.values())
        if not is_bounded or (study.goals and "hybrid" not in methods):  # it sets the ideal point
            methods["hybrid"], seeds["hybrid"] = "hybrid", range(1, 2)
        methods |= dict.fromkeys(study.solvers, "exact")
        seeds |= dict.fromkeys(study.solvers, range(1, 2))
        options = {}
        for label, method in methods.items():
            ends = bool(study.name) and method in problem.algorithms
            unlimited = limits["time_limit"] is None and limits["iterations"] is None
            default = {"time_limit": PAPERS_SECONDS if ends else form.time_limit}
            chosen: dict[str, Any] = limits | (default if unlimited else {})
            options[label] = {**chosen, **study.solvers.get(label, {})}
            Options(method, None, "strong", gap=0.0, seed=0, **chosen).validate(problem)
        runs += runs_of(case, methods, seeds, options, study.goals)
    return runs
