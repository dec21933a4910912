"""What each bar, stop and row of a report is about, so that choosing one thing marks them all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from planbound.instances.errors import printable

Cells = Mapping[str, Any]
Thing = tuple[str, str]  # a kind, such as "truck", and a name


class Mark(NamedTuple):
    words: str  # that hovering shows
    cells: Cells  # as in the plan's tables, such as {"truck": "T1"}


MARKS: WeakKeyDictionary[Any, Sequence[Mark | None]] = WeakKeyDictionary()  # by a collection


def marked(collection: Any, marks: Sequence[Mark | None]) -> Any:
    """One for each member of a matplotlib collection."""
    MARKS[collection] = marks
    return collection


class Things:
    """Each has a number, so that no text of the user's has to stand in a script or a selector."""

    def __init__(self, patterns: Mapping[str, str], decisions: Iterable[Cells]) -> None:
        """`patterns` make each kind's name from cells. Things in one decision belong together."""
        self._patterns = {
            kind: (pattern, [part[1] for part in Formatter().parse(pattern) if part[1]])
            for kind, pattern in patterns.items()
        }
        self.numbers: dict[Thing, int] = {}
        self._decisions: dict[int, list[frozenset[int]]] = defaultdict(list)
        self._known: dict[frozenset[int], str] = {}
        for cells in decisions:
            for number in (own := frozenset(self._numbered(cells))):
                self._decisions[number].append(own)

    def among(self, cells: Cells) -> list[Thing]:
        return [
            (kind, pattern.format_map(cells))
            for kind, (pattern, columns) in self._patterns.items()
            if all(cells.get(column) is not None for column in columns)
        ]

    def tokens(self, cells: Cells) -> str:
        """The things that the cells name, and then all that share a decision with them."""
        named = self._numbered(cells)
        if (own := frozenset(named)) not in self._known:
            fewest = min((self._decisions[number] for number in own), key=len, default=[])
            others = {number for decision in fewest if own <= decision for number in decision} - own
            self._known[own] = " ".join(map(str, [*named, *sorted(others)]))
        return self._known[own]

    def choices(self) -> dict[str, list[tuple[int, str]]]:
        """By kind, with shorter names first, so that 10 follows 9."""
        things = sorted(self.numbers, key=lambda thing: (len(thing[1]), thing[1]))
        listed = {
            kind: [
                (self.numbers[thing], printable(thing[1])) for thing in things if thing[0] == kind
            ]
            for kind in self._patterns
        }
        return {kind: own for kind, own in listed.items() if own}

    def _numbered(self, cells: Cells) -> list[int]:
        return [self.numbers.setdefault(thing, len(self.numbers)) for thing in self.among(cells)]
