"""The `planbound` command. Work is imported inside each command, so that --help is quick."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from planbound.cli import experiments, solving
from planbound.cli.flags import (
    BAD_INPUT,
    NO_PLAN_OR_BROKEN_RULE,
    OUT_FORMATS,
    FormulationName,
    InstanceFile,
    Report,
    Rounding,
    Seed,
    Threads,
)
from planbound.hybrid.interrupts import treat_endings_as_ctrl_c
from planbound.instances.errors import InputError
from planbound.report.fitting import fitted, width_of

log = logging.getLogger("planbound")


app = typer.Typer(
    help="Plan production and distribution: a checked plan with a proven lower bound.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


app.command()(solving.solve)
app.command()(solving.replan)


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

    data = solving.read_aloud(instance, rounding)
    require_outputs(instance, out, report, data, as_routes=False)
    found = run_frontier(data, time_limit=time_limit, seed=seed, threads=threads)
    try:
        save(found, out, report)
    finally:
        print(json_text(found.to_dict()).rstrip() if as_json else fitted(found))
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
        described = {
            "read": summary(data, None if as_json else width_of()),
            "notes": inputs.warnings_about(data),
        }
        print(
            json_text(described).rstrip() if as_json else fitted("\n".join(described["read"])),
            flush=True,
        )
        for warning in inputs.warnings_about(data):
            log.warning("%s", warning)
        return
    verdict = checking.check(inputs.read(instance, rounding=rounding), plan)
    print(json_text(verdict.to_dict()).rstrip() if as_json else fitted(verdict))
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
        print(fitted("\n".join(f"{name:<{width}}  {words}" for name, words in described.items())))
        log.info("With -rules after its name, each has the rules that its paper lacks.")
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


app.command()(experiments.sweep)
app.command()(experiments.bench)
app.command()(experiments.tune)


class _Messages(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = "warning: " * (record.levelno >= logging.WARNING) + record.getMessage()
        return fitted(text, sys.stderr)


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
        print(fitted(f"error: {error}", sys.stderr), file=sys.stderr)
        sys.exit(BAD_INPUT)
