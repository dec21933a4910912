"""Opening a path or a dict. Faults that are raised while it is open name its file and cells."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planbound.instances.contents import Tables
from planbound.instances.errors import InputError, printable, shown
from planbound.instances.files import Source, read_bytes
from planbound.instances.formats.book import Book
from planbound.instances.formats.csv_files import read_folder
from planbound.instances.formats.grid import folded
from planbound.instances.formats.json_files import parse_json
from planbound.instances.formats.text import decoded
from planbound.instances.formats.workbooks import is_workbook, read_workbook
from planbound.instances.reading import Reading
from planbound.instances.tables import columns_of

Document = Mapping[str, Any]

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_ADVICE = {
    **dict.fromkeys((".csv", ".tsv"), "is one table; allowed: the folder that holds all of them"),
    **dict.fromkeys((".xlsb", ".numbers"), "cannot read this kind of workbook; save it as .xlsx"),
}


@dataclass
class Opened:
    """It has sheets, text, or the content of a JSON file."""

    path: Path = field(default_factory=Path)
    reading: Reading = field(default_factory=Reading)
    book: Book | None = None
    text: str = ""
    content: Document | None = None

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def json(self) -> Document:
        if self.content is None:
            self.content, self.text = parse_json(self.text), ""  # a million lanes are large
        return self.content

    def located(self, message: str) -> str:
        return self.book.located(message) if self.book else message


@contextmanager
def opened(source: Source, kinds: Callable[[], Iterable[type[Tables]]]) -> Iterator[Opened]:
    """`kinds` is called only for a folder, whose delimiters their columns help to tell."""
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError(f"cannot read {shown(source)}; allowed: a path or a dict")
    file = Opened(content=source) if isinstance(source, Mapping) else Opened(Path(source))
    try:
        if file.content is None:
            _load(file, kinds)
        yield file
    except InputError as error:
        name = None if isinstance(source, Mapping) else os.fspath(source)
        raise InputError(map(file.located, error.faults), name) from None


@contextmanager
def opened_json(source: Source) -> Iterator[Document]:
    with opened(source, list) as file:
        if file.book:
            raise InputError("holds sheets; allowed here: JSON")
        yield file.json()


def _load(file: Opened, kinds: Callable[[], Iterable[type[Tables]]]) -> None:
    if os.path.isdir(file.path):
        rows = [row for kind in kinds() for row in kind.row_kinds().values()]
        headers = {"name", "value", *(folded(c) for row in rows for c in columns_of(row))}
        file.book = Book(read_folder(file.path, headers, file.reading), file.reading)
        return
    content = read_bytes(file.path)
    if file.suffix in _ADVICE:
        raise InputError(_ADVICE[file.suffix])
    if file.suffix in _WORKBOOKS or is_workbook(content):
        file.book = Book(read_workbook(content), file.reading)
    else:
        (file.text,) = decoded({printable(file.path.name): content}, file.reading).values()
