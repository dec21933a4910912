"""Seeded tiny pdpsi instances, and their optima by brute force. It uses no code of the product."""

import random
from functools import cache
from itertools import permutations
from math import dist, inf

import planbound as pb


def tiny_tables(seed):
    """From seed 1000 on, with windows, service, limits on routes and types of vehicle."""
    tables, rng = _papers_tables(seed), random.Random(-seed)
    if seed < 1000:
        return tables
    settings = tables["settings"]
    for customer in tables["customers"] if seed % 5 else ():
        customer["earliest"] = rng.choice([0, 30, 45, 60])
        customer["latest"] = rng.choice([None, *(customer["earliest"] + k for k in (35, 60, 90))])
        customer["service_time"] = rng.choice([0, 2, 7])
    settings["return_by"] = rng.choice([None, None, 110, 150])
    settings["max_route_time"] = rng.choice([None, None, 55, 85])
    if rng.random() < 0.6:
        costs = [
            {"vehicle_cost": rng.choice([None, 0, 25]), "travel_cost": rng.choice([None, 0.5, 2])}
            for _ in range(3)
        ]
        tables["vehicles"] = [
            {
                "id": "a",
                "capacity": settings.pop("vehicle_capacity"),
                "count": rng.choice([None, 1, 2]),
            },
            {"id": "b", "capacity": rng.choice([5, 9, 20]), "count": rng.choice([None, 1])}
            | costs[0],
            {"id": "c", "capacity": 9, "count": rng.choice([0, 1])} | costs[rng.randint(0, 2)],
        ]
    return tables


def _papers_tables(seed):
    """By turns one-way roads, slow loading, tight or no deadlines, and a limit on vehicles."""
    rng = random.Random(seed)
    items, customers = (
        "ABC"[: rng.choice([1, 2, 3, 3])],
        [f"C{k}" for k in range(rng.randint(2, 4))],
    )
    pairs = [(customer, item) for customer in customers for item in items]

    def place(name, **columns):
        return {"id": name, "x": rng.randint(-20, 20), "y": rng.randint(-20, 20), **columns}

    tables = {
        "format": 1,
        "problem": "pdpsi",
        "settings": {
            "vehicle_capacity": rng.choice([10, 14.5, 40]),
            "speed": rng.choice([1, 2]),
            "loading_time": rng.choice([0, 0.1, 1]),
            "soft_deadline": rng.choice([None, 0, 30, 50]),
            "hard_deadline": rng.choice([None, None, 70, 100]),
            "production_cost": rng.choice([0, 0.3, 10]),
            "travel_cost": rng.choice([1, 3]),
            "delay_cost": rng.choice([0.05, 0.5]),
            "vehicle_cost": rng.choice([0, 10, 50]),
            "max_vehicles": rng.choice([None, None, 2, 3]),
        },
        "sites": [place("plant", role="plant")],
        "items": [
            {
                "id": item,
                "unit_time": rng.choice([0.1, 0.8]),
                "initial_setup": rng.choice([1, 5, 25]),
            }
            for item in items
        ],
        "setups": [
            {"from": a, "to": b, "time": rng.randint(0, 9)} for a, b in permutations(items, 2)
        ],
        "customers": [place(name, unloading_time=rng.choice([0, 0.2, 1.5])) for name in customers],
        "orders": [
            {"customer": customer, "item": item, "quantity": rng.choice([0, 1, 2.5, 4, 5, 7, 9])}
            for customer, item in rng.sample(pairs, min(len(pairs), rng.choice([5, 6])))
        ],
    }
    if seed % 2:
        tables["distances"] = [
            {"from": a, "to": b, "distance": rng.choice([1, 3, 10, 25, 60])}
            for a, b in permutations([*customers, "plant"], 2)
        ]
    return tables


@cache
def tiny(seed):
    """An instance and its optimum, which is infinite if it has no plan."""
    tables = tiny_tables(seed)
    return pb.read(tables), brute_force(tables)


def brute_force(tables, first_items=(), kept=()):
    """Every sequence, every split of the orders among vehicles, and every order of each route.

    Each kept route is the numbers of its orders, and that of its kind of vehicle.
    """
    settings, orders = tables["settings"], tables["orders"]
    items = {row["id"]: row for row in tables["items"] if row["id"] in {o["item"] for o in orders}}
    places = {row["id"]: row for row in tables["customers"] + tables["sites"]}
    given = {(row["from"], row["to"]): row["distance"] for row in tables.get("distances", [])}
    setups = {(row["from"], row["to"]): row["time"] for row in tables["setups"]}
    soft, hard = (
        inf if settings[f"{k}_deadline"] is None else settings[f"{k}_deadline"]
        for k in ("soft", "hard")
    )

    @cache
    def travel(a, b):
        straight = dist(*((places[name]["x"], places[name]["y"]) for name in (a, b)))
        return given.get((a, b), straight) / settings["speed"]

    def given_or(row, column, default):
        return default if row.get(column) is None else row[column]

    kinds = tables.get("vehicles") or [{"capacity": settings["vehicle_capacity"]}]

    def route_cost(route, ready, kind):
        load = sum(order["quantity"] for order in route)
        clock = ready + settings["loading_time"] * load
        cost, at, driving, busy = (
            given_or(kind, "vehicle_cost", settings["vehicle_cost"]),
            "plant",
            0,
            0,
        )
        for order in [*route, {"customer": "plant", "quantity": 0}]:
            place = places[order["customer"]]
            leg = travel(at, place["id"])
            step = leg + places[at].get("service_time", 0) * (at != place["id"])
            clock, at = max(clock + step, place.get("earliest", 0)), place["id"]
            latest = min(hard, given_or(place, "latest", inf))
            if clock > (given_or(settings, "return_by", inf) if at == "plant" else latest) + 1e-9:
                return inf
            cost += settings["delay_cost"] * order["quantity"] * max(clock - soft, 0)
            unloading = place.get("unloading_time", 0) * order["quantity"]
            clock, driving, busy = clock + unloading, driving + leg, busy + step + unloading
        if load > kind["capacity"] or busy > given_or(settings, "max_route_time", inf) + 1e-9:
            return inf
        return cost + given_or(kind, "travel_cost", settings["travel_cost"]) * driving

    def chosen(members):
        return [order for k, order in enumerate(orders) if members >> k & 1]

    @cache
    def cheapest_route(members, ready, kind):
        if sum(order["quantity"] for order in chosen(members)) > kinds[kind]["capacity"]:
            return inf
        return min(route_cost(route, ready, kinds[kind]) for route in permutations(chosen(members)))

    def sequence_cost(sequence):
        clock, finish = 0, {}
        for before, item in zip((None, *sequence), sequence, strict=False):
            clock += setups[before, item] if before else items[item]["initial_setup"]
            clock += items[item]["unit_time"] * sum(
                o["quantity"] for o in orders if o["item"] == item
            )
            finish[item] = clock

        def ready(route):
            return max(finish[order["item"]] for order in route)

        @cache
        def routing(left, vehicles, counts):
            """The route with the lowest order that is left, and then the rest."""
            parts = [
                part for part in range(1, left + 1) if part & left == part and part & left & -left
            ]
            costs = (
                cheapest_route(part, ready(chosen(part)), k)
                + routing(left ^ part, vehicles - 1, (*counts[:k], count - 1, *counts[k + 1 :]))
                for part in parts
                for k, count in enumerate(counts)
                if vehicles and count
            )
            return min(costs, default=inf) if left else 0

        vehicles, taken = (
            (settings["max_vehicles"] or len(orders)) - len(kept),
            [k for _, k in kept],
        )
        counts = tuple(
            given_or(kind, "count", inf) - taken.count(k) for k, kind in enumerate(kinds)
        )
        if min(vehicles, *counts) < 0:
            return inf
        left = 2 ** len(orders) - 1 - sum(1 << k for route, _ in kept for k in route)
        routes = [([orders[k] for k in route], kinds[kind]) for route, kind in kept]
        fixed = sum(route_cost(route, ready(route), kind) for route, kind in routes)
        return settings["production_cost"] * clock + fixed + routing(left, vehicles, counts)

    return min(
        sequence_cost(s) for s in permutations(items) if s[: len(first_items)] == first_items
    )


FEASIBLE = [seed for seed in range(80) if tiny(seed)[1] < inf]
