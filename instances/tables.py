"""Rows and tables, validated so that every fault is found in one pass.

A cell that fails validation is None in its row, so that the checks between rows can still run.
Such rows never leave the constructor of an instance or a plan, which raises instead.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError

from planbound.instances.columns import CLOCK, Allowed
from planbound.instances.errors import FAULTS_SHOWN, InputError, choices, near_match, shown


class Row(BaseModel):
    """One row of a table, or the settings."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, populate_by_name=True, defer_build=True
    )
    most_rows: ClassVar[int] = 2_000_000
    rules: ClassVar[tuple[str, ...]] = ()  # the optional columns that need format 2

    def to_dict(self) -> dict[str, Any]:
        """The row as it is written to a file."""
        cells = self.model_dump(by_alias=True, exclude_none=True)
        unused = [column for column in self.rules if not self.uses(column)]
        return {c: as_written(value) for c, value in cells.items() if c not in unused}

    def uses(self, column: str) -> bool:
        return getattr(self, column) not in (None, type(self).model_fields[column].default)


R = TypeVar("R", bound=Row)


class Matrix(NamedTuple):
    """The columns of a table that people type as a matrix."""

    down: str
    across: str
    value: str


class Window(NamedTuple):
    """Two columns of clock times, of which the second may lie past midnight."""

    table: str
    start: str
    end: str
    most_hours: int  # a longer one that ends before it starts is more likely a slip


class Holds(Enum):
    TEXT = auto()
    LABEL = auto()  # a whole number or text
    WORD = auto()  # one of a few
    NUMBER = auto()
    TIME = auto()


def as_written(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def cell(table: str, index: int, column: str) -> str:
    """Where a value stands. Rows count from 1."""
    return f"table {table}, row {index + 1}, column {column}"


def parse_settings(kind: type[R], raw: Any, faults: list[str]) -> R:
    """Validate the settings. An unknown setting is a fault, since it may be a misspelt one."""
    if isinstance(raw, Row):
        raw = raw.to_dict()
    columns = columns_of(kind)
    if not isinstance(raw, Mapping):
        faults.append(f"settings: got {shown(raw)}; allowed: names with their values")
        return _partial_row(kind, {}, set(columns))
    faults += [
        f"settings: unknown setting {shown(name)}; {choices(name, columns)}"
        for name in raw
        if name not in columns
    ]
    return _validated(kind, raw, "settings, ", faults)


def parse_table(kind: type[R], table: str, raw: Any, faults: list[str]) -> tuple[R, ...]:
    """Validate a table. Extra columns are ignored, unless they look like a misspelt one."""
    columns = columns_of(kind)
    if isinstance(raw, str | bytes) or not isinstance(raw, Sequence):
        found = "is missing" if raw is None else f"is {shown(raw)}"
        faults.append(f"table {table} {found}; allowed: a list of rows with {', '.join(columns)}")
        return ()
    if len(raw) > kind.most_rows:
        raise InputError(f"table {table}: {len(raw):,} rows; allowed: up to {kind.most_rows:,}")
    return tuple(parse_row(kind, table, index, row, faults) for index, row in enumerate(raw))


def parse_row(kind: type[R], table: str, index: int, row: Any, faults: list[str]) -> R:
    columns = columns_of(kind)
    if isinstance(row, kind):
        return row
    if not isinstance(row, Mapping):
        faults.append(
            f"table {table}, row {index + 1}: got {shown(row)}; "
            f"allowed: a row with {', '.join(columns)}"
        )
        return _partial_row(kind, {}, set(columns))
    for name in row.keys() - columns.keys():
        meant = misspelling_of(kind, name)
        if meant and row.get(meant) is None:
            place = cell(table, index, shown(name))
            faults.append(f"{place}: unknown column; did you mean {meant}?")
    return _validated(kind, row, cell(table, index, ""), faults)


def rounded(row: dict[str, Any]) -> dict[str, Any]:
    """A row of computed values, without the noise in their last digits."""
    return {name: _rounded(v) if isinstance(v, float) else v for name, v in row.items()}


def _rounded(value: float) -> float:
    return round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}")


def repeated(table: str, rows: Sequence[Row], *key: str) -> Iterator[str]:
    """Faults for rows that repeat the key of an earlier row."""
    first_row: dict[tuple[Any, ...], int] = {}
    for index, row in enumerate(rows):
        values = tuple(_value(row, column) for column in key)
        if None not in values and first_row.setdefault(values, index) != index:
            yield (
                f"{cell(table, index, ' and '.join(key))}: {', '.join(map(shown, values))} "
                f"repeats row {first_row[values] + 1}; allowed: one row for each"
            )


def unknown(table: str, rows: Sequence[Row], column: str, known: Collection[str]) -> Iterator[str]:
    """Faults for references to ids that do not exist."""
    ids = dict.fromkeys(name for name in known if name is not None)
    values = ((index, _value(row, column)) for index, row in enumerate(rows))
    strangers = ((index, value) for index, value in values if value and value not in ids)
    for count, (index, value) in enumerate(strangers):
        # Looking for near matches is slow, and only the first faults are printed.
        hint = f"; {choices(value, ids)}" if count < FAULTS_SHOWN else ""
        yield f"{cell(table, index, column)}: unknown id {shown(value)}{hint}"


def _validated(kind: type[R], raw: Mapping[Any, Any], place: str, faults: list[str]) -> R:
    given = {name: raw[name] for name in columns_of(kind) if raw.get(name) is not None}
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        bad = dict.fromkeys(str(detail["loc"][0]) for detail in error.errors())
    for column in bad:
        found = f"got {shown(given[column])}" if column in given else "no value"
        faults.append(f"{place}{column}: {found}; allowed: {allowed(kind, column)}")
    return _partial_row(kind, given, set(bad))


def _partial_row(kind: type[R], given: Mapping[str, Any], bad: set[str]) -> R:
    columns = columns_of(kind)
    row = kind.model_construct(None, **dict.fromkeys(columns.values()))
    for column in given.keys() - bad:
        kind.__pydantic_validator__.validate_assignment(row, columns[column], given[column])
    return row


def _value(row: Row, column: str) -> Any:
    return getattr(row, columns_of(type(row))[column])


@cache
def columns_of(kind: type[Row]) -> dict[str, str]:
    """The attribute behind each column. They differ where a column is a Python keyword."""
    return {field.serialization_alias or name: name for name, field in kind.model_fields.items()}


@cache
def misspelling_of(kind: type[Row], name: Any) -> str | None:
    return near_match(str(name).replace(" ", "_"), columns_of(kind), cutoff=0.75)


def required_columns(kind: type[Row]) -> list[str]:
    return [c for c, name in columns_of(kind).items() if kind.model_fields[name].is_required()]


def allowed(kind: type[Row], column: str) -> str:
    for hint in _hints(kind, column):
        if isinstance(hint, Allowed):
            return hint.words
        if get_origin(hint) is Literal:
            return " or ".join(map(repr, get_args(hint)))
    raise TypeError(f"{kind.__name__}.{column} does not say what it allows")


@cache
def holds(kind: type[Row], column: str) -> Holds:
    hints = _hints(kind, column)
    if bool in hints or any(get_origin(hint) is Literal for hint in hints):
        return Holds.WORD
    if str in hints:
        return Holds.LABEL if int in hints else Holds.TEXT
    return Holds.TIME if CLOCK in hints else Holds.NUMBER


def is_whole(kind: type[Row], column: str) -> bool:
    return int in _hints(kind, column)


def _hints(kind: type[Row], column: str) -> list[Any]:
    """Every part of a column's annotation, the outermost first."""
    field = kind.model_fields[columns_of(kind)[column]]
    hints = [*field.metadata, field.annotation]
    for hint in hints:
        hints += get_args(hint)
    return hints
