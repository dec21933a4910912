"""An Excel workbook with a sheet for each table."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..errors import InputError, shown
from ..files import require_size
from .grid import Grid, Sheet, Unreadable, filled_lines

MOST_ROWS, MOST_CELLS = 1_048_576, 30_000_000
WIDEST, ROWS_MEASURED = 70, 200

_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>/]*>""")
_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>/]* t="e"[^>/]*>'
    rb'|(?![^>]* t="str")[^>/]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(content: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        broken = dict(_inspected(zipfile.ZipFile(io.BytesIO(content))))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [_grid(name, book.get_sheet_by_name(name), broken[name]) for name in broken]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        cause = shown(str(error) or type(error).__name__)
        raise InputError(f"not a readable workbook ({cause}); save it again as .xlsx") from None


def _inspected(archive: zipfile.ZipFile) -> Iterator[tuple[str, list[tuple[int, int]]]]:
    """Each sheet with its failed formulas, which calamine would read as empty cells.

    It also allocates the whole rectangle around the cells, so that is measured first.
    """
    require_size(sum(entry.file_size for entry in archive.infolist()))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        (target,) = (targets[value] for key, value in sheet.items() if key.endswith("}id"))
        name, xml = sheet.attrib["name"], archive.read("xl/" + re.sub("^/?(xl/)?", "", target))
        height, letters = 0, {b"A"}
        for cell in _FILLED.finditer(xml):
            height = max(height, int(cell[2]))
            letters.add(cell[1])
        if height * (width := max(map(_column_number, letters))) > MOST_CELLS:
            raise InputError(
                f"sheet {shown(name)}: its cells span {height:,} rows and {width:,} columns; "
                f"allowed: up to {MOST_CELLS:,} cells (is there a stray one far from the table?)"
            )
        yield name, [(int(r) - 1, _column_number(c) - 1) for c, r in _WITHOUT_VALUE.findall(xml)]


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters.upper()[::-1]))


def _grid(name: str, sheet: Any, broken: list[tuple[int, int]]) -> Grid:
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1] if left == right else ():
            row[left : left + 1] = rows[top][left : left + 1]
    for number, place in broken:
        rows += [[] for _ in range(number + 1 - len(rows))]
        rows[number] += [None] * (place + 1 - len(rows[number]))
        rows[number][place] = Unreadable("a formula that failed or was never calculated")
    return Grid(name, f"sheet {shown(name)}", filled_lines(rows))


class _AllDigits(float):
    """xlsxwriter prints 16 digits, and a float can need 17."""

    def __format__(self, style: str) -> str:
        return repr(float(self)).upper()


def write_workbook(sheets: Mapping[str, Sheet], path: Path) -> None:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"constant_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1})
        text = book.add_format({"num_format": "@"})
        for name, sheet in sheets.items():
            _write_sheet(book.add_worksheet(name), sheet, heading, text)
    path.write_bytes(stream.getvalue())


def _write_sheet(page: Any, sheet: Sheet, heading: Any, text: Any) -> None:
    """Text is written as text, so that it is never taken for a formula, a link or a number."""
    widths = [len(name) for name in sheet.columns]
    page.freeze_panes(1, 0)
    for place, name in enumerate(sheet.columns):
        page.write_string(0, place, name, heading)
        if name in sheet.hints:
            page.write_comment(0, place, sheet.hints[name], {"x_scale": 2.2, "y_scale": 1.3})
    for number, row in enumerate(sheet.rows, 1):
        if number == MOST_ROWS:
            raise InputError(
                f"table {page.name} has more rows than a sheet holds, {MOST_ROWS:,}; "
                "allowed: JSON or a folder of CSV files"
            )
        for place, value in enumerate(map(row.get, sheet.columns)):
            if isinstance(value, bool):
                page.write_boolean(number, place, value)
            elif isinstance(value, int | float) and abs(value) < 1e15:
                page.write_number(number, place, _AllDigits(value))
            elif value is not None:
                _write_text(page, number, place, str(value))
            if number < ROWS_MEASURED and value is not None:
                widths[place] = max(widths[place], min(len(str(value)), WIDEST))
    for place, (name, width) in enumerate(zip(sheet.columns, widths, strict=True)):
        page.set_column(place, place, width + 3, text if name in sheet.ids else None)


def _write_text(page: Any, number: int, place: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # which xlsxwriter passes on as XML
        text += " "
    page.write_string(number, place, text)
