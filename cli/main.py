"""The `planbound` command. Work is imported inside each command, so that --help is quick."""

import logging
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from planbound.cli import experiments
from planbound.hybrid.interrupts import treat_endings_as_ctrl_c
from planbound.instances.errors import InputError, shown

log = logging.getLogger("planbound")

NO_PLAN_OR_BROKEN_RULE, BAD_INPUT = 1, 2

app = typer.Typer(
    help="Plan production and distribution: a checked plan with a proven lower bound.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

InstanceFile = Annotated[
    Path, Argument(metavar="INSTANCE", help="JSON, a workbook, a folder of CSV files, or .vrp.")
]
FormulationName = Annotated[str, Option(metavar="NAME", help="strong or paper.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Threads = Annotated[int | None, Option(metavar="N", help="Cores to use; 2 by default.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Save a page with pictures.")]
Rounding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of distances from coordinates: none, nearest or dimacs."),
]
OUT_FORMATS = ".json, .xlsx, or no suffix for a folder of CSV files."


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("planbound", version("planbound"))
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    instance: InstanceFile,
    method: Annotated[
        str, Option(metavar="NAME", help="hybrid, exact, search, or a paper's algorithm.")
    ] = "hybrid",
    heuristic: Annotated[
        str | None, Option(metavar="NAME", help="In hybrid, the one algorithm that gives the plan.")
    ] = None,
    formulation: FormulationName = "strong",
    objective: Annotated[
        str, Option(metavar="NAME", help="weighted, lp1, lp2, lpinf or desirability.")
    ] = "weighted",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds in all; 60 unless --iterations is given.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Rounds of search, generations, or nodes of exact.")
    ] = None,
    gap: Annotated[float, Option(metavar="G", help="Stop at this gap; 0.01 is 1%.")] = 0.0,
    seed: Seed = 0,
    threads: Threads = None,
    start: Annotated[
        Path | None, Option(metavar="PLAN", help="A plan to start from; the result is no worse.")
    ] = None,
    parameters: Annotated[
        Path | None, Option(metavar="FILE", help="The heuristic's parameters, from tune.")
    ] = None,
    singles: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="One parameter; may be repeated."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help=f"Save the result: .sol, {OUT_FORMATS}")
    ] = None,
    report: Report = None,
    rounding: Rounding = None,
    as_json: Annotated[bool, Option("--json", help="Print the result file instead.")] = False,
    quiet: Annotated[bool, Option("--quiet", help="No progress, and only the summary.")] = False,
) -> None:
    """Find a plan, a lower bound and the gap between them."""
    from planbound.cli.saving import require_outputs, save
    from planbound.hybrid.options import name_of, supplier_of
    from planbound.hybrid.solve import solve as run_solve
    from planbound.instances.formats.json_files import json_text
    from planbound.report.terminal import announce, live_progress, plan_overview

    announce(not quiet)
    data = _read_aloud(instance, rounding)
    require_outputs(instance, out, report, data)
    supplier = name_of(supplier_of(method, heuristic))
    with live_progress(not quiet) as callback:
        result = run_solve(
            data,
            method=method,
            heuristic=heuristic,
            formulation=formulation,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            threads=threads,
            start=start,
            callback=callback,
            objective=objective,
            parameters=_parameters(data, supplier, parameters, singles or []),
        )
    try:
        is_empty = out and out.suffix.lower() == ".sol" and not result.plan
        save(result, None if is_empty else out, report)
    finally:
        if as_json:
            print(json_text(result.to_dict()), end="")
        else:
            overview = "" if quiet or not result.plan else plan_overview(result)
            print(f"{overview}\n\n{result}" if overview else result)
    raise typer.Exit(0 if result.plan else NO_PLAN_OR_BROKEN_RULE)


@app.command()
def frontier(
    instance: InstanceFile,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds in all.")] = 60,
    seed: Seed = 0,
    threads: Threads = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help=f"Save the plans: {OUT_FORMATS}")
    ] = None,
    report: Report = None,
    rounding: Rounding = None,
    as_json: Annotated[bool, Option("--json", help="Print the frontier file instead.")] = False,
) -> None:
    """List the plans that no other beats in both objectives."""
    from planbound.cli.saving import require_outputs, save
    from planbound.hybrid.frontier import frontier as run_frontier
    from planbound.instances.formats.json_files import json_text

    data = _read_aloud(instance, rounding)
    require_outputs(instance, out, report, data, as_routes=False)
    found = run_frontier(data, time_limit=time_limit, seed=seed, threads=threads)
    try:
        save(found, out, report)
    finally:
        print(json_text(found.to_dict()).rstrip() if as_json else found)
    raise typer.Exit(0 if found.points else NO_PLAN_OR_BROKEN_RULE)


@app.command()
def check(
    instance: InstanceFile,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help="A plan or result file.")] = None,
    rounding: Rounding = None,
    as_json: Annotated[bool, Option("--json", help="Print the verdict as JSON.")] = False,
) -> None:
    """Price a plan, and list every rule that it breaks. Without one, say how the instance reads."""
    from planbound.hybrid import checking, inputs
    from planbound.instances.formats.json_files import json_text
    from planbound.instances.summary import summary

    if plan is None:
        data = inputs.read_silently(instance, rounding)
        described = {"read": summary(data), "notes": inputs.warnings_about(data)}
        print(
            json_text(described).rstrip() if as_json else "\n".join(described["read"]), flush=True
        )
        for warning in inputs.warnings_about(data):
            log.warning("%s", warning)
        return
    verdict = checking.check(inputs.read(instance, rounding=rounding), plan)
    print(json_text(verdict.to_dict()).rstrip() if as_json else verdict)
    raise typer.Exit(0 if verdict.valid else NO_PLAN_OR_BROKEN_RULE)


@app.command()
def generate(
    problem: Annotated[str, Argument(metavar="PROBLEM", help="For example irp.")],
    preset: Annotated[
        str | None, Argument(metavar="[PRESET]", help="Leave out to list the presets.")
    ] = None,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="FILE", help=f"Save instead of printing: {OUT_FORMATS}")
    ] = None,
) -> None:
    """Draw an instance from a paper's distributions."""
    from planbound.hybrid import inputs
    from planbound.instances.formats.json_files import json_text

    if preset is None and not out:
        described = inputs.presets(problem)
        width = max(map(len, described))
        print("\n".join(f"{name:<{width}}  {words}" for name, words in described.items()))
        print(
            "With -rules after its name, each has the rules that its paper lacks.", file=sys.stderr
        )
    elif out:
        inputs.generate(problem, preset, seed).write(out)
    else:
        print(json_text(inputs.generate(problem, preset, seed).to_dict()), end="")


@app.command()
def convert(
    source: Annotated[Path, Argument(metavar="IN", help="An instance in any format.")],
    out: Annotated[Path, Argument(metavar="OUT", help=OUT_FORMATS)],
    rounding: Rounding = None,
) -> None:
    """Save an instance in another format."""
    from planbound.cli.saving import require_another
    from planbound.hybrid import inputs

    instance = inputs.read(source, rounding=rounding)
    require_another(source, out)
    instance.write(out)


@app.command()
def export(
    instance: InstanceFile,
    out: Annotated[Path, Option(metavar="FILE", help="A name that ends in .mps or .lp.")],
    formulation: FormulationName = "strong",
    rounding: Rounding = None,
) -> None:
    """Write the MILP for another solver."""
    from planbound.hybrid import inputs, modelling

    modelling.export(inputs.read(instance, rounding=rounding), out, formulation)


app.command()(experiments.bench)
app.command()(experiments.tune)


def _read_aloud(path: Path, rounding: str | None) -> Any:
    from planbound.hybrid.inputs import read_silently, warnings_about
    from planbound.instances.summary import summary

    instance = read_silently(path, rounding)
    if log.isEnabledFor(logging.INFO):
        log.info("read %s", "\n".join(summary(instance)))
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


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "warning: " * (record.levelno >= logging.WARNING) + record.getMessage()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # ids that the terminal cannot show
    treat_endings_as_ctrl_c()
    handler = logging.StreamHandler()
    handler.setFormatter(_Messages())
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        app(prog_name="planbound")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
