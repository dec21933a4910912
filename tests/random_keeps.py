"""Tiny instances with random kept rows. Each gives the tables, a plan, `now` and the optimum."""

import random
from math import ceil

import concrete_oracle
import discount_oracle
import irp_oracle
import multibatch_oracle
import pdpsi_oracle


def irp(seed):
    tables, rng = irp_oracle.tiny_tables(seed), random.Random(seed)
    settings, names = tables["settings"], [row["id"] for row in tables["suppliers"]]
    now, trips, capacity = rng.choice([1, 1, 2]), [], settings["vehicle_capacity"]
    for row in tables["demand"] if now == 2 and rng.random() < 0.9 else ():
        trips += (
            [(1, {row["supplier"]: 1 + (capacity > 1)})]
            * ceil(row["quantity"] / 2)
            * (row["period"] == 1)
        )
    for _ in range(rng.randint(1, 2)):
        calls = rng.sample(names, rng.randint(1, 2))
        amounts = {name: rng.randint(0, capacity // len(calls)) for name in calls}
        trips.append((rng.randint(1, settings["periods"]), amounts))
    stops = [
        {"period": t, "trip": k, "supplier": name, "quantity": amount}
        | {"keep": t >= now and name == min(calls)}
        for k, (t, calls) in enumerate(trips)
        for name, amount in calls.items()
    ]
    return tables, {"stops": stops}, now, irp_oracle.brute_force(tables, trips, now)


def pdpsi(seed):
    tables, rng = pdpsi_oracle.tiny_tables(seed), random.Random(seed)
    orders, kinds = tables["orders"], tables.get("vehicles", [{"id": None}])
    items = sorted({order["item"] for order in orders})
    rng.shuffle(items)
    begun, left = rng.randint(0, len(items) - 1), rng.sample(range(len(orders)), len(orders))
    routes = [
        (left[k : k + 2], 0 if k else rng.randrange(len(kinds))) for k in range(0, len(left), 2)
    ]
    kept = routes[: rng.choice([0, 1, 1, 2, 3] if begun else [1, 1, 2, 3])]
    stops = [
        orders[k]
        | {"route": f"r{number}", "vehicle": kinds[kind]["id"]}
        | {"keep": number < len(kept) and k == route[-1]}
        for number, (route, kind) in enumerate(routes)
        for k in route
    ]
    production = [{"item": item, "keep": k + 1 == begun} for k, item in enumerate(items)]
    optimum = pdpsi_oracle.brute_force(tables, tuple(items[:begun]), kept)
    return tables, {"production": production, "stops": stops}, None, optimum


def multibatch(seed):
    tables, rng = multibatch_oracle.tiny_tables(seed), random.Random(seed)
    count, only = len(tables["orders"]), {r["order"]: r["supplier"] for r in tables["eligibility"]}
    lines, batches, production, stops = {}, {}, [], []
    for k in rng.sample(range(count), rng.randint(0, count)):
        supplier = only.get(f"O{k}", rng.choice(tables["suppliers"])["id"])
        lines[supplier] = (*lines.get(supplier, ()), k)
        production.append({"supplier": supplier, "order": f"O{k}", "keep": True})
    for k in rng.sample(range(count), rng.randint(not lines, 3)):
        own = batches.setdefault(vehicle := rng.choice(tables["vehicles"])["id"], [])
        own += [[]] if not own or rng.random() < 0.5 else []
        own[-1].append(k)
        stops.append({"vehicle": vehicle, "batch": 2 * len(own), "order": f"O{k}", "keep": "x"})
    optimum, _ = multibatch_oracle.brute_force(tables, lines, batches)
    return tables, {"production": production, "stops": stops}, None, optimum


def discount(seed):
    tables, rng = discount_oracle.random_tables(seed), random.Random(seed)
    makers = sorted({row["manufacturer"] for row in tables["production_capacity"]})
    outbound = [
        {name: row[name] for name in ("product", "period", "customer")}
        | {"manufacturer": rng.choice(makers), "carrier": rng.choice("xy"), "keep": 1}
        for row in rng.sample(tables["demand"], rng.randint(1, 2))
    ]
    lanes = discount_oracle.holding(tables["lanes"], ("A", 1), "from", "to", "carrier")
    inbound = [
        {"product": "A", "period": 1, "keep": "yes"}
        | dict(zip(("manufacturer", "distributor", "carrier"), lane, strict=True))
        for lane in rng.sample([lane for lane in lanes if lane[0] in makers], rng.randint(0, 1))
    ]
    optimum, _ = discount_oracle.brute_force(tables, inbound + outbound)
    return tables, {"inbound": inbound, "outbound": outbound}, None, optimum


def concrete(seed):
    tables, rng = concrete_oracle.random_tables(seed), random.Random(seed)
    day, kept = concrete_oracle.Day(tables), {}
    trucks = [(row["id"], row["home"]) for row in tables.get("trucks", ())]
    trucks += [(f"own{p['id']}", p["id"]) for p in tables["plants"] if p.get("trucks")]
    trucks += [("hired", None)]
    for job in rng.sample(range(3), rng.randint(1, 2)):
        order, number, volume = day.jobs[job]
        pour = order["earliest"] + number * volume / 2 + rng.choice([0, 0, 2])
        cells = [
            {"plant": rng.choice("PQ")},
            dict(zip(("truck", "home"), rng.choice(trucks), strict=True)),
            {"unload_start": pour},
        ]
        kept[job] = {name: v for cell in cells if rng.random() < 0.55 for name, v in cell.items()}
        if kept[job].keys() - {"unload_start"} and rng.random() < 0.4:
            kept[job]["load_start"] = max(int(pour) - rng.randint(12, 24), 0)
    now = max(min(order["earliest"] for order in tables["orders"]) - 15, 0) * (seed % 3 == 0)
    rows = [
        {"order": day.jobs[job][0]["id"], "job": day.jobs[job][1] + 1, "keep": True} | cells
        for job, cells in kept.items()
    ]
    return tables, {"jobs": rows}, now or None, concrete_oracle.Day(tables, kept, now).optimum()
