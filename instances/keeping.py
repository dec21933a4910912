"""What all problems share in reading an earlier plan: what it keeps, and what is only a start."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from planbound.instances.errors import InputError, counted, joined
from planbound.instances.groups import grouped

MOST_CONFLICTS = 5
MOST_NAMED = 12  # rows in one message
_OWN_ROW = re.compile(r"^\w+, row \d+: ")


class Line(NamedTuple):
    """A row of an earlier plan. Any of its cells may be None."""

    row: Any
    sheet: str  # as messages name it
    number: int
    is_marked: bool
    is_held: bool = False  # by its own mark, or by that of another row


@dataclass(frozen=True, kw_only=True)
class Kept:
    """What every plan of a replan must hold. It is plain Python, since the checker uses it."""

    rows: str  # those that are held, in words
    conflicts: Sequence[str] = ()  # each proves that no plan can hold them

    def violations(self, plan: Any) -> Iterator[str]:
        raise NotImplementedError


@dataclass
class Sketch:
    """An earlier plan. It may be incomplete, break rules, or name what no longer exists."""

    tables: dict[str, list[Line]]
    leeway: dict[tuple[int, str], float] = field(default_factory=dict)  # of rounded times
    notes: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)

    def rows(self, table: str, *filled: str) -> list[Any]:
        """Those that have these cells."""
        return [line.row for line in self.tables[table] if not _lacking(line.row, filled)]

    def sifted(
        self,
        lines: Iterable[Line],
        needed: Sequence[str],
        why_stale: Callable[[Any], str | None],
        key: Callable[[Any], Hashable],
    ) -> list[Line]:
        """Without rows that lack a needed cell, are stale, or repeat a key. Each is reported.

        Of two rows with one key, a held one stays.
        """
        lines, staying = list(lines), dict[Hashable, Line]()
        for line in sorted(lines, key=lambda line: not line.is_held):
            lacking = _lacking(line.row, needed)
            if cause := f"it has no {joined(lacking)}" if lacking else why_stale(line.row):
                if line.is_marked:
                    self.conflict([line], cause)
                else:
                    self.note(line, f"{cause}, so the row is left out")
            elif (first := staying.setdefault(key(line.row), line)) is not line:
                if line.is_held:
                    self.conflict([first, line], "they decide the same thing twice")
                else:
                    self.note(line, f"it repeats row {first.number}, so it is left out")
        stays = set(map(id, staying.values()))
        return [line for line in lines if id(line) in stays]

    def note(self, line: Line, words: str) -> None:
        self.notes.append(f"{named([line])}: {words}")

    def conflict(self, lines: Iterable[Line], rule: str) -> None:
        self.conflicts.append(cannot_keep(named(lines), rule))

    def require(
        self, units: Iterable[list[Line]], broken: Callable[[list[Line]], Iterable[str]]
    ) -> None:
        """Name the fewest units that break a rule together. More rows must never mend one."""

        def rules(some: list[list[Line]]) -> list[str]:
            return list(broken(list(chain(*some)))) if some else []

        left = list(units)
        for _ in range(MOST_CONFLICTS):
            if not rules(left):
                return
            needed = _irreducible(left, lambda some: bool(rules(some)))
            self.conflict(chain(*needed), _OWN_ROW.sub("", rules(needed)[0]))
            left = [unit for unit in left if not any(unit is other for other in needed)]


class Replanning(NamedTuple):
    draft: Any  # a plan of the rows that can still be used, to start from
    kept: Kept | None


def refuse_now(problem: str, now: object) -> None:
    if now is not None:
        raise InputError(
            f"now: {problem} has no past to leave alone; allowed: a mark in the column keep for "
            "each decision that is to stay"
        )


def cannot_keep(rows: str, rule: str) -> str:
    return f"{rows} cannot be kept: {rule}"


def named(lines: Iterable[Line]) -> str:
    numbers = defaultdict(list)
    for line in lines:
        numbers[line.sheet].append(line.number)
    sheets = (f"{s}, {counted('row', sorted(own), MOST_NAMED)}" for s, own in numbers.items())
    return " and ".join(sheets)


def lines_by(lines: Iterable[Line], key: Callable[[Any], Hashable]) -> dict[Any, list[Line]]:
    return grouped(lines, lambda line: key(line.row))


def held_together(lines: list[Line], key: Callable[[Any], Hashable]) -> list[Line]:
    """A mark holds all rows with its key."""
    marked = {key(line.row) for line in lines if line.is_marked}
    return [line._replace(is_held=key(line.row) in marked) for line in lines]


def held_up_to_mark(
    lines: list[Line], key: Callable[[Any], Hashable], rank: Callable[[int, Any], float]
) -> list[Line]:
    """A mark holds the rows with its key that rank no higher. `rank` takes an index and a row."""
    last: dict[Hashable, float] = defaultdict(lambda: -float("inf"))
    for index, line in enumerate(lines):
        if line.is_marked:
            last[key(line.row)] = max(last[key(line.row)], rank(index, line.row))
    return [
        line._replace(is_held=rank(index, line.row) <= last[key(line.row)])
        for index, line in enumerate(lines)
    ]


def held(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.is_held]


def as_rows(kind: Any, lines: Iterable[Line]) -> tuple[Any, ...]:
    """As rows of a plan. They must have every cell that those need."""
    return tuple(kind(**{c: getattr(line.row, c) for c in kind.model_fields}) for line in lines)


def _lacking(row: Any, columns: Iterable[str]) -> list[str]:
    return [column for column in columns if getattr(row, column) is None]


def _irreducible(units: list[Any], is_broken: Callable[[list[Any]], bool]) -> list[Any]:
    """A deletion filter (Chinneck and Dravnieks 1991), which tries long runs first."""
    size = len(units)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(units):
            if is_broken(fewer := units[:start] + units[start + size :]):
                units = fewer
            else:
                start += size
    return units
