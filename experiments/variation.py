"""What a sweep varies: a setting, a factor on a column, or one cell."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from planbound.instances.base import Instance
from planbound.instances.errors import InputError, choices, shown
from planbound.instances.tables import as_written, columns_of

Vary = str | Mapping[str, Iterable[Any]]

MOST_VALUES = 200
_CELL = re.compile(r"([\w.]+)\[(.+)\]")
_ALLOWED = "NAME=V1,V2,..., where NAME is a setting, TABLE.COLUMN or TABLE.COLUMN[ID]"


class Variation(NamedTuple):
    name: str
    values: list[Any]
    instances: list[Instance]
    is_factor: bool


def variation(instance: Any, vary: Vary) -> Variation:
    """Every value is validated, before anything is solved."""
    name, values = _parsed(vary)
    header, key = cell.groups() if (cell := _CELL.fullmatch(name)) else (name, None)
    table, column = _located(instance, header)
    if table == "settings" and key is None:
        cells, is_factor = [instance.settings.to_dict()], False
    else:
        rows, is_factor = () if table == "settings" else getattr(instance, table), key is None
        cells = [row.to_dict() for row in rows]
    chosen = {k for k, row in enumerate(cells) if key is None or row.get("id") == key}
    if key is not None and not chosen:
        ids = [row["id"] for row in cells if "id" in row]
        allowed = choices(key, ids) if ids else "its rows have no id"
        raise InputError(f"vary: table {table} has no row {shown(key)}; {allowed}")
    if is_factor and not any(_is_number(row.get(column)) for row in cells):
        raise InputError(f"vary: table {table}, column {column} holds no number to multiply")

    def varied(value: Any) -> Instance:
        if is_factor and not _is_number(value):
            raise InputError(f"vary: got {shown(value)}; allowed: a factor on {header}")
        rows = [
            row | {column: _times(row.get(column), value) if is_factor else value}
            if k in chosen
            else row
            for k, row in enumerate(cells)
        ]
        try:
            return replace(instance, **{table: rows[0] if table == "settings" else rows})
        except InputError as error:
            raise InputError(error.faults, f"with {name} at {value}") from None

    return Variation(name, values, list(map(varied, values)), is_factor)


def _parsed(vary: Vary) -> tuple[str, list[Any]]:
    if isinstance(vary, str) and "=" in vary:
        name, _, typed = vary.rpartition("=")
        vary = {name.strip(): [_value(text.strip()) for text in typed.split(",")]}
    if not isinstance(vary, Mapping) or len(vary) != 1:
        raise InputError(f"vary: got {shown(vary)}; allowed: one {_ALLOWED}")
    ((name, given),) = vary.items()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    values = [getattr(value, "item", lambda v=value: v)() for value in given] if is_list else []
    if not 1 <= len(values) <= MOST_VALUES or "" in values:
        raise InputError(f"vary: got {shown(given)}; allowed: 1 to {MOST_VALUES} values")
    if twice := [value for k, value in enumerate(values) if value in values[:k]]:
        raise InputError(f"vary: {shown(twice[0])} is given twice")
    return str(name), values


def _value(text: str) -> Any:
    """`off` leaves an optional setting out. Other text, such as 7:30, is for the column to read."""
    try:
        return as_written(float(text))
    except ValueError:
        return None if text == "off" else text


def _located(instance: Instance, header: str) -> tuple[str, str]:
    """The table may be left out where only one has the column."""
    known = [(t, c) for t, kind in instance.row_kinds().items() for c in columns_of(kind)]
    names = {c if t == "settings" else f"{t}.{c}": (t, c) for t, c in known}
    found = [pair for pair in known if header in (pair[1], ".".join(pair))]
    if header in names or len(found) == 1:
        return names.get(header) or found[0]
    allowed = [".".join(pair) for pair in found] or list(names)
    what = "is in several tables" if found else "is no setting or column"
    raise InputError(f"vary: {shown(header)} {what}; {choices(header, allowed)}")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _times(cell: Any, factor: float) -> Any:
    """Without noise in the last digits, so that 1.1 times 10 trucks are 11."""
    return as_written(float(f"{cell * factor:.14g}")) if _is_number(cell) else cell
