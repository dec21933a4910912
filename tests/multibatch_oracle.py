"""Seeded tiny multibatch instances, solved by brute force. It uses no code of the product."""

import random
from functools import cache
from itertools import permutations, product
from math import inf

import planbound as pb


def tiny_tables(seed):
    """From seed 1000 on, with due times."""
    tables, rng = _papers_tables(seed), random.Random(-seed)
    if seed >= 1000:
        for order in rng.sample(tables["orders"], rng.randint(2, 3)):
            order["due"] = rng.choice([0, 8, 15.5, 25, 40, 70])
        tables["settings"]["lateness_weight"] = rng.choice([0.5, 1, 2, 7.5])
    return tables


def _papers_tables(seed):
    """By turns one-way roads, eligibility, fractions, and orders of no size or no work."""
    rng = random.Random(seed)
    orders, suppliers, vehicles = rng.choice(
        [(4, 2, 1), (4, 1, 2), (3, 3, 2), (3, 2, 2), (4, 2, 2)][: 4 + (seed % 8 == 0)]
    )
    names, fraction = [f"S{k}" for k in range(suppliers)], 0.37 if seed % 3 == 0 else 1
    weight = rng.choice([0, 0.2, 0.5, 0.8, 1])
    pairs = permutations([*names, "factory"], 2)
    return {
        "format": 1,
        "problem": "multibatch",
        "settings": {"time_weight": weight, "fuel_weight": 1 - weight},
        "sites": [{"id": "factory", "role": "factory"}],
        "suppliers": [{"id": name, "speed": rng.choice([1, 1.5, 3])} for name in names],
        "vehicles": [
            {
                "id": f"V{k}",
                "capacity": rng.choice([3, 5, 12] if k else [5, 7, 12]) * fraction,
                "speed": rng.choice([1, 2.5]),
                "fuel_per_distance": rng.choice([0.5, 1, 3]),
            }
            for k in range(vehicles)
        ],
        "orders": [
            {
                "id": f"O{k}",
                "size": rng.randint(0, 5) * fraction,
                "processing_time": rng.choice([0, 3, 8, 20, 21, 40]) * fraction,
            }
            for k in range(orders)
        ],
        "eligibility": [
            {"order": f"O{k}", "supplier": rng.choice(names)}
            for k in range(orders)
            if rng.random() < 0.3
        ],
        "distances": [
            {
                "from": a,
                "to": b,
                "distance": rng.choice([0, 1, 4, 10, 30] if seed % 2 else [5, 6, 9]),
            }
            for a, b in pairs
            if seed % 2 or a < b
        ],
    }


def all_outcomes(tables, kept_lines, kept_batches):
    """(delivery time, fuel) of every production sequence with every way to batch and drive.

    What is kept is by the id of a supplier or a vehicle, with the numbers of its orders.
    """
    orders, suppliers, vehicles = tables["orders"], tables["suppliers"], tables["vehicles"]
    only = {row["order"]: row["supplier"] for row in tables["eligibility"]}
    distance = {(row["to"], row["from"]): row["distance"] for row in tables["distances"]}
    distance |= {(row["from"], row["to"]): row["distance"] for row in tables["distances"]}

    def strings(owners):
        return {
            tuple(tuple(k for k in order if chosen[k] == owner) for owner in range(owners))
            for order in permutations(range(len(orders)))
            for chosen in product(range(owners), repeat=len(orders))
        }

    def drive(vehicle, string, made):
        kept = [(k, k == batch[-1]) for batch in kept_batches.get(vehicle["id"], ()) for k in batch]
        for ends in product([False, True], repeat=max(len(string) - 1, 0)):
            if list(zip(string, [*ends, True], strict=False))[: len(kept)] != kept:
                continue
            clock = times = driven = 0
            at, batch = "factory", []
            for k, is_end in zip(string, [*ends, True], strict=False):
                leg, at = distance.get((at, made[k][0]), 0), made[k][0]
                clock, driven = max(clock + leg / vehicle["speed"], made[k][1]), driven + leg
                batch.append(orders[k])
                if sum(order["size"] for order in batch) > vehicle["capacity"] + 1e-9:
                    break
                if is_end:
                    leg, at = distance[at, "factory"], "factory"
                    clock, driven = clock + leg / vehicle["speed"], driven + leg
                    late = sum(max(clock - order.get("due", clock), 0) for order in batch)
                    late *= tables["settings"].get("lateness_weight", 1)
                    times, batch = times + clock * len(batch) + late, []
            else:
                yield times, driven * vehicle["fuel_per_distance"]

    outcomes, loadings = set(), strings(len(vehicles))
    for lines in strings(len(suppliers)):
        begun = (kept_lines.get(supplier["id"], ()) for supplier in suppliers)
        if any(line[: len(first)] != first for line, first in zip(lines, begun, strict=True)):
            continue
        made = {}
        for supplier, line in zip(suppliers, lines, strict=True):
            clock = 0
            for k in line:
                clock += orders[k]["processing_time"] / supplier["speed"]
                made[k] = supplier["id"], clock
        if all(only.get(orders[k]["id"], name) == name for k, (name, _) in made.items()):
            for loading in loadings:
                each = (drive(v, string, made) for v, string in zip(vehicles, loading, strict=True))
                outcomes |= {
                    tuple(float(f"{sum(x):.13g}") for x in zip(*c, strict=True))
                    for c in product(*each)
                }
    return outcomes


@cache
def tiny(seed):
    """An instance, its optimum, and its non-dominated outcomes."""
    tables = tiny_tables(seed)
    return pb.read(tables), *brute_force(tables)


def brute_force(tables, kept_lines=None, kept_batches=None):
    front = []
    for times, fuel in sorted(all_outcomes(tables, kept_lines or {}, kept_batches or {})):
        if not front or fuel < front[-1][1] * (1 - 1e-11):
            front.append((times, fuel))
    time_weight, fuel_weight = (tables["settings"][f"{name}_weight"] for name in ("time", "fuel"))
    return min((time_weight * t + fuel_weight * f for t, f in front), default=inf), front
