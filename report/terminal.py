"""Live progress on a terminal, and results as plain text."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from planbound.hybrid.problems import problem_of
from planbound.hybrid.result import Progress, Result
from planbound.instances.base import amount, brief
from planbound.instances.errors import printable

ROWS_SHOWN = 20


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


def plan_overview(result: Result) -> str:
    """The first rows of the plan's main tables."""
    overview, blocks = problem_of(result.instance).instances.overview, []
    for rows in filter(None, overview(result.instance, result.plan)):
        lines = table_lines(result.instance.labelled(rows[:ROWS_SHOWN]))
        if len(rows) > ROWS_SHOWN:
            lines.append(f"... and {len(rows) - ROWS_SHOWN} more; --out FILE saves the whole plan")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def table_lines(rows: Sequence[dict[str, Any]]) -> list[str]:
    cells = [[printable(_cell(row[name])) for name in rows[0]] for row in rows]
    return aligned([list(rows[0]), *cells], [isinstance(v, str) for v in rows[0].values()])


def aligned(rows: Sequence[Sequence[str]], is_text: Sequence[bool]) -> list[str]:
    """Numbers to the right, text to the left."""
    columns = []
    for cells, left in zip(zip(*rows, strict=True), is_text, strict=True):
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if left else cell.rjust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _cell(value: Any) -> str:
    return brief(value) if isinstance(value, float) else str(value)
