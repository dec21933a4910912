"""Places and routes, by their coordinates or, without any, by their distances."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from scipy.linalg import eigh

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.places import MappedInstance
from planbound.report.drawing import GREY, MOST_IN_LEGEND, PALE, SMALL, axes, legend, plain, points
from planbound.report.marks import Mark, marked

FEW, CROWDED = 10, 150  # places
ARROWS = 3  # on each route's longest legs


class Tour(NamedTuple):
    label: str
    colour: str
    mark: Mark
    places: Sequence[str]  # with the sites at its ends
    calls: Sequence[Mark]  # at those between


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
    tours: Sequence[Tour],
    markers: Mapping[str, str],
    noun: str,
) -> Axes:
    """`markers` are those of the sites. Legs to and from a site are faint, since they are many."""
    ax, (xy, estimated) = axes(ax, 7), instance.derived(positions)
    xy, moved = _drawn_in(xy, np.array([place.id in markers for place in instance.places]))
    at = {place.id: point for place, point in zip(instance.places, xy, strict=True)}
    size = 16 if len(at) < CROWDED else 4
    ax.scatter(
        xy[:, 0], xy[:, 1], s=size, facecolors="white", edgecolors=GREY, linewidths=0.6, zorder=2
    )
    lines = [np.array([at[name] for name in tour.places]) for tour in tours]
    if tours:
        _draw_tours(ax, tours, lines, size)
    entries: dict[str, Any] = {
        name: ax.plot(*at[name], marker, ms=8, c="black", mec="white", zorder=4)[0]
        for name, marker in markers.items()
    }
    entries["direction"] = Line2D([], [], c=GREY, marker=">", ms=4)
    if len(entries) + len(tours) <= MOST_IN_LEGEND:
        entries |= {f"{noun} {tour.label}": Line2D([], [], c=tour.colour, lw=2) for tour in tours}
    else:
        entries[f"{noun}s, by their labels"] = Line2D([], [], c=GREY, lw=2)
        _name_tours(ax, tours, lines)
    legend(ax, entries)
    ax.margins(0.08)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color=PALE)
    remarks = ["positions estimated from the distances"] * estimated
    remarks += [f"{plain(instance.places[far].id)} is drawn nearer than it is" for far in moved]
    ax.set_xlabel("; ".join(remarks), size=SMALL)
    called = dict.fromkeys(name for tour in tours for name in tour.places)
    _label(ax, {name: at[name] for name in (*markers, *called)}, np.ptp(xy, axis=0))
    return ax


def _draw_tours(ax: Axes, tours: Sequence[Tour], lines: list[Floats], size: float) -> None:
    shades, marks = [tour.colour for tour in tours], [tour.mark for tour in tours]
    ax.add_collection(marked(LineCollection(lines, colors=shades, lw=0.7, alpha=0.45), marks))
    inner = LineCollection([line[1:-1] for line in lines], colors=shades, lw=1.6)
    ax.add_collection(marked(inner, marks))
    arrows = [
        (number, *(line[leg] + step / 2), *(step / np.hypot(*step)))
        for number, line in enumerate(lines)
        for leg in np.argsort(-np.hypot(*np.diff(line, axis=0).T))[:ARROWS]
        if (step := line[leg + 1] - line[leg]).any()
    ]
    if arrows:
        numbers, *vectors = zip(*arrows, strict=True)
        head: dict[str, Any] = {
            "headwidth": 5,
            "headlength": 7,
            "headaxislength": 6,
            "width": 0.016,
        }
        own = [shades[number] for number in numbers]
        heads = ax.quiver(*vectors, color=own, units="inches", scale=9, pivot="mid", **head)
        marked(heads, [marks[number] for number in numbers])
    east, north = np.concatenate([line[1:-1] for line in lines]).T
    stops = ax.scatter(east, north, s=size, c=[t.colour for t in tours for _ in t.calls], zorder=3)
    marked(stops, [call for tour in tours for call in tour.calls])


def _name_tours(ax: Axes, tours: Sequence[Tour], lines: list[Floats]) -> None:
    """Each at its farthest stop, where they are too many for a legend."""
    for tour, line in zip(tours, lines, strict=True):
        farthest = line[1 + np.hypot(*(line[1:-1] - line[0]).T).argmax()]
        offset: dict[str, Any] = {"xytext": (3, -7), "textcoords": "offset points"}
        ax.annotate(
            plain(tour.label), tuple(farthest), size=6, c=tour.colour, weight="bold", **offset
        )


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
