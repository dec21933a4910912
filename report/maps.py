"""Places and routes, by their coordinates or, without any, by their distances."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.linalg import eigh

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.places import MappedInstance
from planbound.report.drawing import GREY, PALE, SMALL, axes, colour, plain, points

FEW, CROWDED = 10, 150  # places


def positions(instance: MappedInstance) -> tuple[Floats, bool]:
    """And whether they are estimated, which is by classical scaling."""
    x, y, lat, lon = np.array([(p.x, p.y, p.lat, p.lon) for p in instance.places], float).T
    if not np.isnan(x).any():
        return np.column_stack([x, y]), False
    if not np.isnan(lat).any():
        east = (lon - lon[0] + 180) % 360 - 180
        return np.column_stack([east * np.cos(np.radians(lat.mean())), lat]), False
    squared = ((instance.distance + instance.distance.T) / 2) ** 2
    centred = squared.mean(axis=0) + squared.mean(axis=1)[:, None] - squared - squared.mean()
    values, vectors = eigh(centred / 2, subset_by_index=(max(len(x) - 2, 0), len(x) - 1))
    return (vectors * np.sqrt(values.clip(min=0)))[:, [-1, 0]], True


def route_map(
    ax: Axes | None,
    instance: MappedInstance,
    routes: Sequence[Sequence[str]],
    markers: Mapping[str, str],
) -> Axes:
    """`markers` are those of the sites. Legs to and from a site are faint, since they are many."""
    ax, (xy, estimated) = axes(ax, 7), instance.derived(positions)
    xy, moved = _drawn_in(xy, np.array([place.id in markers for place in instance.places]))
    at = {place.id: point for place, point in zip(instance.places, xy, strict=True)}
    size = 16 if len(at) < CROWDED else 4
    ax.scatter(
        xy[:, 0], xy[:, 1], s=size, facecolors="white", edgecolors=GREY, linewidths=0.6, zorder=2
    )
    lines = [np.array([at[name] for name in route]) for route in routes]
    shades = [colour(number) for number in range(len(lines))]
    ax.add_collection(LineCollection(lines, colors=shades, lw=0.7, alpha=0.45))
    ax.add_collection(LineCollection([line[1:-1] for line in lines], colors=shades, lw=1.6))
    calls = [(*point, number) for number, line in enumerate(lines) for point in line[1:-1]]
    if calls:
        east, north, numbers = zip(*calls, strict=True)
        ax.scatter(east, north, s=size, c=[shades[number] for number in numbers], zorder=3)
    for name, marker in markers.items():
        ax.scatter(
            at[name][0],
            at[name][1],
            s=55,
            marker=marker,
            color="black",
            edgecolors="white",
            zorder=4,
        )
    ax.margins(0.08)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color=PALE)
    remarks = ["positions estimated from the distances"] * estimated
    remarks += [f"{plain(instance.places[far].id)} is drawn nearer than it is" for far in moved]
    ax.set_xlabel("; ".join(remarks), size=SMALL)
    called = dict.fromkeys(name for route in routes for name in route)
    _label(ax, {name: at[name] for name in (*markers, *called)}, np.ptp(xy, axis=0))
    return ax


def _drawn_in(xy: Floats, is_site: Flags) -> tuple[Floats, Ints]:
    """A far site would squeeze all other places into a corner, so it moves to their edge."""
    others = xy[~is_site] if len(xy) > FEW else xy
    low, high = others.min(axis=0), others.max(axis=0)
    centre, radius = (low + high) / 2, np.hypot(*(high - low)) / 2 or np.inf
    away = np.hypot(*(xy - centre).T)
    far, nearer = np.flatnonzero(away > 2 * radius), xy.copy()
    nearer[far] = centre + (xy[far] - centre) * radius / away[far, None]
    return nearer, far


def _label(ax: Axes, at: Mapping[str, Floats], extent: Floats) -> None:
    """In order, leaving out those that would cover another."""
    scale = (np.array(points(ax)) / 1.16 / np.maximum(extent, 1e-9)).min()
    taken: list[tuple[float, float, float]] = []
    for name, point in list(at.items())[: 2 if len(at) > CROWDED else None]:
        (x, y), half = point * scale, 2.2 * len(plain(name))
        if all(abs(x - a) > half + other or abs(y - b) > SMALL for a, b, other in taken):
            taken.append((x, y, half))
            offset: dict[str, Any] = {"xytext": (0, 4), "textcoords": "offset points"}
            ax.annotate(plain(name), tuple(point), ha="center", size=SMALL - 1, zorder=5, **offset)
