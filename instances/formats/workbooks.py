"""Reading a workbook with a sheet for each table: .xlsx, .xls or .ods."""

import datetime
import io
import re
from typing import Any

from planbound.instances.clock import DAY, MILLISECOND, ExactTime, minutes
from planbound.instances.errors import InputError, shown
from planbound.instances.formats.grid import Grid, Markup, Unreadable, filled_lines
from planbound.instances.formats.markup import MOST_CELLS, OLD_EXCEL, inspected

_TIMES = {datetime.time, datetime.timedelta}
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", OLD_EXCEL))


def read_workbook(content: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if content.startswith(OLD_EXCEL) and _ENCRYPTED in content:
        raise InputError("is protected by a password; allowed: a copy that is saved without one")
    is_ods = b"opendocument" in content[:100]
    try:
        sheets = list(inspected(content))
        too_large = {name: fault for name, _, size in sheets if (fault := _size_fault(name, *size))}
        if too_large and is_ods:  # whose sheets all load at once
            raise InputError(too_large.values())
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown_sheets = {
            s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        }
        grids = []
        for name, markup, _ in sheets:
            markup = markup._replace(hidden=name not in shown_sheets)
            grid = Grid(name, f"sheet {shown(name)}", [], markup=markup, fault=too_large.get(name))
            grids.append(
                grid if grid.fault else _filled(grid, book.get_sheet_by_name(name), is_ods)
            )
        return grids
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in calamine is no Exception
        raise InputError(
            "not a readable workbook: it is damaged, or another kind of file; open it in your "
            "spreadsheet program, and save it again as .xlsx"
        ) from None


def _duration(text: str) -> Any:
    """calamine leaves a time past 24:00 as the file spells it."""
    match = re.fullmatch(r"PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S", text)
    if not match:
        return text
    return datetime.timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3]))


def _size_fault(name: str, height: int, width: int) -> str | None:
    if height * width <= MOST_CELLS:
        return None
    return (
        f"sheet {shown(name)}: its cells span {height:,} rows and {width:,} columns; "
        f"allowed: up to {MOST_CELLS:,} cells (is there a stray one far from the table?)"
    )


def _restore_digits(rows: list[list[Any]], markup: Markup) -> None:
    """A planned time needs more than the milliseconds that calamine gives, to keep the rules."""
    for number, row in enumerate(rows, 1):
        for place, cell in enumerate(row if _TIMES & set(map(type, row)) else ()):
            if type(cell) in _TIMES and (rounded := minutes(cell)) % 1:
                exact = DAY * markup.numbers().get((number, place), -1.0)
                if abs(exact - rounded) < MILLISECOND:
                    row[place] = ExactTime.of(exact)


def _filled(grid: Grid, sheet: Any, is_ods: bool) -> Grid:
    """A cell that is merged downwards holds in each of its rows."""
    rows, ranges = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or ()
    merged = [(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges]
    markup: Markup = grid.markup._replace(merged=merged or grid.markup.merged)
    if is_ods:
        rows = [[_duration(c) if type(c) is str else c for c in row] for row in rows]
    _restore_digits(rows, markup)
    for number, place in markup.failed:
        rows += [[] for _ in range(number - len(rows))]
        rows[number - 1] += [None] * (place + 1 - len(rows[number - 1]))
        rows[number - 1][place] = Unreadable("a formula that failed or was never calculated")
    for top, left, bottom, _ in markup.merged:
        for row in rows[top:bottom]:
            if any(cell not in ("", None) for cell in row):
                row[left : left + 1] = rows[top - 1][left : left + 1]
    return grid._replace(lines=filled_lines(rows), markup=markup)
