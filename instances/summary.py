"""An instance in a few lines, so that its user sees how it was read."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.base import Instance
from planbound.instances.clock import clock
from planbound.instances.columnar import Columnar
from planbound.instances.errors import printable, shown
from planbound.instances.formats.sheets import unit_of
from planbound.instances.places import MappedInstance
from planbound.instances.tables import Holds, Row, columns_of, holds

WIDTH = 100
_NOT_RANGED = ("x", "y", "distance")  # the line of distances stands for these


def summary(instance: Instance, width: int | None = None) -> list[str]:
    """Counts, totals and ranges, and then what was ignored or read in a certain way."""
    parts = [_table(instance, name, kind) for name, kind in instance.row_kinds().items()]
    parts += [*_periods(instance), *_distances(instance)]
    parts += instance.reading.remarks if instance.reading else []
    lines = [instance.problem + f" {shown(instance.name)}" * bool(instance.name)]
    for part in filter(None, parts):
        lines += textwrap.wrap(
            printable(part),
            min(width or WIDTH, WIDTH),
            initial_indent="  ",
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
    return lines


def _table(instance: Instance, table: str, kind: type[Row]) -> str:
    rows = [instance.__dict__[table]] if table == "settings" else getattr(instance, table)
    if not rows or table == "distances":
        return ""
    parts = [] if table == "settings" else [f"{len(rows):,} row{'s' * (len(rows) > 1)}"]
    for column in columns_of(kind):
        held = holds(kind, column)
        if held in (Holds.NUMBER, Holds.TIME) and column not in _NOT_RANGED:
            values = _numbers(rows, column)
            if table != "settings" and column not in ("lat", "lon") and not values.any():
                continue
            is_clock = held is Holds.TIME and "time" in instance.fixed_units
            words = _range(values, "" if is_clock else unit_of(instance, table, column), is_clock)
            if column == next(iter(instance.dimensions)) and len(values) > 1:
                words += f", {_figure(values.sum())} in all"
            parts += [f"{column} {words}"] * bool(len(values))
    return f"{table}: {'; '.join(parts)}"


def _numbers(rows: Sequence[Any], column: str) -> Floats:
    if isinstance(rows, Columnar):
        values = np.array(rows.columns[column].values, float)[rows.columns[column].codes]
    else:
        values = np.array([getattr(row, column) for row in rows], float)
    return values[~np.isnan(values)]


def _range(values: Floats, unit: str, is_clock: bool = False) -> str:
    ends = (values.min(), values.max()) if len(values) else ()
    texts = dict.fromkeys(clock(end) if is_clock else _figure(end) for end in ends)
    return f"{' to '.join(texts)} {unit}".strip()


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _periods(instance: Instance) -> Iterator[str]:
    if labels := instance.period_labels:
        yield f"periods: 1 is {labels[0] or 'unnamed'}, and {len(labels)} is {labels[-1]}"


def _distances(instance: Instance) -> Iterator[str]:
    if isinstance(instance, MappedInstance) and (driven := instance.driven()).any():
        given, rounding = len(instance.distances), instance.settings.distance_rounding
        parts = [_range(instance.distance[driven], unit_of(instance, "distances", "distance"))]
        parts.append(f"{given:,} given" if given else "from the coordinates")
        parts += [f"rounding {rounding}"] * (rounding != "none")
        yield f"distances: {'; '.join(parts)}"
