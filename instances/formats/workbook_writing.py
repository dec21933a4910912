"""Writing sheets as an Excel workbook."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planbound.instances.clock import DAY, minutes
from planbound.instances.errors import InputError
from planbound.instances.formats.draft import is_number
from planbound.instances.formats.grid import Sheet

MOST_ROWS = 1_048_576
WIDEST, ROWS_MEASURED = 70, 200

DECISION = "A decision: you may edit this column."
DERIVED = "This follows from the decisions. An edit here has no effect."
_HEADING = {"bold": True, "bottom": 1}
_FILLS = {None: "#DCE6F1", DECISION: "#FFE699", DERIVED: "#EDEDED"}


class _AllDigits(float):
    """xlsxwriter prints 16 digits, and a float can need 17."""

    def __format__(self, style: str) -> str:
        return repr(float(self)).upper()


class _Styles:
    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[Any, Any]()

    def of(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._made:
            self._made[key] = self._book.add_format(properties)
        return self._made[key]


def write_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"constant_memory": True}) as book:
        styles = _Styles(book)
        for name, sheet in sheets.items():
            _write_sheet(book.add_worksheet(name), sheet, styles)
    path.write_bytes(stream.getvalue())


def _write_sheet(page: Any, sheet: Sheet, styles: _Styles) -> None:
    widths, number = _write_header(page, sheet, styles), 0
    for number, row in enumerate(sheet.rows, 1):
        if number == MOST_ROWS:
            raise InputError(
                f"table {page.name} has more rows than a sheet holds, {MOST_ROWS:,}; "
                "allowed: JSON or a folder of CSV files"
            )
        for place, name in enumerate(sheet.columns):
            if (value := row.get(name)) is not None:
                style = _style(sheet, name, value)
                if name in sheet.clocks and is_number(time := minutes(value)) and time >= 0:
                    value, style = time / DAY, style | _clock_style(sheet, name, time)
                width = _write_cell(page, (number, place), value, style, styles)
                if number < ROWS_MEASURED:
                    widths[place] = max(widths[place], min(width, WIDEST))
    for place, (name, width) in enumerate(zip(sheet.columns, widths, strict=True)):
        page.set_column(place, place, width + 3, styles.of(**_style(sheet, name, None)))
    if sheet.decisions:
        page.autofilter(0, 0, number, len(sheet.columns) - 1)


def _write_header(page: Any, sheet: Sheet, styles: _Styles) -> list[int]:
    """Returns the width of each."""
    page.freeze_panes(1, 0)
    widths = []
    for place, name in enumerate(sheet.columns):
        role = None if sheet.decisions is None else DECISION if name in sheet.decisions else DERIVED
        heading = f"{name} ({sheet.units[name]})" if name in sheet.units else name
        page.write_string(0, place, heading, styles.of(**_HEADING, bg_color=_FILLS[role]))
        if hint := sheet.hints.get(name) or (sheet.decisions and role):
            page.write_comment(0, place, hint, {"x_scale": 2.2, "y_scale": 1.3})
        widths.append(len(heading) + 2 * bool(sheet.decisions))  # with the filter's button
    return widths


def _style(sheet: Sheet, column: str, value: Any) -> dict[str, str]:
    """A plan's numbers are shown rounded, and keep all their digits."""
    style = {"num_format": "@"} if column in sheet.ids else {}
    if sheet.decisions is not None and isinstance(value, float) and not value.is_integer():
        size = abs(value)
        style["num_format"] = "0.00" if size >= 0.1 else "0.0000" if size >= 1e-3 else "0.00E+00"
    is_derived = sheet.decisions and column not in sheet.decisions
    return style | {"font_color": "#707070"} if is_derived else style


def _clock_style(sheet: Sheet, column: str, time: float) -> dict[str, str]:
    """A decision shows its seconds, since they count."""
    hours = "[hh]" if time >= DAY - 1 else "hh"
    return {"num_format": f"{hours}:mm" + ":ss" * (column in (sheet.decisions or ()))}


def _write_cell(
    page: Any, at: tuple[int, int], value: Any, style: dict[str, str], styles: _Styles
) -> int:
    """Text is never taken for a formula, a link or a number. Returns the width that it shows."""
    cell_style = styles.of(**style) if style else None
    if isinstance(value, bool):
        page.write_boolean(*at, value, cell_style)
    elif isinstance(value, int | float) and abs(value) < 1e15:
        page.write_number(*at, _AllDigits(value), cell_style)
        if "num_format" in style:
            return max(len(f"{value:.4f}"), len(style["num_format"]))
    else:
        text = str(value)
        is_xml = text.startswith("<r>") and text.endswith("</r>")  # which xlsxwriter passes on
        page.write_string(*at, text + " " * is_xml, cell_style)
    return len(str(value))
