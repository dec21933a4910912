"""Tiny random discount instances, solved by plain enumeration straight from their rows."""

from collections import Counter
from functools import cache
from itertools import product
from math import ceil, inf

import numpy as np

import planbound as pb

SCOPES = [("A", 1), ("B", 2)]


@cache
def tiny(seed):
    """An instance, its optimum (infinite if it has no plan), and its non-dominated points."""
    tables = random_tables(seed)
    return pb.read(tables), *brute_force(tables)


def brute_force(tables, kept=()):
    """`kept` are rows of both tables of a plan."""
    settings, front = tables["settings"], [(0, 0)]
    for scope in SCOPES:
        part = non_dominated(block_points(tables, scope, kept))
        front = non_dominated((a + c, b + d) for a, b in front for c, d in part)
    making = sum(row["quantity"] * row["production_lead_time"] for row in tables["demand"])
    units = 2 * sum(row["quantity"] for row in tables["demand"])
    vehicles = settings["vehicle_cost"] * ceil(units / settings["vehicle_capacity"] - 1e-9)
    front = [(time + making, cost + vehicles) for time, cost in front]
    costs = [settings["time_weight"] * a + settings["cost_weight"] * b for a, b in front]
    return min(costs, default=inf), front


def feasible_seeds(count):
    return [seed for seed in range(2 * count) if tiny(seed)[2]][:count]


def random_tables(seed):
    """From seed 1000 on, with minimum charges, fractional quantities or both."""
    tables, rng = _papers_tables(seed), np.random.default_rng([seed, 1])
    for row in tables["lanes"] if seed >= 1000 and seed % 5 else ():
        row["minimum_charge"] = float(rng.choice([0, 6, 20, 33.3, 60]))
    for row in tables["demand"] if seed >= 1000 and seed % 5 < 4 else ():
        less = rng.random() if seed % 5 == 3 else rng.choice([0, 0.25, 0.5, 0.875])
        row["quantity"] = max(row["quantity"] - float(less), 0)
    return tables


def _papers_tables(seed):
    """With missing lanes, rates that rise as well as fall, and rows at every level of scope."""
    rng = np.random.default_rng(seed)

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    def scoped(make):
        rows = [make()] if rng.random() < 0.85 else []
        special = [{"product": "A"}, {"period": 2}, {"product": "A", "period": 1}]
        return rows + [{**scope, **make()} for scope in special if rng.random() < 0.25]

    makers, distributors, customers = (
        [f"{letter}{k}" for k in range(whole(2, most))]
        for letter, most in zip("MDC", (3, 3, 4), strict=True)
    )
    tables = {"format": 1, "problem": "discount", "lanes": [], "rates": []}
    tables["settings"] = {
        "vehicle_capacity": 7,
        "vehicle_cost": 3,
        "time_weight": [0.4, 1, 0, 5][seed % 4] if seed % 5 else 0.7,
        "cost_weight": 0.6 if seed % 7 or seed % 4 == 2 else 0,
        "nearest_distributor": seed % 3 == 0,
    }
    tables["demand"] = [
        {
            "product": p,
            "period": t,
            "customer": k,
            "quantity": whole(0, 7),
            "production_lead_time": 1,
        }
        for (p, t), k in product(SCOPES[: 1 + seed % 2], customers)
    ]
    for table, role, ids in (
        ("production_capacity", "manufacturer", makers),
        ("distribution_capacity", "distributor", distributors),
    ):
        tables[table] = [{role: name, "capacity": whole(12, 36) / 2} for name in ids]
        tables[table] += [{"period": 2, role: ids[0], "capacity": whole(0, 20)}]
    for a, b, c in [*product(makers, distributors, "xy"), *product(distributors, customers, "xy")]:
        lane = {"from": a, "to": b, "carrier": c}
        rows = scoped(lambda: {"capacity": whole(3, 20), "lead_time": whole(0, 12)})
        tables["lanes"] += [{**lane, **row} for row in rows]
        for start in {0, whole(1, 16) / 2, whole(1, 14)} if rows else ():
            rates = scoped(lambda start=start: {"unit_cost": whole(0 if start else 4, 9)})
            if not start and not (rates and len(rates[0]) == 1):
                rates.append({"unit_cost": 8})
            tables["rates"] += [{**lane, "min_quantity": start, **row} for row in rates]
    return tables


def holding(rows, scope, *key):
    found = {}
    for row in sorted(rows, key=lambda row: ("product" in row) + ("period" in row)):
        if (row.get("product", scope[0]), row.get("period", scope[1])) == scope:
            found[tuple(row[name] for name in key)] = row
    return found


def block_points(tables, scope, kept):
    kept = [row for row in kept if (row["product"], row["period"]) == scope]
    maker_of = {row["customer"]: row["manufacturer"] for row in kept if "customer" in row}
    carrier_to = {row["customer"]: row["carrier"] for row in kept if "customer" in row}
    lane_of = {
        r["manufacturer"]: (r["distributor"], r["carrier"]) for r in kept if "distributor" in r
    }
    rows = holding(tables["demand"], scope, "customer")
    demand = {k: row["quantity"] for (k,), row in rows.items() if row["quantity"]}
    limit = holding(tables["production_capacity"], scope, "manufacturer")
    makers = [name for (name,) in limit]
    limit |= holding(tables["distribution_capacity"], scope, "distributor")
    lanes = holding(tables["lanes"], scope, "from", "to", "carrier")
    rates = holding(tables["rates"], scope, "from", "to", "carrier", "min_quantity")

    @cache
    def ways(origin, quantity, end=None):
        return [
            (
                lane,
                row["lead_time"],
                max(quantity * rates[top]["unit_cost"], row.get("minimum_charge", 0)),
            )
            for lane, row in lanes.items()
            if lane_of.get(origin, lane[1:]) == lane[1:] and carrier_to.get(end, lane[2]) == lane[2]
            if lane[0] == origin and end in (None, lane[1]) and quantity <= row["capacity"] + 1e-9
            for top in [
                max(tier for tier in rates if tier[:3] == lane and tier[3] <= quantity + 1e-9)
            ]
        ]

    for assigned in product(makers, repeat=len(demand)):
        if any(maker_of.get(k, i) != i for k, i in zip(demand, assigned, strict=True)):
            continue
        made = Counter()
        for maker, quantity in zip(assigned, demand.values(), strict=True):
            made[maker] += quantity
        for inbound in product(*(ways(maker, quantity) for maker, quantity in made.items())):
            loads, sent_to = made.copy(), {lane[0]: lane[1] for lane, _, _ in inbound}
            for maker, end in sent_to.items():
                loads[end] += made[maker]
            too_far = tables["settings"]["nearest_distributor"] and any(
                lanes.get((lane[0], other, lane[2]), {"lead_time": inf})["lead_time"] < lead
                for lane, lead, _ in inbound
                for other in sent_to.values()
            )
            if too_far or any(
                load > limit[name,]["capacity"] + 1e-9 for name, load in loads.items()
            ):
                continue
            onward = (ways(sent_to[i], demand[k], k) for i, k in zip(assigned, demand, strict=True))
            for outbound in product(*onward):
                yield tuple(sum(way[n] for way in (*inbound, *outbound)) for n in (1, 2))


def non_dominated(points):
    front = []
    for point in sorted(set(points)):
        if not front or point[1] < front[-1][1] * (1 - 1e-12):
            front.append(point)
    return front
