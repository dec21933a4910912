"""Rows and columns of the relaxation, and the entries and prices that follow from them.

A column is a list of steps in one period. A step drives a leg, or collects a run of cells at its
head, or both. A row counts some legs and weighs some of what is collected.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.irp.cells import Cells
from planbound.compiled.jit import inner, kernel
from planbound.instances.arrays import Flags, Floats, Ints

TAIL, HEAD, START, END = range(4)  # the fields of a step
NO_LEG = -1  # as a step's tail
OUTSIDE, NET = -1, -2  # as a row's tail: legs that enter its nodes; those less the ones that leave
NEVER = (0, 0)


class Row(NamedTuple):
    """What a row counts. Ranges are half-open."""

    nodes: tuple[int, ...] = ()
    driven: tuple[int, int] = NEVER  # periods in which legs into `nodes` count
    tail: int = OUTSIDE
    weight: float = 0.0  # of each unit collected
    collected: tuple[int, int] = NEVER  # periods in which pickups count
    cells: tuple[int, int] = NEVER  # the cells that count, or else
    due: tuple[int, int] = NEVER  # those of `nodes` that are due in these periods
    branch: bool = False  # keeps a branching row apart from a cut that counts the same


class Rows(NamedTuple):
    nodes: Flags
    driven: Ints
    tail: Ints
    weight: Floats
    collected: Ints
    cells: Ints
    due: Ints


class Columns(NamedTuple):
    period: Ints
    size: Ints
    steps: Ints  # of all columns, one after another


def pack(rows: Sequence[Row], node_count: int) -> Rows:
    nodes = np.zeros((len(rows), node_count), np.bool_)
    for number, row in enumerate(rows):
        nodes[number, list(row.nodes)] = True
    driven, tail, weight, collected, cells, due = map(np.array, list(zip(*rows, strict=True))[1:7])
    return Rows(nodes, driven, tail, weight.astype(float), collected, cells, due)


def single_steps(period: Ints, tail: Ints, head: Ints, start: Ints, end: Ints) -> Columns:
    steps = np.column_stack([tail, head, start, end]).astype(np.int64)
    return Columns(period.astype(np.int64), np.ones(len(period), np.int64), steps)


def joined(parts: Sequence[Columns]) -> Columns:
    return Columns(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def selected(columns: Columns, kept: Flags) -> Columns:
    steps = columns.steps[np.repeat(kept, columns.size)]
    return Columns(columns.period[kept], columns.size[kept], steps)


def entries(cells: Cells, rows: Rows, columns: Columns) -> sparse.csc_array:
    starts = np.zeros(len(columns.size) + 1, np.int64)
    room, needed = 0, 20 * len(columns.steps) + 1
    while needed > room:
        room = needed
        index, value = np.zeros(room, np.int64), np.zeros(room)
        needed = _fill_entries(cells, rows, columns, starts, index, value)
    shape = len(rows.tail), len(columns.size)
    return sparse.csc_array((value[:needed], index[:needed], starts), shape=shape)


@kernel
def _fill_entries(
    cells: Cells, rows: Rows, columns: Columns, starts: Ints, index: Ints, value: Floats
) -> int:
    count, offset = 0, 0
    for column in range(len(columns.size)):
        period, steps = columns.period[column], columns.steps[offset:][: columns.size[column]]
        offset += len(steps)
        for row in range(len(rows.tail)):
            entry = 0.0
            if rows.driven[row, 0] <= period < rows.driven[row, 1]:
                for k in range(len(steps)):
                    if steps[k, TAIL] != NO_LEG:
                        entry += _leg_entry(rows, row, steps[k, TAIL], steps[k, HEAD])
            if rows.collected[row, 0] <= period < rows.collected[row, 1]:
                for k in range(len(steps)):
                    low, high = _counted_cells(cells, rows, row, steps[k, HEAD])
                    low, high = max(low, steps[k, START]), min(high, steps[k, END])
                    if low < high:
                        entry += rows.weight[row] * (cells.extent[high] - cells.extent[low])
            if entry and count < len(index):
                index[count], value[count] = row, entry
            count += entry != 0
        starts[column + 1] = count
    return count


@inner
def _leg_entry(rows: Rows, row: int, tail: int, head: int) -> int:
    arrives, leaves = int(rows.nodes[row, head]), int(rows.nodes[row, tail])
    if rows.tail[row] == NET:
        return arrives - leaves
    return arrives * (1 - leaves if rows.tail[row] == OUTSIDE else int(tail == rows.tail[row]))


@inner
def _counted_cells(cells: Cells, rows: Rows, row: int, supplier: int) -> tuple[int, int]:
    if rows.due[row, 1] and rows.nodes[row, supplier]:
        return cells.first[supplier, rows.due[row, 0]], cells.first[supplier, rows.due[row, 1]]
    return rows.cells[row, 0], rows.cells[row, 1]


@kernel
def subtract_duals(
    cells: Cells, rows: Rows, duals: Floats, period: int, leg: Floats, cell: Floats
) -> None:
    """Turn one period's costs of legs and of cells into reduced costs."""
    suppliers = len(cells.first)
    for row in range(len(duals)):
        dual = duals[row]
        if dual and rows.driven[row, 0] <= period < rows.driven[row, 1]:
            for node in range(len(leg)):
                if rows.nodes[row, node]:
                    for other in range(len(leg)):
                        leg[other, node] -= dual * _leg_entry(rows, row, other, node)
                        if not rows.nodes[row, other]:
                            leg[node, other] -= dual * _leg_entry(rows, row, node, other)
        if dual and rows.collected[row, 0] <= period < rows.collected[row, 1]:
            for supplier in range(suppliers if rows.due[row, 1] else 1):
                low, high = _counted_cells(cells, rows, row, supplier)
                for k in range(low, high):
                    cell[k] -= dual * rows.weight[row] * (cells.extent[k + 1] - cells.extent[k])
