"""What a sheet holds beside its table: titles, footnotes, and hidden or merged cells."""

import re
from collections.abc import Collection

from planbound.instances.errors import counted, joined, shown
from planbound.instances.formats.found import Found
from planbound.instances.formats.grid import Grid, Line, at, column_letters, filled
from planbound.instances.reading import Reading

_REMARK = re.compile(
    r"[#*†‡¹²³]+\)? |[*†‡¹²³]+[^\W\d]|\(?\d\) |(notes?|source|nb|stand)\b.*[: ]", re.I
)
SENTENCE = 4  # words


def visible_lines(grid: Grid, reading: Reading) -> list[Line]:
    """Hiding a row takes it out of the data, but a filter is only a way to look at them."""
    hidden = [number for number, _ in grid.lines if number in grid.markup.hidden_rows]
    if hidden and grid.markup.filtered:
        rows = counted("row", hidden)
        reading.warnings.append(f"{grid.label}, {rows}: hidden by a filter, but read")
    elif hidden:
        rows = counted("row", hidden)
        reading.warnings.append(f"{grid.label}, {rows}: hidden, and so not read")
        return [line for line in grid.lines if line[0] not in grid.markup.hidden_rows]
    return grid.lines


def without_remarks(
    grid: Grid, lines: list[Line], headers: Collection[str]
) -> tuple[list[Line], list[Line]]:
    """The other lines, and those with one text that could not be a row with only its id.

    That is one with the sign of a note, one that is merged across, and below the table also a
    sentence or one that stands apart.
    """
    merged = {top for top, left, _, right in grid.markup.merged if right > left}
    end, apart = len(lines), False
    while end and _lone_text(lines[end - 1]):
        end -= 1
    kept, remarks = list[Line](), list[Line]()
    for index, line in enumerate(lines):
        text, is_below = _lone_text(line), index >= end > 0
        apart |= is_below and line[0] > lines[index - 1][0] + 1
        is_sentence = len(text.split()) >= SENTENCE or ": " in text
        is_remark = _REMARK.match(text) or line[0] in merged or apart or (is_below and is_sentence)
        (remarks if text and is_remark and len(headers) > 1 else kept).append(line)
    return kept, remarks


def _lone_text(line: Line) -> str:
    cells = line[1]
    if len(cells) - cells.count(None) != 1:
        return ""
    return next((cell for cell in cells if type(cell) is str), "")


def say_ignored(found: Found, lines: list[Line], reading: Reading) -> None:
    label = found.grid.label
    if lines:
        first = next(cell for cell in lines[0][1] if cell is not None)
        rows = counted("row", (number for number, _ in lines))
        reading.remarks.append(
            f"{label}: ignored {rows} ({shown(first)}{', ...' * (len(lines) > 1)})"
        )
    if found.ignored:
        names = ", ".join(map(shown, found.ignored.values()))
        reading.remarks.append(f"{label}: ignored the columns {names}")
    used = {*found.places.values(), *found.spread}
    if hidden := [column_letters(p) for p in sorted(used) if p in found.grid.markup.hidden_columns]:
        reading.warnings.append(f"{label}, {counted('column', hidden)}: hidden, but read")


def with_merged_values(
    grid: Grid, body: list[Line], places: Collection[int], reading: Reading
) -> list[Line]:
    """A value that is merged across these places holds in each, as one merged downwards does."""
    across = [area for area in grid.markup.merged if area[3] > area[1]]
    lines, spans = dict(body) if across else {}, []
    for top, left, bottom, right in across:
        value = at(lines.get(top, ()), left)
        covered = [place for place in range(left + 1, right + 1) if place in places]
        if value is not None and left in places and covered and filled((top, lines[top])) > 1:
            spans.append(f"{column_letters(left)}{top}:{column_letters(right)}{bottom}")
            for number in filter(lines.__contains__, range(top, bottom + 1)):
                cells = [*lines[number], *[None] * (right + 1 - len(lines[number]))]
                lines[number] = [value if p in covered else c for p, c in enumerate(cells)]
    if not spans:
        return body
    reading.warnings.append(
        f"{grid.label}, merged cells {joined(spans)}: the value is read in each of the columns, "
        "and is not shared out among them"
    )
    return list(lines.items())
