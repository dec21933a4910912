"""Reading an earlier plan in which any cell may be empty, and rows may be marked to be kept."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Self, cast

from pydantic import BeforeValidator, create_model

from planbound.instances.base import Instance, Plan
from planbound.instances.columns import Allowed
from planbound.instances.errors import said_once
from planbound.instances.files import Source
from planbound.instances.formats.opening import opened
from planbound.instances.formats.plan_files import saved_plan
from planbound.instances.formats.sheets import KEEP
from planbound.instances.keeping import Line, Sketch
from planbound.instances.tables import Row

_YES = {"x", "yes", "true", "1", "1.0", "wahr", "vrai"}  # as spreadsheets export a truth value
_NO = {"", "no", "false", "0", "0.0", "falsch", "faux"}


def _as_mark(value: Any) -> bool:
    if (text := str(value).strip().casefold()) not in _YES | _NO:
        raise ValueError("neither yes nor no")
    return text in _YES


Mark = Annotated[
    bool, BeforeValidator(_as_mark), Allowed("x, yes, true or 1; or no, false, 0 or nothing")
]


def read_sketch(instance: Instance, kind: type[Plan], source: Plan | Source) -> Sketch:
    lenient = _lenient(cast(Any, kind))
    with opened(source.to_dict() if hasattr(source, "to_dict") else source, lambda: [kind]) as file:
        saved, found = saved_plan(file, instance, lenient), file.book.found if file.book else {}
    tables = {}
    for table in kind.row_kinds():
        rows = getattr(saved.plan, table)
        sheet = found[table].grid.label if table in found else f"table {table}"
        numbers = found[table].numbers if table in found else range(1, len(rows) + 1)
        tables[table] = [
            Line(row, sheet, number, row.keep, row.keep)
            for row, number in zip(rows, numbers, strict=True)
        ]
    return Sketch(tables, saved.leeway, said_once(map(file.located, file.reading.warnings)))


@cache
def _lenient(kind: Any) -> type[Plan]:
    rows = {table: _lenient_row(row) for table, row in kind.row_kinds().items()}

    class Lenient(kind):
        @classmethod
        def row_kinds(cls) -> dict[str, type[Row]]:
            return rows

        @classmethod
        def _from_tables(cls, tables: Mapping[str, Any], faults: list[str]) -> Self:
            if any(table in tables for table in rows) or not tables:
                tables = dict.fromkeys(rows, ()) | {**tables}
            return super()._from_tables(tables, faults)

    return Lenient


def _lenient_row(row: type[Row]) -> type[Row]:
    optional: dict[str, Any] = {
        name: (field.rebuild_annotation() | None, None) for name, field in row.model_fields.items()
    }
    optional[KEEP] = Mark, False
    return create_model(row.__name__, __base__=Row, **optional)
