"""What calamine does not tell of a sheet: hidden rows and columns, and formulas that failed.

It also allocates the whole rectangle around a sheet's cells, so that is measured first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from xml.etree import ElementTree

from planbound.instances.files import require_size
from planbound.instances.formats.grid import Markup

MOST_CELLS = 30_000_000
MOST_COLUMNS = 16_384
OLD_EXCEL = b"\xd0\xcf\x11\xe0"  # how such a file starts

_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>/]*>""")
_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>/]* t="e"[^>/]*>'
    rb'|(?![^>]* t="str")[^>/]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)'
)
_NUMBER = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*><v>(\d+(?:\.\d+)?(?:[Ee]-?\d+)?)</v>')
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^>]*?\bhidden=["'](?:1|true)["'][^>]*)>""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Inspected = Iterator[tuple[str, Markup, tuple[int, int]]]  # with its height and width


def inspected(content: bytes) -> Inspected:
    """Each sheet of a workbook, by its name."""
    if content.startswith(OLD_EXCEL):
        return _xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    require_size(sum(entry.file_size for entry in archive.infolist()))
    return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive)


def _xlsx(archive: zipfile.ZipFile) -> Inspected:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        (target,) = (targets[value] for key, value in sheet.items() if key.endswith("}id"))
        if "chartsheets/" in target:
            continue
        xml = archive.read("xl/" + re.sub("^/?(xl/)?", "", target))
        height, letters, rows, columns = 0, {b"A"}, set(), set[int]()
        for cell in _FILLED.finditer(xml):
            height = max(height, int(cell[2]))
            letters.add(cell[1])
        for tag, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
            numbers = {
                k: int(v) for k, v in re.findall(rb"""\b(r|min|max)=["'](\d+)""", attributes)
            }
            if tag == b"row":
                rows.add(numbers[b"r"])
            else:
                columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], MOST_COLUMNS)))
        failed = [(int(r), _column_number(c) - 1) for c, r in _WITHOUT_VALUE.findall(xml)]
        filtered = bool(rows) and any(
            b"filterColumn" in part for part in (xml, *_tables(archive, target))
        )
        markup = Markup(False, rows, filtered, columns, (), failed, cache(partial(_numbers, xml)))
        yield sheet.attrib["name"], markup, (height, max(map(_column_number, letters)))


def _numbers(xml: bytes) -> dict[tuple[int, int], float]:
    return {(int(r), _column_number(c) - 1): float(value) for c, r, value in _NUMBER.findall(xml)}


def _tables(archive: zipfile.ZipFile, sheet: str) -> Iterator[bytes]:
    """A range that is formatted as a table keeps its filter in a part of its own."""
    links = f"xl/worksheets/_rels/{sheet.rpartition('/')[2]}.rels"
    if links in archive.namelist():
        for name in re.findall(rb"tables/[\w.]+\.xml", archive.read(links)):
            yield archive.read(f"xl/{name.decode()}")


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters.upper()[::-1]))


def _ods(archive: zipfile.ZipFile) -> Inspected:
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table":
                yield element.attrib[f"{_TABLE}name"], *_ods_sheet(element)
                element.clear()


def _ods_sheet(sheet: ElementTree.Element) -> tuple[Markup, tuple[int, int]]:
    def runs(
        elements: Iterator[ElementTree.Element], of: str
    ) -> Iterator[tuple[ElementTree.Element, range]]:
        start = 0
        for element in elements:
            count = int(element.get(f"{_TABLE}number-{of}-repeated", 1))
            yield element, range(start, start := start + count)

    def visibility(element: ElementTree.Element) -> str:
        return element.get(f"{_TABLE}visibility", "visible")

    columns = runs(sheet.iter(f"{_TABLE}table-column"), "columns")
    hidden = {
        p for c, places in columns if visibility(c) != "visible" for p in places[:MOST_COLUMNS]
    }
    rows, filtered, merged, failed, height, width = set[int](), False, [], [], 0, 0
    for row, numbers in runs(sheet.iter(f"{_TABLE}table-row"), "rows"):
        for cell, places in runs(iter(row), "columns"):
            types = [value for key, value in cell.items() if key.endswith("}value-type")]
            if "error" in types or (
                not types and f"{_TABLE}formula" in cell.attrib and not len(cell)
            ):
                failed.append((numbers.start + 1, places.start))
            if types:
                height, width = numbers.stop, max(width, places.stop)
            down, across = (
                int(cell.get(f"{_TABLE}number-{of}-spanned", 1)) for of in ("rows", "columns")
            )
            if down * across > 1:
                merged += [
                    (n + 1, places.start, n + down, places.start + across - 1) for n in numbers[:1]
                ]
        if height == numbers.stop and visibility(row) != "visible" and height * width <= MOST_CELLS:
            rows.update(number + 1 for number in numbers)
            filtered |= visibility(row) == "filter"
    return Markup(False, rows, filtered, hidden, merged, failed), (height, width)


def _xls(content: bytes) -> Inspected:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    with_filter = {name.scope for name in book.name_obj_list if "FilterDatabase" in name.name}
    for number, sheet in enumerate(book.sheets()):
        rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        columns = {place for place, info in sheet.colinfo_map.items() if info.hidden}
        failed = [
            (row + 1, place)
            for row in range(sheet.nrows)
            for place, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        ]
        markup = Markup(False, rows, number in with_filter, columns, (), failed)
        yield sheet.name, markup, (sheet.nrows, sheet.ncols)
