"""What a report tells a dispatcher in words and tables. Each problem's module has:

- `THINGS`: what can be chosen, each kind with the pattern of its name;
- `DECISIONS`: the table whose rows say which things belong together;
- `actions(instance, tables)`: rows that need attention, by a heading;
- `handouts(instance, tables)`: a sheet for each driver, plant or line.
"""

from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

from planbound.instances.base import brief
from planbound.instances.groups import grouped
from planbound.instances.interface import Rows

Tables = Mapping[str, Rows]


class Handout(NamedTuple):
    title: str
    summary: str
    about: Mapping[str, Any]  # the cells that all its rows share
    rows: Rows


def by(rows: Rows, *columns: str) -> dict[Any, Rows]:
    """By one column, or by a tuple of several."""
    return grouped(rows, itemgetter(*columns))


def only(rows: Iterable[Mapping[str, Any]], *columns: str) -> Rows:
    """Those of the columns that the rows have."""
    return [{column: row[column] for column in columns if column in row} for row in rows]


def count(number: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("ch") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def quantity(value: float) -> str:
    return brief(value).removesuffix(".00")
