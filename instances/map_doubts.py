"""Places and distances that are legal, but unlikely to be meant."""

from collections.abc import Iterator

import numpy as np

from planbound.instances.arrays import Flags, Floats
from planbound.instances.errors import joined, shown
from planbound.instances.places import (
    MappedInstance,
    Place,
    distance_matrix,
    left_to_coordinates,
    place_tables,
)

FAR = 20  # times the extent of the other places
OTHER_SCALE = 5  # roads are never this many times longer, or shorter, than straight lines
FEWEST_PLACES = 3  # to tell which of them is the odd one
MOST_NAMED = 5


def map_doubts(instance: MappedInstance) -> Iterator[str]:
    driven = instance.driven()
    if not driven.any():
        return
    rows = {
        place.id: f"table {table}, row {index + 1}"
        for table, places in place_tables(instance).items()
        for index, place in enumerate(places)
    }
    swapped = _swapped(instance)
    for place in swapped[:MOST_NAMED]:
        yield (
            f"{rows[place.id]}: {shown(place.id)} at lat {place.lat:g} and lon {place.lon:g} is "
            "far from the other places, but would lie among them with lat and lon swapped"
        )
    for place, distance, usual in _far(instance, driven)[:MOST_NAMED]:
        if place not in swapped:
            yield (
                f"{rows[place.id]}: {shown(place.id)} is {distance:,.10g} from the nearest other "
                f"place, where the others are at most about {usual:,.10g} apart"
            )
    if instance.distances or instance.settings.distance_rounding != "none":
        exact, computed = (
            distance_matrix(instance.places, (), "none"),
            left_to_coordinates(instance),
        )
        yield from _mixed_scales(instance, exact, driven & computed, driven & ~computed)
        yield from _rounded_away(instance, exact, driven & computed)


def _swapped(instance: MappedInstance) -> list[Place]:
    places = [place for place in instance.places if place.lat is not None]
    if len(places) < FEWEST_PLACES:
        return []
    degrees = np.array([(place.lat, place.lon) for place in places], float)
    # Of an even number of places, the median must still be one of them.
    centre = degrees[np.argsort(degrees[:, 0] - degrees[:, 1])[len(places) // 2]]
    away, turned = (np.hypot(*(points - centre).T) for points in (degrees, degrees[:, ::-1]))
    extent = np.minimum(away, turned).max()
    return [place for place, off in zip(places, away, strict=True) if off > FAR / 2 * extent > 0]


def _far(instance: MappedInstance, driven: Flags) -> list[tuple[Place, float, float]]:
    """Those with no other place near, and the distance that stands for the others' extent."""
    used = np.flatnonzero(driven.any(axis=1))
    if len(used) < FEWEST_PLACES:
        return []
    either_way = np.minimum(instance.distance, instance.distance.T)
    nearest = np.where(driven, either_way, np.inf).min(axis=1)
    found = []
    for number in used[np.argsort(-nearest[used])][: min(MOST_NAMED, len(used) // 2)]:
        others = used[nearest[used] < nearest[number] / FAR]
        apart = either_way[np.ix_(others, others)][driven[np.ix_(others, others)]]
        extent = float(np.quantile(apart, 0.9, method="lower")) if len(apart) else 0.0
        if 2 * len(others) > len(used) and nearest[number] > FAR * extent > 0:
            found.append((instance.places[number], _rounded(nearest[number]), _rounded(extent)))
    return found


def _rounded(distance: float) -> float:
    return round(float(distance)) if distance >= 100 else float(f"{distance:.3g}")


def _mixed_scales(
    instance: MappedInstance, exact: Floats, computed: Flags, given: Flags
) -> Iterator[str]:
    comparable = given & (exact > 0) & (instance.distance > 0)
    if not (computed.any() and comparable.any()):
        return
    ratio = float(np.median(instance.distance[comparable] / exact[comparable]))
    # A few rows that are far too long close those roads, and say nothing of the scale.
    closes_roads = ratio > 10_000 or (ratio > 1 and _all_alike(instance.distance[comparable]))
    if not closes_roads and not 1 / OTHER_SCALE < ratio < OTHER_SCALE:
        ids = [shown(place.id) for place in instance.places]
        pairs = np.argwhere(np.triu(computed))
        named = [f"{ids[one]} to {ids[other]}" for one, other in pairs[:MOST_NAMED]]
        more = [f"{len(pairs) - MOST_NAMED:,} more pairs"] * (len(pairs) > MOST_NAMED)
        yield (
            f"table distances: its values are about {_rounded(ratio):,.10g} times those from the "
            f"coordinates, which fill its blanks: {joined([*named, *more])}; fill them in, or "
            "name the unit, as in 'distance (m)'"
        )


def _all_alike(values: Floats) -> bool:
    return len(values) > 2 and values.min() == values.max()


def _rounded_away(instance: MappedInstance, exact: Floats, computed: Flags) -> Iterator[str]:
    apart = computed & (exact > 0)
    lost = int((instance.distance[apart] == 0).sum())
    if lost and 2 * lost >= apart.sum():
        share = "all" if lost == apart.sum() else f"{lost / apart.sum():.0%} of the"
        yield (
            f"settings, distance_rounding: {instance.settings.distance_rounding} rounds {share} "
            "distances to 0; are the coordinates degrees? --rounding none keeps them"
        )
