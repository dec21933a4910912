"""The keywords of VRPLIB for times and mixed fleets, as cells of `pdpsi`."""

from itertools import groupby
from typing import Any, NamedTuple

from planbound.instances.errors import InputError, joined, shown
from planbound.instances.formats.tsplib import Tsplib, in_order

Cells = dict[str, Any]

BY_VEHICLE = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "vehicle_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "travel_cost",
}
_BY_NODE = {"TIME_WINDOW": ("earliest", "latest"), "SERVICE_TIME": ("service_time",)}
SECTIONS = {*BY_VEHICLE, *_BY_NODE}
SPECIFICATIONS = {*BY_VEHICLE, "SERVICE_TIME", "DISTANCE", "VEHICLES"}


class Rules(NamedTuple):
    settings: Cells
    opening: float  # of the depot
    customers: list[Cells]
    vehicles: list[Cells]


def rules_of(file: Tsplib, nodes: list[str]) -> Rules:
    """The first of `nodes` is the depot, whose window holds for the vehicles."""
    depot, *customers = _times(file, nodes)
    if depot.get("service_time"):
        raise InputError(
            f"node {shown(nodes[0])}: a service time at the depot is not modelled; allowed: 0"
        )
    if service := file.number("SERVICE_TIME"):
        customers = [cells | {"service_time": service} for cells in customers]
    settings = {"return_by": depot.get("latest"), "max_route_time": file.number("DISTANCE")}
    for keyword in BY_VEHICLE.keys() & file.specifications.keys():
        settings[BY_VEHICLE[keyword]] = file.number(keyword)
    if vehicles := _vehicle_types(file, settings.get("capacity")):
        settings.pop("capacity", None)
    else:
        settings["vehicle_capacity"] = settings.pop("capacity")
        settings["max_vehicles"] = file.number("VEHICLES")
    return Rules(settings, depot.get("earliest", 0), customers, vehicles)


def usual_rounding(file: Tsplib) -> tuple[str, str] | None:
    """What the published costs of such files take `EUC_2D` to mean, and which files they are."""
    if "TIME_WINDOW" in file:
        return "dimacs", "time windows"
    if BY_VEHICLE.keys() & file.sections.keys():
        return "none", "a mixed fleet"
    return ("none", "a limit on DISTANCE") if "DISTANCE" in file else None


def _times(file: Tsplib, nodes: list[str]) -> list[Cells]:
    cells: list[Cells] = [{} for _ in nodes]
    for section, columns in _BY_NODE.items():
        if section in file.sections:
            values = _values(file, section, len(columns), nodes, "node")
            for node, numbers in zip(cells, values, strict=True):
                node.update(zip(columns, numbers, strict=True))
    return cells


def _vehicle_types(file: Tsplib, capacity: float | None) -> list[Cells]:
    """Each run of equal vehicles is a type, so a .sol file can still count them."""
    sections = [section for section in BY_VEHICLE if section in file.sections]
    if not sections:
        return []
    labels = in_order(list(file.nodes(sections[0], 1)))
    if not labels or len(labels) != (file.number("VEHICLES") or len(labels)):
        raise InputError(
            f"{sections[0]}_SECTION: {len(labels)} vehicles; allowed: a line for each of VEHICLES"
        )
    columns = [_values(file, section, 1, labels, "vehicle") for section in sections]
    return [
        {"id": f"type{number}", "count": len(list(run)), "capacity": capacity}
        | {BY_VEHICLE[section]: value for section, (value,) in zip(sections, row, strict=True)}
        for number, (row, run) in enumerate(groupby(zip(*columns, strict=True)), 1)
    ]


def _values(
    file: Tsplib, section: str, width: int, labels: list[str], thing: str
) -> list[list[float]]:
    lines, known = file.nodes(section, width), set(labels)
    for words, odd in (
        ("no line for", [label for label in labels if label not in lines]),
        ("there is no", [label for label in lines if label not in known]),
    ):
        if odd:
            raise InputError(
                f"{section}_SECTION: {words} {thing} {joined(map(shown, odd))}; "
                f"allowed: one line for each {thing}"
            )
    return [lines[label].values for label in labels]
