"""From a file in any format to an instance, with what is to be said about it."""

import re
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any, get_args

from planbound.instances.base import Instance
from planbound.instances.contents import FORMAT, LABEL_SEPARATOR, require_header, split_labels
from planbound.instances.errors import InputError, printable, require_choice, said_once, shown
from planbound.instances.files import Source
from planbound.instances.formats.book import Book
from planbound.instances.formats.dimacs import dimacs_document
from planbound.instances.formats.draft import Draft
from planbound.instances.formats.frames import frame_grids, has_frames
from planbound.instances.formats.opening import Document, Opened, opened
from planbound.instances.formats.periods import read_periods
from planbound.instances.formats.sheets import SUMMARY
from planbound.instances.formats.solomon import is_solomon, parse_solomon
from planbound.instances.formats.times import read_times
from planbound.instances.formats.tsplib import parse_tsplib
from planbound.instances.formats.units import read_units
from planbound.instances.formats.vrplib import vrplib_document
from planbound.instances.interface import Instances
from planbound.instances.places import MappedInstance, Rounding, left_to_coordinates
from planbound.instances.tables import columns_of, required_columns

Kinds = Mapping[str, Callable[[], Instances]]  # by problem; each loads only when it is needed

_EVERY = re.compile(
    r"\W*(?:all|any|every|each|alle|tous)(?: (?:product|period)s?)?\W*|\s*[*-]\s*", re.I
)
_HOLDS_PLAN = "holds a plan; allowed here: an instance"


def read_instance(source: Source, kinds: Kinds, rounding: str | None = None) -> Instance:
    if rounding is not None:
        require_choice("rounding", rounding, get_args(Rounding))
    with opened(source, lambda: [load().Instance for load in kinds.values()]) as file:
        if file.content and has_frames(file.content):
            file.book = Book(frame_grids(file.content, "settings"), file.reading)
        document = _header(file.book, kinds) if file.book else _document(file, bool(rounding))
        require_header(document, list(kinds))
        if "plan" in document and "settings" not in document:
            raise InputError(_HOLDS_PLAN)
        problem = kinds[document["problem"]]()
        kind = problem.Instance
        instance = kind.from_dict({**document, **_interpreted(file, document, kind, rounding)})
        reading = file.reading
        reading.warnings += problem.doubts(instance)
        if (
            rounding
            and isinstance(instance, MappedInstance)
            and not (left_to_coordinates(instance) & instance.driven()).any()
        ):
            reading.warnings.append(f"rounding {rounding} has no effect: all distances are given")
        for texts in (reading.remarks, reading.warnings):
            texts[:] = said_once(map(file.located, texts))
        object.__setattr__(instance, "reading", reading)
        return instance


def _header(book: Book, kinds: Kinds) -> Document:
    """Without a setting `problem`, the tables tell which it is."""
    if not book.grid("settings"):
        missing = "has no table settings; allowed: one with the columns name and value"
        raise InputError(_HOLDS_PLAN if book.grid(SUMMARY) else missing)
    header = book.header("settings", ())
    if "problem" not in header:
        header["problem"] = book.likeliest({name: load().Instance for name, load in kinds.items()})
    return header


def _document(file: Opened, rounded: bool) -> Document:
    name = printable(file.path.stem)
    if file.suffix == ".sol":
        raise InputError(_HOLDS_PLAN)
    if file.suffix != ".json" and is_solomon(file.text):
        return vrplib_document(parse_solomon(file.text), name, file.reading, rounded)
    if file.suffix == ".vrp" or re.match(r"\s*NAME\s*:", file.text):
        return vrplib_document(parse_tsplib(file.text), name, file.reading, rounded)
    if file.suffix != ".json" and re.match(r"\s*\d", file.text):
        return dimacs_document(file.text, name)
    return file.json()


def _interpreted(
    file: Opened, document: Document, kind: type[Instance], rounding: str | None
) -> dict[str, Any]:
    """The tables with plain numbers in units that agree, and the labels of the periods."""
    if file.book:
        draft = file.book.instance_draft(kind)
    else:
        draft = Draft.of_json(kind.rows_as_read(), document, file.reading)
        _name_unknown(draft, document)
    read_times(draft, kind.dimensions, kind.windows, "time" in kind.fixed_units)
    if file.book:
        file.book.read_cells(draft, kind.dimensions)
    _read_every(draft, kind)
    periods = read_periods(draft, split_labels(document.get("period_labels")))
    fixed = ({"period": periods.length} if periods.length else {}) | kind.fixed_units
    if any(
        row.get("lat") is not None for table in _with(draft, "lat") for row in draft.tables[table]
    ):
        fixed["distance"] = "km"
    read_units(draft, kind.dimensions, fixed)
    if rounding and not issubclass(kind, MappedInstance):
        raise InputError(f"rounding: {kind.problem} has no distances; allowed: no rounding")
    if rounding and "settings" in draft.tables:
        draft.rows_to_change("settings")[0]["distance_rounding"] = rounding
    labels = {"period_labels": LABEL_SEPARATOR.join(periods.labels)} if periods.labels else {}
    return draft.content() | labels


def _with(draft: Draft, column: str) -> list[str]:
    return [table for table in draft.tables if column in columns_of(draft.kinds[table])]


def _name_unknown(draft: Draft, document: Document) -> None:
    """A later format is there so that no rule is ignored, so it has no room for other columns."""
    for table in (table for table in draft.tables if table != "settings"):
        kind = draft.kinds[table]
        names = dict.fromkeys(chain.from_iterable(draft.tables[table]))
        if unknown := ", ".join(shown(name) for name in names if name not in columns_of(kind)):
            if int(document["format"]) > FORMAT:
                allowed = f"allowed in this release: {', '.join(columns_of(kind))}"
                raise InputError(f"table {table}: unknown columns {unknown}; {allowed}")
            draft.reading.remarks.append(f"table {table}: ignored the columns {unknown}")


def _read_every(draft: Draft, kind: type[Instance]) -> None:
    """`all` is an empty cell where that stands for all, unless it is an id of the instance."""
    for column in kind.scopes:
        tables = _with(draft, column)
        scoped = [t for t in tables if column not in required_columns(draft.kinds[t])]
        ids = set().union(*(draft.texts(table, column) for table in tables if table not in scoped))
        for table in scoped:
            words = (text for text in draft.texts(table, column) - ids if _EVERY.fullmatch(text))
            draft.change_texts(table, column, dict.fromkeys(words))
