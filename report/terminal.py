"""Live progress on a terminal, and results as plain text."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from ..hybrid.problems import problem_of
from ..hybrid.result import Progress, Result

ROWS_SHOWN = 20


def progress_line(progress: Progress) -> str:
    def number(value: float | None, style: str) -> str:
        return "-" if value is None else format(value, style)

    return (
        f"{progress.time:6.1f} s   plan {number(progress.objective, ',.2f')}   "
        f"bound {number(progress.lower_bound, ',.2f')}   gap {number(progress.gap, '.2%')}"
    )


@contextmanager
def live_progress(wanted: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line on standard error up to date, if that is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    with Live(console=Console(stderr=True), transient=True, redirect_stdout=False) as live:
        yield lambda now: live.update(Text(progress_line(now) + "   (Ctrl-C keeps this plan)"))


def plan_overview(result: Result) -> str:
    """The first rows of the plan's main tables."""
    overview, blocks = problem_of(result.instance).module("instances").overview, []
    for rows in filter(None, overview(result.instance, result.plan)):
        lines = table_lines(rows[:ROWS_SHOWN])
        if len(rows) > ROWS_SHOWN:
            lines.append(f"... and {len(rows) - ROWS_SHOWN} more; --out FILE saves the whole plan")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def table_lines(rows: Sequence[dict[str, Any]]) -> list[str]:
    """Aligned columns: numbers to the right, text to the left."""
    columns = []
    for name in rows[0] if rows else ():
        cells = [name, *(printable(_cell(row[name])) for row in rows)]
        width, is_text = max(map(len, cells)), isinstance(rows[0][name], str)
        columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _cell(value: Any) -> str:
    return f"{value:,.2f}" if isinstance(value, float) else str(value)
