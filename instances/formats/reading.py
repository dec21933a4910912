"""Opening an instance or a plan in any format. Faults raised while it is open name their cells."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from ..base import Instance, Plan, Tables
from ..errors import InputError, printable, shown
from ..files import Source, read_bytes
from ..tables import columns_of
from .csv_files import read_folder
from .documents import Book
from .grid import folded
from .json_files import parse_json
from .routing import dimacs_document, sol_document, vrplib_document
from .text import decoded
from .workbooks import read_workbook

Document = Mapping[str, Any]

_ADVICE = {
    **dict.fromkeys((".csv", ".tsv"), "is one table; allowed: the folder that holds all of them"),
    **dict.fromkeys(
        (".xls", ".xlsb", ".ods"), "cannot read this kind of workbook; save it as .xlsx"
    ),
}


def opened_instance(
    source: Source, kinds: Callable[[], Mapping[str, type[Instance]]]
) -> AbstractContextManager[Document]:
    """`kinds` is called only for sheets, since it loads every problem."""

    def from_text(text: str, path: Path) -> Document:
        if path.suffix.lower() == ".sol":
            raise InputError("holds a plan; allowed here: an instance")
        if path.suffix.lower() == ".vrp" or re.match(r"\s*NAME\s*:", text):
            return vrplib_document(text, printable(path.stem))
        if path.suffix.lower() != ".json" and re.match(r"\s*\d", text):
            return dimacs_document(text, printable(path.stem))
        return parse_json(text)

    return _opened(
        source, from_text, lambda book: book.instance_document(kinds()), lambda: kinds().values()
    )


def opened_plan(
    source: Source, instance: Instance, kind: type[Plan]
) -> AbstractContextManager[Document]:
    def from_text(text: str, path: Path) -> Document:
        return sol_document(text, instance) if path.suffix.lower() == ".sol" else parse_json(text)

    return _opened(source, from_text, lambda book: book.plan_document(kind), lambda: [kind])


def opened_json(source: Source) -> AbstractContextManager[Document]:
    def refuse(book: Book) -> Document:
        raise InputError("holds sheets; allowed here: JSON")

    return _opened(source, lambda text, _: parse_json(text), refuse, list)


@contextmanager
def _opened(
    source: Source,
    from_text: Callable[[str, Path], Document],
    from_book: Callable[[Book], Document],
    kinds: Callable[[], Iterable[type[Tables]]],
) -> Iterator[Document]:
    if isinstance(source, Mapping):
        yield source
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"cannot read {shown(source)}; allowed: a path or a dict")
    path, book = Path(source), Book([])
    try:
        if os.path.isdir(path):
            rows = [row for kind in kinds() for row in kind.row_kinds().values()]
            headers = {"name", "value", *(folded(c) for row in rows for c in columns_of(row))}
            yield from_book(book := Book(read_folder(path, headers)))
            return
        content, suffix = read_bytes(path), path.suffix.lower()
        if suffix in _ADVICE:
            raise InputError(_ADVICE[suffix])
        if suffix in (".xlsx", ".xlsm") or content.startswith(b"PK\x03\x04"):
            yield from_book(book := Book(read_workbook(content)))
        else:
            (text,) = decoded({printable(path.name): content}).values()
            del content  # a file of a million lanes is large
            document = from_text(text, path)
            del text
            yield document
    except InputError as error:
        raise InputError(map(book.located, error.faults), os.fspath(source)) from None
