"""Live progress on a terminal, and results as plain text."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import Progress, Result
from planbound.instances.base import amount, brief
from planbound.instances.errors import printable
from planbound.report.fitting import aligned, fitted, width_of
from planbound.report.times import with_clock_times

ROWS_SHOWN = 20
PIPED_WIDTH = 100  # of a table


def progress_line(progress: Progress) -> str:
    plan, bound = ("-" if value is None else amount(value) for value in progress[1:])
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    return f"{progress.time:6.1f} s   plan {plan}   bound {bound}   gap {gap}"


@contextmanager
def live_progress(wanted: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line on standard error up to date, if that is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        yield lambda now: live.update(Text(progress_line(now) + "   (Ctrl-C keeps this plan)"))


@contextmanager
def live_runs(wanted: bool) -> Iterator[Callable[[Any], None] | None]:
    """A callback for a benchmark. On a terminal it keeps one line, and elsewhere adds lines."""

    def line(status: Any) -> str:
        minutes, seconds = divmod(round(status.seconds_left), 60)
        last = "{method} on {instance}: {status}".format_map(status.record)
        return printable(f"{status.done}/{status.total} runs, {minutes}:{seconds:02} left; {last}")

    if not (wanted and sys.stderr.isatty()):
        yield (lambda status: print(line(status), file=sys.stderr, flush=True)) if wanted else None
        return
    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        yield lambda status: live.update(Text(line(status)))


def announce(wanted: bool) -> None:
    """Warnings are shown in any case."""
    logging.getLogger("planbound").setLevel(logging.INFO if wanted else logging.WARNING)


def result_text(result: Result, with_plan: bool) -> str:
    """The summary comes last, where it stays in view."""
    blocks = _plan_overview(result) if with_plan and result.plan else []
    if result.plan and result.changes is not None:
        changes = _first(result.changes[:ROWS_SHOWN], len(result.changes)) if with_plan else []
        blocks.append("\n".join([*changes, f"{'changes':<16}{len(result.changes) or 'none'}"]))
    return fitted("\n\n".join([*blocks, str(result)]))


def _plan_overview(result: Result) -> list[str]:
    """The first rows of the plan's main tables."""
    instance, blocks = result.instance, []
    for rows in filter(None, problem_of(instance).instances.overview(instance, result.plan)):
        first = with_clock_times(instance, instance.labelled(rows[:ROWS_SHOWN]))
        cells = [[printable(_cell(row[name])) for name in first[0]] for row in first]
        is_text = [isinstance(value, str) for value in first[0].values()]
        lines = aligned([list(first[0]), *cells], is_text, width_of() or PIPED_WIDTH)
        blocks.append("\n".join(_first(lines, len(rows))))
    return blocks


def _first(lines: list[str], count: int) -> list[str]:
    more = f"... and {count - ROWS_SHOWN} more; --out FILE saves them all"
    return lines + [more] * (count > ROWS_SHOWN)


def _cell(value: Any) -> str:
    return brief(value) if isinstance(value, float) else "" if value is None else str(value)
