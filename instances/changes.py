"""Comparing a new plan with an earlier one: its labels, its changes, and ways to undo them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from planbound.instances.errors import printable
from planbound.instances.groups import grouped

Aspects = Mapping[str, object]  # of one decision, such as its truck
Edit = Callable[[Any], Any]  # from a plan to one that may be nearer to the earlier


class Grouping(NamedTuple):
    """How a table falls into routes or the like, and which order a row is about."""

    table: str
    label: Callable[[Any], Hashable]
    member: Callable[[Any], Any]

    def of(self, plan: Any) -> dict[Any, list[Any]]:
        return self.split(getattr(plan, self.table))

    def split(self, rows: Iterable[Any]) -> dict[Any, list[Any]]:
        return grouped(rows, self.label)

    def members(self, rows: Iterable[Any]) -> dict[Any, list[Any]]:
        return {label: list(map(self.member, own)) for label, own in self.split(rows).items()}


def differences(old: Mapping[str, Aspects], new: Mapping[str, Aspects]) -> list[str]:
    """Both are by the name of an order or a stop. An aspect that is None was not decided."""

    def listed(aspects: Aspects) -> str:
        return ", ".join(f"{name} {value}" for name, value in aspects.items() if value is not None)

    changes = [f"added: {name}: {listed(new[name])}" for name in new if name not in old]
    changes += [f"dropped: {name}: {listed(old[name])}" for name in old if name not in new]
    for name in (name for name in new if name in old):
        moves = [
            f"{aspect} {now}" if was is None else f"{aspect} from {was} to {now}"
            for aspect, now in new[name].items()
            if now is not None and (was := old[name].get(aspect)) != now
        ]
        changes += [f"moved: {name}: {', '.join(moves)}"] * bool(moves)
    return [printable(change.removesuffix(": ")) for change in changes]


def resequenced(old: Mapping[str, Sequence[str]], new: Mapping[str, Sequence[str]]) -> list[str]:
    """Both are by the name of a sequence. Only the members that it has in both count."""
    changes = []
    for name, now in new.items():
        common = set(now) & set(old.get(name, ()))
        was = [member for member in dict.fromkeys(old.get(name, ())) if member in common]
        if was != [member for member in dict.fromkeys(now) if member in common]:
            changes.append(printable(f"moved: {name} now has the order {', '.join(now)}"))
    return changes


def matched_labels(
    old: Mapping[Any, Collection[Hashable]], new: Mapping[Any, Collection[Hashable]]
) -> dict[Any, Any]:
    """For new groups, the labels of old ones, so that the most members keep theirs."""
    holders, shared = defaultdict(list), np.zeros((len(new), len(old)))
    for column, members in enumerate(old.values()):
        for member in set(members):
            holders[member].append(column)
    for row, members in enumerate(new.values()):
        for column, number in Counter(c for m in set(members) for c in holders[m]).items():
            shared[row, column] = number
    pairs, ours, theirs = zip(*linear_sum_assignment(-shared), strict=True), [*new], [*old]
    return {ours[row]: theirs[column] for row, column in pairs if shared[row, column]}


def unused_numbers(taken: Iterable[object]) -> Iterator[int]:
    """A new route does not take the label of one that was dropped."""
    texts = set(map(str, taken))
    return (number for number in count(1) if str(number) not in texts)


def label_order(label: int | str) -> tuple[int, str]:
    return len(str(label)), str(label)


def reversions(draft: Any, plan: Any, *groupings: Grouping) -> Iterator[Edit]:
    """Each takes back a set of groups that have traded members only among themselves."""
    graph, differing = nx.Graph(), set()
    for grouping in groupings:
        old, new = grouping.of(draft), grouping.of(plan)
        for label in {**old, **new}:
            group, rows = ("group", grouping.table, label), old.get(label, []) + new.get(label, [])
            graph.add_edges_from((group, ("member", grouping.member(row))) for row in rows)
            if old.get(label) != new.get(label):
                differing.add(group)
    for component in nx.connected_components(graph):
        if component & differing:
            yield partial(_reverted, draft, groupings, component)


def reorderings(draft: Any, plan: Any, grouping: Grouping) -> Iterator[Edit]:
    """Each gives one group its earlier sequence, or drives it the other way round."""
    old = grouping.members(getattr(draft, grouping.table))
    for label, rows in grouping.of(plan).items():
        place = {member: number for number, member in enumerate(old.get(label, ()))}
        ranks: list[float] = []
        for row in rows:  # a new member stays behind the one before it
            ranks.append(place.get(grouping.member(row), ranks[-1] if ranks else -1))
        if ranks != sorted(ranks):
            as_before = [rows[k] for k in np.argsort(ranks, kind="stable")]
            yield from (partial(_with_group, grouping, label, r) for r in (as_before, rows[::-1]))


def _reverted(draft: Any, groupings: Sequence[Grouping], groups: set[Any], plan: Any) -> Any:
    tables = {}
    for table, label, _ in groupings:
        tables[table] = [
            r for r in getattr(plan, table) if ("group", table, label(r)) not in groups
        ]
        tables[table] += [r for r in getattr(draft, table) if ("group", table, label(r)) in groups]
    return replace(plan, **tables)


def _with_group(grouping: Grouping, label: Hashable, rows: list[Any], plan: Any) -> Any:
    groups = grouping.of(plan) | {label: rows}
    return replace(plan, **{grouping.table: [row for own in groups.values() for row in own]})
