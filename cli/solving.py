"""The commands `solve` and `replan`, which differ only in their first arguments."""

import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from planbound.cli import flags
from planbound.cli.methods import function_named
from planbound.instances.errors import InputError, shown
from planbound.report.fitting import width_of

log = logging.getLogger("planbound")


def solve(
    instance: flags.InstanceFile,
    method: flags.Method = "hybrid",
    heuristic: flags.Heuristic = None,
    formulation: flags.FormulationName = "strong",
    objective: flags.Objective = "weighted",
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    gap: flags.Gap = 0.0,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    start: flags.Start = None,
    parameters: flags.Parameters = None,
    singles: flags.Singles = None,
    extend: flags.Extend = None,
    out: flags.ResultFile = None,
    report: flags.Report = None,
    rounding: flags.Rounding = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Find a plan, a lower bound and the gap between them."""
    given = dict(locals())
    from planbound.hybrid.solve import solve as run_solve

    _run(run_solve, **given)


def replan(
    instance: flags.InstanceFile,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="An earlier plan; it may be partial, stale or broken.")
    ],
    now: Annotated[
        str | None, Option(metavar="T", help="A period or a time; what lies before it stays.")
    ] = None,
    method: flags.Method = "hybrid",
    heuristic: flags.Heuristic = None,
    formulation: flags.FormulationName = "strong",
    objective: flags.Objective = "weighted",
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    gap: flags.Gap = 0.0,
    seed: flags.Seed = 0,
    threads: flags.Threads = None,
    start: flags.Start = None,
    parameters: flags.Parameters = None,
    singles: flags.Singles = None,
    extend: flags.Extend = None,
    out: flags.ResultFile = None,
    report: flags.Report = None,
    rounding: flags.Rounding = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Repair and improve a plan, and hold the rows that are marked in its column keep."""
    given = dict(locals())
    from planbound.hybrid.replan import replan as run_replan

    _run(run_replan, **given)


def _run(
    solver: Callable[..., Any],
    instance: Path,
    singles: list[str] | None,
    out: Path | None,
    report: Path | None,
    rounding: str | None,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    from planbound.cli.saving import require_outputs, save
    from planbound.hybrid.options import name_of, supplier_of
    from planbound.instances.formats.json_files import json_text
    from planbound.report.terminal import announce, live_progress, result_text

    announce(not quiet)
    if options["extend"] is not None:
        options["extend"] = function_named(options["extend"], "--extend")
    data = read_aloud(instance, rounding)
    require_outputs(instance, out, report, data)
    supplier = name_of(supplier_of(options["method"], options["heuristic"]))
    options["parameters"] = _parameters(data, supplier, options["parameters"], singles or [])
    with live_progress(not quiet) as callback:
        result = solver(data, callback=callback, **options)
    try:
        is_empty = out and out.suffix.lower() == ".sol" and not result.plan
        save(result, None if is_empty else out, report)
    finally:
        print(json_text(result.to_dict()).rstrip() if as_json else result_text(result, not quiet))
    raise typer.Exit(0 if result.plan else flags.NO_PLAN_OR_BROKEN_RULE)


def read_aloud(path: Path, rounding: str | None) -> Any:
    from planbound.hybrid.inputs import read_silently, warnings_about
    from planbound.instances.summary import summary

    instance = read_silently(path, rounding)
    if log.isEnabledFor(logging.INFO):
        log.info("read %s", "\n".join(summary(instance, width_of(sys.stderr))))
    for warning in warnings_about(instance):
        log.warning("%s", warning)
    return instance


def _parameters(instance: Any, heuristic: str, file: Path | None, singles: list[str]) -> Any:
    from planbound.hybrid.parameters import given_parameters
    from planbound.hybrid.problems import problem_of

    values: dict[str, Any] = given_parameters(problem_of(instance), heuristic, file)
    for single in singles:
        name, equals, value = single.replace(" ", "").partition("=")
        if not equals:
            raise InputError(f"--set: got {shown(single)}; allowed: NAME=VALUE")
        values[name] = value
    return values
