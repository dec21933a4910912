"""Tables of millions of rows. A column is its distinct values, and a code for each row."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Annotated, Any, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from planbound.instances.errors import FAULTS_SHOWN, shown
from planbound.instances.tables import (
    Row,
    as_written,
    cell,
    columns_of,
    misspelling_of,
    parse_row,
    parse_table,
)

R = TypeVar("R", bound=Row)
Rows = NDArray[np.int64]

ROWS_AT_A_TIME = 50_000
_PLAIN = {str, int, float, type(None)}


class Column(NamedTuple):
    values: list[Any]
    codes: NDArray[np.int32]

    @classmethod
    def of_numbers(cls, numbers: NDArray[Any]) -> "Column":
        values, codes = np.unique(numbers, return_inverse=True)
        return cls(values.tolist(), codes.astype(np.int32))

    def at(self, rows: Rows | slice) -> list[Any]:
        return list(map(self.values.__getitem__, self.codes[rows].tolist()))

    def mapped(self, numbers: Mapping[Any, int]) -> NDArray[np.int64]:
        """For each distinct value its number, or -1."""
        return np.array([numbers.get(value, -1) for value in self.values], np.int64)


class Columnar(Sequence[R]):
    """Reads like any other table, but makes a row only when it is asked for."""

    def __init__(self, kind: type[R], columns: Mapping[str, Column]) -> None:
        """An optional column may be left out."""
        empty = Column([None], np.zeros(len(next(iter(columns.values())).codes), np.int32))
        self.kind, self.columns = kind, {c: columns.get(c, empty) for c in columns_of(kind)}
        self._numbers: dict[str, NDArray[np.float64]] = {}
        self._indexes: dict[tuple[str, ...], tuple[Rows, Rows]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Columnar, (self.kind, self.columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).codes)

    @overload
    def __getitem__(self, index: int) -> R: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[R]: ...
    def __getitem__(self, index: int | slice) -> R | Sequence[R]:
        if isinstance(index, slice):
            return tuple(self[k] for k in range(len(self))[index])
        cells = (column.values[column.codes[index]] for column in self.columns.values())
        named = dict(zip(columns_of(self.kind).values(), cells, strict=True))
        return self.kind.model_construct(None, **named)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Columnar) and all(
            name in other.columns and column.at(slice(None)) == other.columns[name].at(slice(None))
            for name, column in self.columns.items()
        )

    def __hash__(self) -> int:
        return len(self)

    def dicts(self) -> Iterator[dict[str, Any]]:
        """The rows as they are written to a file."""
        filled = {name: c for name, c in self.columns.items() if c.values != [None]}
        written = [Column(list(map(as_written, v)), codes) for v, codes in filled.values()]
        for first in range(0, len(self), ROWS_AT_A_TIME):
            part = (column.at(slice(first, first + ROWS_AT_A_TIME)) for column in written)
            for cells in zip(*part, strict=True):
                named = zip(filled, cells, strict=True)
                yield {name: value for name, value in named if value is not None}

    def distinct(self, name: str) -> list[Any]:
        return [value for value in self.columns[name].values if value is not None]

    def numbers(self, name: str, rows: Rows) -> NDArray[np.float64]:
        if name not in self._numbers:
            self._numbers[name] = np.array([v or 0 for v in self.columns[name].values], float)
        return self._numbers[name][self.columns[name].codes[rows]]

    def first_row(self, name: str, value: Any) -> int:
        values, codes = self.columns[name]
        return int((codes == values.index(value)).argmax())

    def find(self, names: tuple[str, ...], keys: Sequence[tuple[Any, ...]]) -> list[Rows]:
        """For each key, the rows that hold it in these columns."""
        columns = [self.columns[name] for name in names]
        sizes = [len(column.values) + 1 for column in columns]
        if names not in self._indexes:
            present = np.ravel_multi_index([column.codes for column in columns], sizes)
            order = np.argsort(present, kind="stable")
            self._indexes[names] = order, present[order]
        order, present = self._indexes[names]
        codes = []
        for place, column in enumerate(columns):
            code_of = {value: code for code, value in enumerate(column.values)}
            codes.append(np.array([code_of.get(key[place], len(code_of)) for key in keys], int))
        wanted = np.ravel_multi_index(codes, sizes)
        starts, ends = (present.searchsorted(wanted, side).tolist() for side in ("left", "right"))
        return [order[start:end] for start, end in zip(starts, ends, strict=True)]

    def repeats(self, table: str, *key: str) -> Iterator[str]:
        """Faults for the first rows that repeat the key of an earlier row."""
        codes = np.array([self.columns[name].codes for name in key])
        order = np.lexsort(codes)
        same = np.flatnonzero((np.diff(codes[:, order]) == 0).all(axis=0))
        for place in same[np.argsort(order[same + 1])][:FAULTS_SHOWN]:
            earlier, row = order[place : place + 2]
            cells = (self.columns[name].values[self.columns[name].codes[row]] for name in key)
            words = ", ".join("empty" if value is None else shown(value) for value in cells)
            yield (
                f"{cell(table, row, ' and '.join(key))}: {words} repeats row {earlier + 1}; "
                "allowed: one row for each"
            )


def parse_columnar(kind: type[R], table: str, raw: Any, faults: list[str]) -> Columnar[R]:
    """Validate each distinct value once. Rows with a fault are then put to the usual parser."""
    if isinstance(raw, Columnar) and raw.kind is kind:
        return raw
    if isinstance(raw, str | bytes) or not isinstance(raw, Sequence):
        raw = parse_table(kind, table, raw, faults)
    rows = raw if set(map(type, raw)) <= {dict} else [_as_mapping(row) for row in raw]
    columns, suspect = {}, np.zeros(len(rows), np.bool_)
    for name in columns_of(kind):
        columns[name], refused = _encoded(kind, name, [row.get(name) for row in rows])
        suspect |= refused
    for name in set(chain.from_iterable(rows)) - columns.keys():
        if meant := misspelling_of(kind, name):
            suspect |= [name in row and row.get(meant) is None for row in rows]
    suspects = np.flatnonzero(suspect).tolist()
    for index in suspects[:FAULTS_SHOWN]:
        parse_row(kind, table, index, raw[index], faults)
    if len(suspects) > FAULTS_SHOWN:
        faults.append(f"table {table}: {len(suspects) - FAULTS_SHOWN} more rows have faults")
    return Columnar(kind, columns)


class _Unusual:
    """A cell that may not be hashable, or may equal one of another type, as True does 1."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _as_mapping(row: Any) -> Mapping[Any, Any]:
    return row.to_dict() if isinstance(row, Row) else row if isinstance(row, Mapping) else {}


def _encoded(kind: type[Row], name: str, cells: list[Any]) -> tuple[Column, NDArray[np.bool_]]:
    """The column, with None where a cell is refused, and which rows those are."""
    if not set(map(type, cells)) <= _PLAIN:
        cells = [value if type(value) in _PLAIN else _Unusual(value) for value in cells]
    place = {value: number for number, value in enumerate(dict.fromkeys(cells))}
    validate, code_of = _adapter(kind, name).validate_python, dict[Any, int]()
    codes, refused = np.zeros(len(place), np.int32), np.zeros(len(place), np.bool_)
    for given, number in place.items():
        try:
            value = validate(given.value if isinstance(given, _Unusual) else given)
        except ValidationError:
            value, refused[number] = None, True
        codes[number] = code_of.setdefault(value, len(code_of))
    places = np.fromiter(map(place.__getitem__, cells), np.int32, len(cells))
    return Column(list(code_of), codes[places]), refused[places]


@cache
def _adapter(kind: type[Row], name: str) -> TypeAdapter[Any]:
    field = kind.model_fields[columns_of(kind)[name]]
    hint: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(hint, config={"allow_inf_nan": False})
