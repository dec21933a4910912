"""Random changes to a list of pickups. A stop is a run of pickups at one supplier in one batch."""

from planbound.compiled.jit import any_int, inner
from planbound.heuristics.multibatch.pickups import BATCH, ORDER, SUPPLIER, VEHICLE, Data
from planbound.heuristics.rng import Rng, below, uniform
from planbound.instances.arrays import Ints

NEAR = 16  # positions


@inner
def change(data: Data, pickups: Ints, spare: Ints, rng: Rng, a: int, label: int) -> None:
    """Change the pickup at `a`, its stop or its batch, mostly by way of another that is near.

    `label` is one that no batch has.
    """
    count, kind = len(pickups), uniform(rng)
    reach = NEAR if uniform(rng) < 0.85 else count
    b = max(a - reach, 0) + below(rng, min(a + reach + 1, count) - max(a - reach, 0))
    order, vehicle = pickups[a, ORDER], below(rng, len(data.room))
    supplier = data.options[order, below(rng, data.option_count[order])]
    if kind < 0.24:
        pickups[a, ORDER], pickups[b, ORDER] = pickups[b, ORDER], pickups[a, ORDER]
    elif kind < 0.60:
        _change_order(pickups, spare, rng, a, b, supplier, vehicle, label)
    elif kind < 0.78:
        _change_stop(pickups, spare, rng, a, b, supplier, vehicle, label)
    elif kind < 0.97:
        _change_batch(pickups, spare, rng, a, b, vehicle, label)
    else:
        column, other = (SUPPLIER, supplier) if uniform(rng) < 0.4 else (VEHICLE, vehicle)
        own = pickups[a, column]
        for k in range(0 if uniform(rng) < 0.3 else _stop(pickups, a)[0], count):
            if pickups[k, column] == own or pickups[k, column] == other:
                pickups[k, column] = own + other - pickups[k, column]


@inner
def _change_order(
    pickups: Ints, spare: Ints, rng: Rng, a: int, b: int, supplier: int, vehicle: int, label: int
) -> None:
    """The order joins another stop, gets a stop of its own in a batch, or starts a batch."""
    kind, (start, end) = uniform(rng), _stop(pickups, b)
    if kind < 0.7:
        pickups[a, SUPPLIER] = pickups[b, SUPPLIER]
    elif uniform(rng) < 0.6:
        pickups[a, SUPPLIER] = supplier
    joins = kind < 0.88
    pickups[a, VEHICLE] = pickups[b, VEHICLE] if joins else vehicle
    pickups[a, BATCH] = pickups[b, BATCH] if joins else label
    _move(pickups, spare, a, a + 1, start if uniform(rng) < 0.5 else end)


@inner
def _change_stop(
    pickups: Ints, spare: Ints, rng: Rng, a: int, b: int, supplier: int, vehicle: int, label: int
) -> None:
    """The stop, or its end, gets another supplier, place in time, or batch."""
    kind, (start, end), (other_start, other_end) = (
        uniform(rng),
        _stop(pickups, a),
        _stop(pickups, b),
    )
    if kind < 0.2:
        own = pickups[a, SUPPLIER]
        _fill(pickups, start, end, SUPPLIER, pickups[b, SUPPLIER])
        _fill(pickups, other_start, other_end, SUPPLIER, own)
        return
    if uniform(rng) < 0.35:
        start = a
    if kind < 0.55 or uniform(rng) < 0.2:
        _fill(pickups, start, end, SUPPLIER, supplier)
    if kind > 0.7:
        joins = kind < 0.88
        _fill(pickups, start, end, VEHICLE, pickups[b, VEHICLE] if joins else vehicle)
        _fill(pickups, start, end, BATCH, pickups[b, BATCH] if joins else label)
    if 0.45 < kind < 0.94:
        _move(pickups, spare, start, end, other_start if uniform(rng) < 0.5 else other_end)


@inner
def _change_batch(
    pickups: Ints, spare: Ints, rng: Rng, a: int, b: int, vehicle: int, label: int
) -> None:
    """The batch gets another vehicle, swaps vehicles, merges, splits, or moves in time."""
    kind, own, other = uniform(rng), pickups[a, BATCH], pickups[b, BATCH]
    own_vehicle, other_vehicle = pickups[a, VEHICLE], pickups[b, VEHICLE]
    for k in range(len(pickups)):
        if pickups[k, BATCH] == own:
            if kind < 0.35:
                pickups[k, VEHICLE] = vehicle
            elif kind < 0.65:
                pickups[k, VEHICLE], pickups[k, BATCH] = (
                    other_vehicle,
                    own if kind < 0.55 else other,
                )
            elif kind < 0.8 and k >= a:
                pickups[k, VEHICLE], pickups[k, BATCH] = (
                    vehicle if kind < 0.72 else own_vehicle,
                    label,
                )
        elif pickups[k, BATCH] == other and 0.35 <= kind < 0.55:
            pickups[k, VEHICLE] = own_vehicle
    if kind >= 0.8 or kind < 0.1:
        _gather(pickups, spare, own, _stop(pickups, b)[below(rng, 2)])


@inner
def _stop(pickups: Ints, position: int) -> tuple[int, int]:
    start, end = position, position + 1
    while start and _same_stop(pickups, start - 1, position):
        start -= 1
    while end < len(pickups) and _same_stop(pickups, end, position):
        end += 1
    return start, end


@inner
def _same_stop(pickups: Ints, a: int, b: int) -> bool:
    return pickups[a, BATCH] == pickups[b, BATCH] and pickups[a, SUPPLIER] == pickups[b, SUPPLIER]


@inner
def _fill(pickups: Ints, start: int, end: int, column: int, value: int) -> None:
    for k in range(start, end):
        pickups[k, column] = value


@inner
def copy_pickup(source: Ints, row: int, target: Ints, target_row: int) -> None:
    for column in range(4):
        target[target_row, column] = source[row, column]


@inner
def _move(pickups: Ints, spare: Ints, start: int, end: int, before: int) -> None:
    """Put a run of pickups before a position, by rotating what lies between."""
    low, high = min(start, before), max(end, before)
    turn = start - low if before < start else end - low
    for k in range(low, high):
        copy_pickup(pickups, k, spare, k)
    for k in range(low, high):
        copy_pickup(spare, k + turn if k + turn < high else k + turn - high + low, pickups, k)


@inner
def _gather(pickups: Ints, spare: Ints, label: int, before: int) -> None:
    """Put a whole batch before a position."""
    filled = any_int(0)
    for part in range(3):
        for k in range(len(pickups)):
            if part == (1 if pickups[k, BATCH] == label else 0 if k < before else 2):
                copy_pickup(pickups, k, spare, filled)
                filled += 1
    for k in range(len(pickups)):
        copy_pickup(spare, k, pickups, k)
