"""The VRPLIB files of vehicle routing, as `pdpsi`."""

from typing import Any

import numpy as np

from planbound.instances.arrays import Floats
from planbound.instances.columns import LARGEST
from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, joined, shown
from planbound.instances.formats import vrplib_rules
from planbound.instances.formats.tsplib import TRIANGLES, Node, Tsplib, in_order, label_of
from planbound.instances.places import MOST_PLACES
from planbound.instances.reading import Reading

ITEM = "goods"
_SPECIFICATIONS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", *vrplib_rules.SPECIFICATIONS),
}
_SECTIONS = {"DEMAND", "DEPOT", "EDGE_WEIGHT", "NODE_COORD", "DISPLAY_DATA", *vrplib_rules.SECTIONS}
_ALLOWED = {
    "TYPE": (
        "CVRP",
        "ACVRP",
        "VRP",
        "DCVRP",
        "DVRP",
        "VRPTW",
        "CVRPTW",
        "HVRP",
        "HFVRP",
        "HFVRPTW",
    ),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "CEIL_2D", "FLOOR_2D", "EXACT_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", *TRIANGLES, "FUNCTION"),
}
_OWN_ROUNDINGS = {"CEIL_2D": np.ceil, "FLOOR_2D": np.floor}


def vrplib_document(file: Tsplib, name: str, reading: Reading, rounded: bool) -> dict[str, Any]:
    """One item, made in no time, and no cost of delay. Customers are numbered as in a .sol file.

    `rounded` says that the caller chooses the rounding, in place of the file.
    """
    _require_modelled(file)
    demands, kind = file.nodes("DEMAND", 1), file.specifications["EDGE_WEIGHT_TYPE"].upper()
    points = file.nodes("NODE_COORD", 2) if "NODE_COORD" in file.sections else {}
    labels = _labels(file, demands, points, needs_points=kind != "EXPLICIT")
    depot = _depot(file, labels, demands)
    nodes = [depot, *(label for label in labels if label != depot)]
    places: list[dict[str, Any]] = [{"id": name} for name in _ids(nodes, demands, points)]
    for place, node in zip(places, nodes if points else (), strict=False):
        place["x"], place["y"] = points[node].values
    matrix = None
    if kind == "EXPLICIT":
        numbers = [labels.index(node) for node in nodes]
        matrix = _roads(file.matrix(len(nodes))[np.ix_(numbers, numbers)], reading)
    elif "EDGE_WEIGHT" in file.sections:
        reading.warnings.append(f"EDGE_WEIGHT_SECTION: ignored, since EDGE_WEIGHT_TYPE is {kind}")
    if kind in _OWN_ROUNDINGS and not rounded:
        x, y = np.array([points[node].values for node in nodes]).clip(-1e99, 1e99).T
        matrix = _OWN_ROUNDINGS[kind](np.hypot(x[:, None] - x, y[:, None] - y))
    free = dict.fromkeys(("loading_time", "production_cost", "delay_cost", "vehicle_cost"), 0)
    rules = vrplib_rules.rules_of(file, nodes)
    return {
        "format": FORMAT,
        "problem": "pdpsi",
        "name": file.specifications.get("NAME", name),
        "settings": free
        | {"speed": 1, "travel_cost": 1, "distance_rounding": _rounding(file, reading, rounded)}
        | rules.settings,
        "sites": [places[0] | {"role": "plant"}],
        "items": [{"id": ITEM, "unit_time": 0, "initial_setup": rules.opening}],
        "customers": [
            place | {"unloading_time": 0} | times
            for place, times in zip(places[1:], rules.customers, strict=True)
        ],
        "orders": [
            {"customer": place["id"], "item": ITEM, "quantity": demands[node].values[0]}
            for place, node in zip(places[1:], nodes[1:], strict=True)
        ],
        "distances": [] if matrix is None else _distance_rows(matrix, places),
        "vehicles": rules.vehicles,
    }


def _rounding(file: Tsplib, reading: Reading, rounded: bool) -> str:
    kind, usual = file.specifications["EDGE_WEIGHT_TYPE"].upper(), vrplib_rules.usual_rounding(file)
    if kind != "EUC_2D" or not usual:
        return "none" if kind == "EXACT_2D" else "nearest"
    if not rounded:
        reading.remarks.append(
            f"distance_rounding is {usual[0]}, as is usual for files with {usual[1]}; "
            "--rounding chooses another"
        )
    return usual[0]


def _require_modelled(file: Tsplib) -> None:
    unknown = [keyword for keyword in file.specifications if keyword not in _SPECIFICATIONS]
    unknown += [keyword for keyword in file.sections if keyword not in _SECTIONS]
    faults = [f"{shown(keyword)} is not modelled" for keyword in unknown]
    faults += [
        f"{keyword} {shown(value)} is not modelled; allowed: {', '.join(values)}"
        for keyword, values in _ALLOWED.items()
        if (value := file.specifications.get(keyword, values[0])).upper() not in values
    ]
    lacking = [keyword for keyword in ("CAPACITY", "EDGE_WEIGHT_TYPE") if keyword not in file]
    lacking += ["DEMAND_SECTION"] * (not file.sections.get("DEMAND"))
    if faults or lacking:
        raise InputError(faults or (f"no {k}; allowed: a file that has one" for k in lacking))


def _labels(
    file: Tsplib, demands: dict[str, Node], points: dict[str, Node], needs_points: bool
) -> list[str]:
    size = len(demands)
    if size != (file.number("DIMENSION") or size) or size > MOST_PLACES:
        allowed = f"one demand for each of DIMENSION nodes, up to {MOST_PLACES}"
        raise InputError(f"DEMAND_SECTION: {size} nodes; allowed: {allowed}")
    if points or needs_points:
        for section, nodes, others in (
            ("NODE_COORD", points, demands),
            ("DEMAND", demands, points),
        ):
            if lacking := [label for label in others if label not in nodes]:
                raise InputError(
                    f"{section}_SECTION: no line for node {joined(map(shown, lacking))}; allowed: "
                    "the same nodes in NODE_COORD_SECTION and DEMAND_SECTION"
                )
    return in_order(list(points or demands))


def _depot(file: Tsplib, labels: list[str], demands: dict[str, Node]) -> str:
    depots = [label_of(word) for word in file.words("DEPOT") if word != "-1"] or labels[:1]
    if len(depots) != 1:
        raise InputError(f"DEPOT_SECTION: {len(depots)} depots are not modelled; allowed: one")
    (depot,) = depots
    if depot not in demands and depot == "1" and not labels[0].isdecimal():
        depot = labels[0]
    if depot not in demands or demands[depot].values[0]:
        raise InputError(
            f"DEPOT_SECTION: got node {shown(depot)}; allowed: one of the nodes, with a demand of 0"
        )
    return depot


def _ids(nodes: list[str], demands: dict[str, Node], points: dict[str, Node]) -> list[str]:
    """The file's names, if each node has its own."""
    if not all(node.lstrip("-").isdecimal() for node in nodes):
        return nodes
    names = [points.get(node, demands[node]).name or demands[node].name for node in nodes]
    if all(names) and len(set(names)) == len(names):
        return names
    return [str(number or "depot") for number in range(len(nodes))]


def _roads(matrix: Floats, reading: Reading) -> Floats:
    """A diagonal is never driven, and what is above the largest number is as closed as that is."""
    np.fill_diagonal(matrix, 0)
    if closed := int((matrix > LARGEST).sum()):
        words = f"{closed:,} of its values are above {LARGEST:g}, and read as that: no road"
        reading.remarks.append(f"EDGE_WEIGHT_SECTION: {words}")
    return np.minimum(matrix, LARGEST)


def _distance_rows(matrix: Floats, places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {"from": places[a]["id"], "to": places[b]["id"], "distance": float(matrix[a, b])}
        for a, b in np.argwhere(np.triu(np.ones_like(matrix), 1) + (matrix != matrix.T))
    ]
