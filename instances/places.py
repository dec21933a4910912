"""Places and the distances between them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from planbound.instances.arrays import Flags, Floats
from planbound.instances.base import Instance
from planbound.instances.columns import Amount, Id, Latitude, Longitude, Number
from planbound.instances.contents import NEWEST_FORMAT
from planbound.instances.errors import shown
from planbound.instances.tables import Matrix, Row, cell, repeated, unknown

EARTH_RADIUS_KM = 6371.0
MOST_PLACES = 3000
MISSING_PAIRS_SHOWN = 10
MOST_HUBS = 20

DISTANCES = {"distances": Matrix("from", "to", "distance")}

LENGTHS = dict.fromkeys(("x", "y", "distance"), "distance")

Rounding = Literal["none", "nearest", "dimacs"]


class Place(Row):
    most_rows: ClassVar[int] = MOST_PLACES

    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None


class Distance(Row):
    most_rows: ClassVar[int] = MOST_PLACES**2

    origin: Id = Field(validation_alias="from", serialization_alias="from")
    to: Id
    distance: Amount


class MappedInstance(Instance):
    """An instance with places, which the problem's own class lists."""

    matrices: ClassVar[dict[str, Matrix]] = DISTANCES

    settings: Any
    distances: Sequence[Distance]

    @cached_property
    def places(self) -> tuple[Place, ...]:
        raise NotImplementedError

    @property
    def format(self) -> int:
        return NEWEST_FORMAT if self.settings.distance_rounding == "dimacs" else super().format

    def driven(self) -> Flags:
        """By pair of `places`, whether some plan could drive between them, either way."""
        return among(np.ones(len(self.places), np.bool_))

    @property
    def geometric(self) -> bool:
        """Whether all distances are computed and exact, so that the triangle inequality holds."""
        return not self.distances and self.settings.distance_rounding == "none"

    @cached_property
    def distance(self) -> Floats:
        """Distances between `places`, by their positions."""
        matrix = distance_matrix(self.places, self.distances, self.settings.distance_rounding)
        if np.isnan(matrix).any():
            matrix = _completed(matrix)
        matrix.flags.writeable = False
        return matrix


def left_to_coordinates(instance: MappedInstance) -> Flags:
    """The pairs that the table of distances does not give."""
    index = {place.id: number for number, place in enumerate(instance.places)}
    given = np.eye(len(index), dtype=np.bool_)
    rows = instance.distances
    given[[index[row.origin] for row in rows], [index[row.to] for row in rows]] = True
    return ~(given | given.T)


def among(used: Flags) -> Flags:
    return np.outer(used, used) & ~np.eye(len(used), dtype=np.bool_)


def _completed(matrix: Floats) -> Floats:
    """No valid plan drives a pair that has no distance. Maps draw it as a way by a third place."""
    missing, detour = np.isnan(matrix), np.full_like(matrix, np.nanmax(matrix))
    hubs = np.argsort(missing.sum(axis=1), kind="stable")[:MOST_HUBS]
    for hub in hubs:
        np.fmin(detour, matrix[:, hub, None] + matrix[hub], out=detour)
    return np.where(missing, detour, matrix)


def distance_matrix(
    places: Sequence[Place], given: Sequence[Distance], rounding: Rounding
) -> Floats:
    """The distance from each place to each other; NaN where nothing gives one."""
    x, y, lat, lon = np.array([(p.x, p.y, p.lat, p.lon) for p in places], float).reshape(-1, 4).T
    matrix = np.hypot(x[:, None] - x, y[:, None] - y)
    if not np.isnan(lat).all():
        lat, lon = np.radians(lat), np.radians(lon)
        haversine = np.sin((lat[:, None] - lat) / 2) ** 2
        haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
        great_circle = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        matrix = np.where(np.isnan(matrix), great_circle, matrix)
    if rounding == "nearest":
        matrix = np.floor(matrix + 0.5)
    elif rounding == "dimacs":
        matrix = np.floor(10 * matrix + 1e-9) / 10  # floating point can leave 0.3 a hair short
    index = {place.id: number for number, place in enumerate(places)}
    origins, ends = [index[row.origin] for row in given], [index[row.to] for row in given]
    # The way back first, so that a row of its own overwrites it.
    matrix[ends, origins] = matrix[origins, ends] = [row.distance for row in given]
    np.fill_diagonal(matrix, 0)
    return matrix


def place_faults(instance: MappedInstance, cells_valid: bool) -> list[str]:
    """Faults in the ids, coordinates and distances of all places of an instance."""
    tables, given = place_tables(instance), instance.distances
    places = [place for rows in tables.values() for place in rows]
    if len(places) > MOST_PLACES:
        return [f"tables {', '.join(tables)}: {len(places)} places; allowed: up to {MOST_PLACES}"]
    ids = [place.id for place in places]
    faults = [
        *_repeated_ids(tables),
        *_coordinate_faults(tables, cells_valid),
        *unknown("distances", given, "from", ids),
        *unknown("distances", given, "to", ids),
        *repeated("distances", given, "from", "to"),
    ]
    faults += [
        f"{cell('distances', index, 'distance')}: got {shown(row.distance)} from a place to "
        "itself; allowed: 0"
        for index, row in enumerate(given)
        if row.origin and row.origin == row.to and row.distance
    ]
    # Any other fault could make a distance look missing.
    return faults if faults or not cells_valid else list(_missing_distances(instance))


def place_tables(instance: MappedInstance) -> dict[str, Sequence[Place]]:
    kinds = instance.row_kinds()
    return {table: getattr(instance, table) for table in kinds if issubclass(kinds[table], Place)}


def _repeated_ids(tables: Mapping[str, Sequence[Place]]) -> Iterator[str]:
    first: dict[str, str] = {}
    for table, rows in tables.items():
        for index, place in enumerate(rows):
            here = f"table {table}, row {index + 1}"
            if place.id and first.setdefault(place.id, here) != here:
                yield (
                    f"{here}, column id: {shown(place.id)} is already used in {first[place.id]}; "
                    "allowed: an id that no other place has"
                )


def _coordinate_faults(tables: Mapping[str, Sequence[Place]], cells_valid: bool) -> Iterator[str]:
    for table, rows in tables.items():
        for index, place in enumerate(rows):
            filled = [name for name in ("x", "y", "lat", "lon") if getattr(place, name) is not None]
            # A cell that was refused is empty here, and has been reported already.
            judged = cells_valid or len(filled) > 2
            if judged and filled not in ([], ["x", "y"], ["lat", "lon"]):
                values = ", ".join(shown(getattr(place, name)) for name in filled)
                yield (
                    f"{cell(table, index, ', '.join(filled))}: got {values}; "
                    "allowed: x with y, or lat with lon, or no coordinates"
                )


def _missing_distances(instance: MappedInstance) -> Iterator[str]:
    places = [place for rows in place_tables(instance).values() for place in rows]
    if all(p.x is not None for p in places) or all(p.lat is not None for p in places):
        return
    missing = np.isnan(distance_matrix(places, instance.distances, "none"))
    index = {place.id: number for number, place in enumerate(instance.places)}
    order = [index[place.id] for place in places]
    pairs = np.argwhere(np.triu(missing & instance.driven()[np.ix_(order, order)]))
    for origin, end in pairs[:MISSING_PAIRS_SHOWN]:
        yield (
            f"table distances: no distance between {shown(places[origin].id)} and "
            f"{shown(places[end].id)}; allowed: a row for the pair, or the same kind of "
            "coordinates on both places"
        )
    if len(pairs) > MISSING_PAIRS_SHOWN:
        yield f"table distances: {len(pairs) - MISSING_PAIRS_SHOWN} more pairs have no distance"
