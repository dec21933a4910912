"""The text layout of Solomon (1987), put into the keywords of VRPLIB."""

import re

from planbound.instances.errors import InputError, shown
from planbound.instances.formats.tsplib import Line, Tsplib, is_number

_COLUMNS = {"NODE_COORD": (1, 2), "DEMAND": (3,), "TIME_WINDOW": (4, 5), "SERVICE_TIME": (6,)}
_FLEET = "the number of vehicles and their capacity"
_NODE = "a number, x, y, demand, ready time, due date and service time"
_HEADING = re.compile(r"\s*(VEHICLE|NUMBER|CUST)", re.I)


def is_solomon(text: str) -> bool:
    return bool(re.search(r"^\s*CUST\b.*\bDEMAND\b", text[:2000], re.I | re.M))


def parse_solomon(text: str) -> Tsplib:
    """A name, the fleet, and a line for each node. The first node is the depot."""
    file = Tsplib({"TYPE": "VRPTW", "EDGE_WEIGHT_TYPE": "EUC_2D"})
    lines = [Line(k, line.split()) for k, line in enumerate(text.splitlines(), 1) if line.split()]
    if not _HEADING.match(lines[0].words[0]):
        file.specifications["NAME"] = " ".join(lines.pop(0).words)
    lines = [line for line in lines if not _HEADING.match(line.words[0])]
    if len(lines) < 2:
        raise InputError(f"has no depot; allowed: a line with {_FLEET}, then one for each node")
    fleet, *nodes = lines
    file.specifications["VEHICLES"], file.specifications["CAPACITY"] = _numbers(fleet, 2, _FLEET)
    for line in nodes:
        words = _numbers(line, 7, _NODE)
        for section, columns in _COLUMNS.items():
            part = Line(line.number, [words[k] for k in (0, *columns)])
            file.sections.setdefault(section, []).append(part)
    file.sections["DEPOT"] = [Line(nodes[0].number, nodes[0].words[:1])]
    return file


def _numbers(line: Line, count: int, meaning: str) -> list[str]:
    if len(line.words) != count or not all(map(is_number, line.words)):
        got = shown(" ".join(line.words))
        raise InputError(f"line {line.number}: got {got}; allowed: {meaning}")
    return line.words
