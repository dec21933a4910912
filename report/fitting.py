"""Fitting text and tables to the terminal's width."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import TextIO

from rich.cells import cell_len, chop_cells

NARROWEST, NARROWEST_TEXT = 20, 24  # of a terminal, and of a column before the table is split
GAP = "  "


def width_of(stream: TextIO | None = None) -> int | None:
    """None for a pipe or a file, unless COLUMNS is set."""
    columns = os.environ.get("COLUMNS", "")
    # Where it finds no terminal, readline exports this size to every child process.
    is_fallback = (columns, os.environ.get("LINES")) == ("80", "24")
    width = int(columns) if columns.isdecimal() and not is_fallback else 0
    with suppress(OSError, ValueError, AttributeError):
        width = width or os.get_terminal_size((stream or sys.stdout).fileno()).columns
    return max(width, NARROWEST) if width else None


def fitted(text: object, stream: TextIO | None = None) -> str:
    return wrapped(str(text), width_of(stream))


def wrapped(text: str, width: int | None) -> str:
    """A line that is too long goes on below its second column, or else a little indented."""
    lines = []
    for line in text.split("\n"):
        if not width or cell_len(line) <= width:
            lines.append(line)
            continue
        lead = re.match(r" *\S+(?: \S+)?  +| *", line)
        head = lead[0] if lead and len(lead[0]) < width // 2 else ""
        indent = " " * (len(head) if head.strip() else len(head) + len(GAP))
        first, *rest = _folded(line[len(head) :], width - len(indent))
        lines += [head + first, *(indent + part for part in rest)]
    return "\n".join(lines)


def aligned(rows: Sequence[Sequence[str]], is_text: Sequence[bool], width: int | None) -> list[str]:
    """Numbers to the right, text to the left. Long text wraps, and a table that is still too wide
    goes on below itself, with its first column again."""
    widths = [max(map(cell_len, cells)) for cells in zip(*rows, strict=True)]
    lines: list[str] = []
    for part in _parts(widths, is_text, width or sys.maxsize):
        lines += [""] * bool(lines)
        for row in rows:
            cells = (_folded(row[column], room) for column, room in part.items())
            for pieces in zip_longest(*cells, fillvalue=""):
                padded = (
                    _padded(p, part[c], is_text[c]) for p, c in zip(pieces, part, strict=True)
                )
                lines.append(GAP.join(padded).rstrip())
    return lines


def _parts(widths: list[int], is_text: Sequence[bool], width: int) -> Iterator[dict[int, int]]:
    """Each gives its columns their widths."""
    narrowest = min(NARROWEST_TEXT, width // 2 - len(GAP))
    least = [min(w, narrowest) if text else w for w, text in zip(widths, is_text, strict=True)]
    parts = [[0]] if widths else []
    for column in range(1, len(widths)):
        if (
            len(parts[-1]) > 1
            and sum(least[c] + len(GAP) for c in parts[-1]) + least[column] > width
        ):
            parts.append([0])
        parts[-1].append(column)
    for part in parts:
        room = {column: least[column] for column in part}
        for column in sorted(part, key=widths.__getitem__):
            spare = width - sum(room.values()) - len(GAP) * (len(part) - 1)
            room[column] = min(widths[column], room[column] + max(spare, 0))
        yield room


def _padded(text: str, width: int, is_text: bool) -> str:
    padding = " " * (width - cell_len(text))
    return text + padding if is_text else padding + text


def _folded(text: str, width: int) -> list[str]:
    """By the cells that it takes, which are two for some characters."""
    if cell_len(text) <= width:
        return [text]
    lines = [""]
    for word in (piece for whole in text.split() for piece in chop_cells(whole, width)):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines
