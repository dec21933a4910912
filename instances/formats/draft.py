"""The tables of a file on their way from cells as typed to values as they are validated."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planbound.instances.reading import Reading
from planbound.instances.tables import Holds, Row, cell, columns_of, holds

Rows = list[dict[str, Any]]
ColumnKey = tuple[str, str]  # a table and one of its columns


@dataclass
class Draft:
    """The settings are a table of one row. Rows that are a caller's are copied before a change."""

    kinds: Mapping[str, type[Row]]
    tables: dict[str, Rows]
    reading: Reading
    typed: bool = False  # whether it comes from sheets, and not from JSON
    units: dict[ColumnKey, str] = field(default_factory=dict)  # as the headers name them
    headings: list[Any] = field(default_factory=list)  # the periods of a matrix, in its order
    has_measured: bool = False  # whether any cell has a unit of its own
    _copied: set[str] = field(default_factory=set)

    @classmethod
    def of_json(
        cls, kinds: Mapping[str, type[Row]], content: Mapping[str, Any], reading: Reading
    ) -> "Draft":
        """What has not the shape of a table is left for the validation to refuse."""
        given = {t: [content.get(t)] if t == "settings" else content.get(t) for t in kinds}
        tables = {
            table: list(rows)
            for table, rows in given.items()
            if isinstance(rows, list | tuple) and set(map(type, rows)) <= {dict}
        }
        return cls(kinds, tables, reading)

    def content(self) -> dict[str, Any]:
        return {t: rows[0] if t == "settings" else rows for t, rows in self.tables.items()}

    def columns(self, *held: Holds) -> Iterator[ColumnKey]:
        for table in self.tables:
            kind = self.kinds[table]
            yield from ((table, c) for c in columns_of(kind) if holds(kind, c) in held)

    def values(self, table: str, column: str) -> list[Any]:
        return [row.get(column) for row in self.tables.get(table, ())]

    def texts(self, table: str, column: str) -> set[str]:
        return {value for row in self.tables[table] if type(value := row.get(column)) is str}

    def rows_to_change(self, table: str) -> Rows:
        if not self.typed and table not in self._copied:
            self.tables[table] = [dict(row) for row in self.tables[table]]
            self._copied.add(table)
        return self.tables[table]

    def change(self, table: str, column: str, new: Callable[[Any], Any]) -> None:
        """Each filled cell."""
        for row in self.rows_to_change(table):
            if row.get(column) is not None:
                row[column] = new(row[column])

    def change_texts(self, table: str, column: str, new: Mapping[str, Any]) -> None:
        if new:
            self.change(table, column, lambda v: new.get(v, v) if type(v) is str else v)

    def place(self, table: str, column: str, index: int | None = None) -> str:
        """Of a cell or a header, as faults name it."""
        if table == "settings":
            return f"settings, {column}"
        return f"table {table}, column {column}" if index is None else cell(table, index, column)

    def place_of(self, table: str, column: str, value: Any) -> str:
        return self.place(table, column, self.values(table, column).index(value))


def is_number(value: Any) -> bool:
    return type(value) in (int, float)


def dimension_of(dimensions: Mapping[str, str], table: str, column: str) -> Sequence[str]:
    """What a column measures, and then what it is for each of."""
    words = dimensions.get(f"{table}.{column}") or dimensions.get(column)
    return words.split("/") if words else ()
