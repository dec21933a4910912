"""A folder with a CSV file for each table."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from planbound.instances.errors import InputError, joined, printable, shown
from planbound.instances.files import read_bytes
from planbound.instances.formats.grid import Grid, Sheet, filled_lines, folded
from planbound.instances.formats.text import decoded
from planbound.instances.reading import Reading

DELIMITERS = "\t;|,"
_FIRST_TABLE = re.compile(r"(.+[-_] ?)?(?:settings|summary)\.[ct]sv", re.I)
_FORMULA = re.compile(r"'*[=+@\t\r-]")  # an apostrophe before it keeps it text in a spreadsheet


def csv_files(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    kept = [f for f in files if f.suffix.lower() in (".csv", ".tsv") and f.name[0] not in ".~"]
    if not kept:
        raise InputError("is a folder without CSV files; allowed: one such file for each table")
    return kept


def read_folder(folder: Path, headers: Collection[str], reading: Reading) -> list[Grid]:
    """`headers` are the folded names that are likely to head a column."""
    contents = {}
    for file in csv_files(folder):
        try:
            contents[printable(file.name)] = read_bytes(file)
        except InputError as error:
            raise InputError(f"file {printable(file.name)}: {error}") from None
    prefix, grids = _workbook_name(contents), []
    for name, text in decoded(contents, reading).items():
        grid = Grid(name.rpartition(".")[0].removeprefix(prefix), f"file {name}", [])
        try:
            grids.append(_filled(grid, text, headers))
        except InputError as error:
            grids.append(grid._replace(fault=str(error)))
    return grids


def _workbook_name(files: Collection[str]) -> str:
    """What stands before each sheet's name in an export of all sheets, as in week-settings.csv."""
    matches = filter(None, map(_FIRST_TABLE.fullmatch, files))
    prefixes = sorted({match[1] or "" for match in matches})
    if len(prefixes) > 1 and prefixes[0]:
        raise InputError(
            f"holds the files of several workbooks, {joined(map(shown, prefixes))}; "
            "allowed: a folder for each"
        )
    return prefixes[0] if prefixes else ""


def _filled(grid: Grid, text: str, headers: Collection[str]) -> Grid:
    if declared := re.match(r'"?sep=([\t;|,])"?(?=[\r\n])', text, re.I):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda sign: _fitness(text[:20_000], sign, headers))
    stream, rows = io.StringIO(text, newline=""), []
    try:
        for row in csv.reader(stream, delimiter=delimiter, skipinitialspace=True):
            rows.append(row)
    except csv.Error:
        raise InputError(
            f"{grid.label}, row {len(rows) + 1}: not valid CSV, or a cell is too long"
        ) from None
    if text.count('"') % 2 and rows and any("\n" in cell for cell in rows[-1]):
        raise InputError(f"{grid.label}, row {len(rows)}: a quotation mark is never closed")
    if "'" in text:
        rows = [[c[c[:1] == "'" and bool(_FORMULA.match(c)) :] for c in row] for row in rows]
    return grid._replace(lines=filled_lines(rows), delimiter=delimiter)


def _fitness(sample: str, delimiter: str, headers: Collection[str]) -> tuple[int, bool, bool]:
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)
    rows = list(islice(filter(None, reader), 50))
    split = [row for row in rows if len(row) > 1]
    named = max((sum(folded(cell) in headers for cell in row) for row in split), default=0)
    return named * (named > 1), 2 * len(split) >= len(rows), not split and delimiter == ","


def write_folder(sheets: Mapping[str, Sheet], folder: Path) -> None:
    for name, sheet in sheets.items():
        write_csv(sheet, folder / f"{name}.csv")


def csv_text(sheet: Sheet) -> str:
    stream = io.StringIO(newline="")
    writer = csv.writer(stream)
    writer.writerow(sheet.columns)
    writer.writerows([_as_text(row.get(name)) for name in sheet.columns] for row in sheet.rows)
    return stream.getvalue()


def write_csv(sheet: Sheet, path: Path) -> None:
    text = csv_text(sheet)
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace"))


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
