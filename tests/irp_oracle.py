"""Seeded tiny irp instances, and their optima by brute force. It uses no code of the product."""

import random
from functools import cache
from itertools import pairwise, permutations, product
from math import dist, inf

import planbound as pb

SEEDS = range(24)


def tiny_tables(seed):
    """From seed 1000 on, with limits on stock and on the length of trips."""
    tables, rng = _papers_tables(seed), random.Random(-seed)
    if seed >= 1000:
        for row in tables["suppliers"]:
            row["safety_stock"] = rng.choice([0, 0, 0, 1])
            row["max_stock"] = rng.choice([None, *(row["safety_stock"] + k for k in (0, 1, 1, 2))])
            row["holding_cost"] = rng.choice([0, 1, row["holding_cost"]])
        lengths = [None, 55, 95, 105, 140] if seed % 2 else [None, 130, 160, 190]
        tables["settings"]["max_trip_distance"] = rng.choice(lengths)
        tables["settings"]["distance_cost"] *= seed % 7 != 0
    return tables


def _papers_tables(seed):
    """Whole quantities; by turns one-way roads, initial stock, big loads and a limit on trips."""
    rng = random.Random(seed)
    size, periods = rng.choice([(2, 3), (3, 2), (3, 3), (4, 1), (4, 2)])
    capacity, most = rng.randint(2, 5), 5 if size == 2 else 3 if size * periods < 8 else 2
    names = [f"S{i}" for i in range(size)]

    def place(name, **columns):
        return {"id": name, "x": rng.randint(-30, 30), "y": rng.randint(-30, 30), **columns}

    tables = {
        "format": 1,
        "problem": "irp",
        "settings": {
            "periods": periods,
            "vehicle_capacity": capacity,
            "trip_cost": rng.choice([0, 5, 40]),
            "distance_cost": rng.choice([1, 2.5]),
        },
        "sites": [place("plant", role="plant"), place("depot", role="depot")],
        "suppliers": [
            place(
                n, holding_cost=rng.choice([0, 1, 6, 30]), initial_inventory=rng.choice([0, 0, 2])
            )
            for n in names
        ],
        "demand": [
            {"supplier": name, "period": period + 1, "quantity": rng.randint(0, most)}
            for name in names
            for period in range(periods)
        ],
    }
    if seed % 2:
        tables["distances"] = [
            {"from": a, "to": b, "distance": rng.choice([0, 1, 3, 10, 40, 90])}
            for a, b in permutations([*names, "depot", "plant"], 2)
        ]
    if seed % 3 == 0:
        totals = [
            sum(r["quantity"] for r in tables["demand"] if r["period"] <= t) for t in (1, 2, 3)
        ]
        tables["settings"]["max_trips"] = max(
            -(-total // (capacity * min(t, periods))) for t, total in enumerate(totals, 1)
        )
    return tables


@cache
def tiny(seed):
    """An instance and its optimum. Every fourth has its quantities scaled to fractions."""
    tables = tiny_tables(seed)
    optimum = brute_force(tables)
    if seed % 4 == 2:
        scale = 0.37 if seed % 8 == 2 else 1 / 3
        tables["settings"]["vehicle_capacity"] *= scale
        for row in tables["demand"]:
            row["quantity"] *= scale
        for row in tables["suppliers"]:
            for column in ("initial_inventory", "safety_stock", "max_stock"):
                row.update({column: row[column] * scale} if row.get(column) else {})
            row["holding_cost"] /= scale
    return pb.read(tables), optimum


def brute_force(tables, kept=(), now=1):
    """Every order of every set of calls, every load, and every stock. Whole loads suffice.

    Each kept trip is a period, and the quantity by supplier.
    """
    settings, suppliers = tables["settings"], tables["suppliers"]
    names = [row["id"] for row in suppliers]
    points = {row["id"]: (row["x"], row["y"]) for row in suppliers + tables["sites"]}
    given = {(row["from"], row["to"]): row["distance"] for row in tables.get("distances", [])}
    demand = {(row["supplier"], row["period"]): row["quantity"] for row in tables["demand"]}
    totals = [sum(q for (name, _), q in demand.items() if name == n) for n in names]
    totals = [n + row.get("safety_stock", 0) for n, row in zip(totals, suppliers, strict=True)]

    def route_cost(calls):
        path = ["depot", *calls, "plant", "depot"]
        legs = pairwise(path)
        length = sum(given.get((a, b), dist(points[a], points[b])) for a, b in legs)
        if length > (settings.get("max_trip_distance") or inf) * (1 + 1e-12):
            return inf
        return settings["trip_cost"] + settings["distance_cost"] * length

    routes = [
        (set(p), route_cost(p)) for k in range(len(names)) for p in permutations(names, k + 1)
    ]
    amounts = list(product(*(range(total + 1) for total in totals)))
    loads = {
        load: min(
            c for calls, c in routes if {n for n, q in zip(names, load, strict=True) if q} <= calls
        )
        for load in amounts
        if 0 < sum(load) <= settings["vehicle_capacity"]
    }

    def minus(a, b):
        return tuple(x - y for x, y in zip(a, b, strict=True))

    @cache
    def driving(amount, trips):
        if not any(amount):
            return 0
        rests = ((minus(amount, load), cost) for load, cost in loads.items() if trips)
        return min(
            (c + driving(rest, trips - 1) for rest, c in rests if min(rest) >= 0), default=inf
        )

    def supplied(name, period):
        return sum(calls.get(name, 0) for t, calls in kept if t <= period)

    def trips_left(period):
        return (
            settings.get("max_trips", inf) - sum(t == period for t, _ in kept)
            if period >= now
            else 0
        )

    def is_allowed(row, stock, collected):
        """With nothing collected, all stock is initial inventory."""
        fits = row.get("max_stock") is None or stock <= row["max_stock"] or not collected
        return fits and stock >= row.get("safety_stock", 0)

    @cache
    def from_period(period, uncollected):
        if period > settings["periods"]:
            return 0
        best = inf
        for rest in product(*(range(amount + 1) for amount in uncollected)):
            stock = [
                row["initial_inventory"]
                + supplied(row["id"], period)
                + total
                - left
                - sum(demand[row["id"], t + 1] for t in range(period))
                for row, total, left in zip(suppliers, totals, rest, strict=True)
            ]
            collected = [
                q + supplied(n, period) for n, q in zip(names, minus(totals, rest), strict=True)
            ]
            if all(map(is_allowed, suppliers, stock, collected)):
                cost = sum(row["holding_cost"] * s for row, s in zip(suppliers, stock, strict=True))
                cost += driving(minus(uncollected, rest), trips_left(period))
                best = min(best, cost + from_period(period + 1, rest))
        return best

    periods = [t for t, _ in kept]
    if any(periods.count(t) > settings.get("max_trips", inf) for t in periods):
        return inf
    return sum(route_cost(calls) for _, calls in kept) + from_period(1, tuple(totals))
