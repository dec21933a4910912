"""The commands `bench`, `tune` and `sweep`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from planbound.cli import flags
from planbound.cli.methods import method_named
from planbound.cli.solving import read_aloud
from planbound.instances.errors import InputError, require_choice
from planbound.report.fitting import fitted, width_of

INTERRUPTED = 130

Seeds = Annotated[int | None, Option(metavar="N", help="Runs of each method on each instance.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds for each run.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Rounds or generations of each run.")]
Threads = Annotated[int, Option(metavar="N", help="Cores for each run.")]
Quick = Annotated[bool, Option("--quick", help="The form that takes a few minutes.")]
Out = Annotated[Path, Option(metavar="FOLDER", help="For runs, tables and charts. Runs resume.")]
Workers = Annotated[int | None, Option(metavar="N", help="Local processes; all cores by default.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Retry = Annotated[bool, Option("--retry", help="Do again the runs that crashed.")]
Format = Annotated[str, Option("--format", metavar="NAME", help="text, csv, markdown or latex.")]
Quiet = Annotated[bool, Option("--quiet", help="No progress.")]


def bench(
    what: Annotated[
        list[str] | None,
        Argument(metavar="[SUITE | FILES...]", help="Leave out to list the suites."),
    ] = None,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="With commas or repeated; yours as FILE.py:NAME."),
    ] = None,
    seeds: Seeds = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    threads: Threads = 1,
    quick: Quick = False,
    out: Out = Path("bench-results"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    style: Format = "text",
    quiet: Quiet = False,
) -> None:
    """Compare methods on a paper's suite or on your files, with bounds."""
    from planbound.experiments.bench import bench as run_bench
    from planbound.experiments.studies import suites

    if not what:
        for name, studies in suites().items():
            alone = name == studies[0].name
            about = studies[0].about if alone else " + ".join(study.name for study in studies)
            print(fitted(f"{name:<17}{about}"))
        return
    names = [name.strip() for listed in method or () for name in listed.split(",")]
    with _running(style, quiet) as (progress, show):
        found = run_bench(
            what[0] if len(what) == 1 else what,
            methods=[method_named(name, is_sent=bool(scheduler)) for name in names],
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            quick=quick,
            out=out,
            workers=workers,
            scheduler=scheduler,
            retry=retry,
            progress=progress,
        )
    show(found.tables)


def tune(
    problem: Annotated[str, Argument(metavar="PROBLEM", help="For example discount.")],
    method: Annotated[str, Argument(metavar="METHOD", help="search, or a paper's algorithm.")],
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILES...]", help="Instances; drawn ones by default.")
    ] = None,
    array: Annotated[str | None, Option(metavar="NAME", help="L9 or L27.")] = None,
    seeds: Seeds = 1,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    quick: Quick = False,
    out: Out = Path("tune-results"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    style: Format = "text",
    quiet: Quiet = False,
) -> None:
    """Find a heuristic's best parameters by Taguchi's method."""
    from planbound.experiments.tuning import tune as run_tune

    with _running(style, quiet) as (progress, show):
        found = run_tune(
            problem,
            method,
            files or None,
            array=array,
            seeds=1 if seeds is None else seeds,
            time_limit=time_limit,
            iterations=iterations,
            quick=quick,
            out=out,
            workers=workers,
            scheduler=scheduler,
            retry=retry,
            progress=progress,
        )
    show(found.tables)
    advice = f"Use them with: solve --method {method} --parameters {found.file}"
    print(fitted(advice, sys.stderr), file=sys.stderr)


def sweep(
    instance: flags.InstanceFile,
    vary: Annotated[
        list[str],
        Option(
            metavar="NAME=V1,V2,...",
            help="A setting; TABLE.COLUMN for factors on it; or TABLE.COLUMN[ID] for one cell.",
        ),
    ],
    plan: Annotated[Path | None, Option(metavar="FILE", help="Checked at each value.")] = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: flags.Seed = 0,
    threads: Threads = 1,
    out: Out = Path("sweep-results"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    rounding: flags.Rounding = None,
    style: Format = "text",
    quiet: Quiet = False,
) -> None:
    """Find plan and bound for each of several values, and say which differences are proved."""
    from planbound.experiments.sweep import sweep as run_sweep

    if len(vary) > 1:
        raise InputError(f"--vary is given {len(vary)} times; allowed: once")
    with _running(style, quiet) as (progress, show):
        found = run_sweep(
            read_aloud(instance, rounding),
            vary[0],
            plan=plan,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            out=out,
            workers=workers,
            scheduler=scheduler,
            retry=retry,
            progress=progress,
        )
    show(found.tables)


@contextmanager
def _running(style: str, quiet: bool) -> Iterator[tuple[Any, Callable[[Any], None]]]:
    """The progress callback, and how to print tables."""
    from planbound.experiments.tables import FORMATS
    from planbound.report.terminal import announce, live_runs

    require_choice("format", style, FORMATS)
    announce(not quiet)
    as_text = (lambda table: table.text(width_of())) if style == "text" else FORMATS[style]
    try:
        with live_runs(not quiet) as progress:
            yield progress, lambda tables: print("\n\n".join(map(as_text, tables)))
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are saved; the same command resumes.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
