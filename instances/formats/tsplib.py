"""The syntax of TSPLIB files (Reinelt 1991). The package vrplib drops their node numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.errors import InputError, shown

_SECTION = re.compile(r"([A-Za-z_]+)_SECTION\b\s*:?(.*)", re.I)
_SPECIFICATION = re.compile(r"([A-Za-z_]+)\s*:\s*(.*)")
# By form: whether its rows fill the upper triangle, and whether they hold the diagonal. The columns
# of one triangle are the rows of the other.
TRIANGLES = {
    f"{half}{'_DIAG' * diagonal}_{order}": ((half == "UPPER") == (order == "ROW"), diagonal)
    for half in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for order in ("ROW", "COL")
}


class Line(NamedTuple):
    number: int
    words: list[str]


class Node(NamedTuple):
    name: str  # what its line holds beside its label and numbers
    values: list[float]


@dataclass
class Tsplib:
    """Keywords are in capitals, and those of sections without _SECTION."""

    specifications: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def __contains__(self, keyword: str) -> bool:
        return keyword in self.specifications or keyword in self.sections

    def number(self, keyword: str) -> float | None:
        text = self.specifications.get(keyword)
        return None if text is None else _number(text, keyword)

    def words(self, section: str) -> list[str]:
        return [word for line in self.sections.get(section, ()) for word in line.words]

    def nodes(self, section: str, width: int) -> dict[str, Node]:
        """By label, each with `width` numbers. Lines may be wrapped anywhere."""
        lines = self.sections[section]
        if all(map(is_number, self.words(section))) and len(self.words(section)) % (width + 1) == 0:
            numbered = [(line.number, word) for line in lines for word in line.words]
            parts = (numbered[k : k + width + 1] for k in range(0, len(numbered), width + 1))
            is_wrapped = len({len(line.words) for line in lines}) > 1 or any(
                len(line.words) % (width + 1) == 0 for line in lines
            )
            lines = [Line(p[0][0], [word for _, word in p]) for p in parts] if is_wrapped else lines
        nodes: dict[str, Node] = {}
        for number, (first, *rest) in lines:
            place, values = (
                f"line {number} of the file, in {section}_SECTION",
                list(filter(is_number, rest)),
            )
            if len(values) != width:
                wanted = "one number" if width == 1 else f"{width} numbers"
                got = shown(" ".join([first, *rest]))
                raise InputError(f"{place}: got {got}; allowed: a node with {wanted}")
            if label_of(first) in nodes:
                raise InputError(f"{place}: node {shown(first)} is listed twice; allowed: once")
            name = " ".join(word for word in rest if not is_number(word)).strip("\"'")
            nodes[label_of(first)] = Node(name, list(map(float, values)))
        return nodes

    def matrix(self, size: int) -> Floats:
        form = self.specifications.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
        lines = self.sections.get("EDGE_WEIGHT", ())
        values = [
            _number(word, f"line {line.number} of the file, in EDGE_WEIGHT_SECTION")
            for line in lines
            for word in line.words
        ]
        cells = np.ones((size, size), np.bool_)
        if form in TRIANGLES:
            upper, diagonal = TRIANGLES[form]
            cells = np.triu(cells, 1 - diagonal) if upper else np.tril(cells, diagonal - 1)
        if len(values) != cells.sum():
            raise InputError(
                f"EDGE_WEIGHT_SECTION: {len(values):,} values; allowed: {cells.sum():,}, which is "
                f"{form} for {size} nodes"
            )
        matrix = np.zeros((size, size))
        matrix[cells] = values
        return np.where(cells, matrix, matrix.T)


def parse_tsplib(text: str) -> Tsplib:
    file, section = Tsplib(), None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.upper() == "EOF":
            break
        if not line or line.startswith("#"):
            continue
        start, pair = _SECTION.fullmatch(line), _SPECIFICATION.fullmatch(line)
        if keyword := (match := start or pair) and match[1].upper():
            if keyword != "COMMENT" and keyword in file:
                raise InputError(f"line {number}: {keyword} is given twice; allowed: once")
            if start:
                section = file.sections[keyword] = [Line(number, start[2].split())] * bool(
                    start[2].split()
                )
            elif pair:
                file.specifications[keyword], section = pair[2], None
        elif section is None:
            raise InputError(
                f"line {number}: got {shown(line)}; allowed: KEYWORD : value, or a section"
            )
        else:
            section.append(Line(number, line.split()))
    return file


def label_of(word: str) -> str:
    """Node 07 is node 7."""
    return str(int(float(word))) if re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", word) else word


def in_order(labels: Sequence[str]) -> list[str]:
    """Numbered nodes go by their numbers, and named ones as they are listed."""
    are_numbers = all(re.fullmatch(r"-?\d{1,15}", label) for label in labels)
    return sorted(labels, key=int) if are_numbers else list(labels)


def is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", word, re.I))


def _number(word: str, place: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{place}: got {shown(word)}; allowed: a number") from None
