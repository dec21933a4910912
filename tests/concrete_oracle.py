"""Tiny random days, solved by enumerating plants, trucks and dock orders, with an LP for times."""

import random
from collections import Counter
from functools import cache
from itertools import pairwise, permutations, product
from math import ceil, inf

import numpy as np
from scipy.optimize import linprog

import planbound as pb


@cache
def tiny(seed):
    """An instance of three jobs, and its optimum."""
    tables = random_tables(seed)
    return pb.read(tables), Day(tables).optimum()


def random_tables(seed):
    """From seed 1000 on, with pauses, washing, shifts and one order after another."""
    tables, rng = _papers_tables(seed), random.Random(seed)
    if seed < 1000:
        return tables
    first, second = tables["orders"][:2]
    tables["settings"]["wash_time"] = rng.choice([0, 2, 7.5])
    for order in tables["orders"]:
        order["max_pause"] = rng.choice([0, 3, 12, 40])
        order["latest"] += rng.choice([0, 10, 45])
    if rng.random() < 0.5:
        second["after"], second["latest"] = first["id"], first["latest"] + rng.choice([2, 12, 30])
        second["earliest"] = min(first["earliest"], second["latest"] - second["quantity"] / 2)
    if rng.random() < 0.75 and any(plant["trucks"] for plant in tables["plants"]):
        homes = [plant["id"] for plant in tables["plants"] for _ in range(plant.pop("trucks"))]
        starts = [None, *(max(first["earliest"] - ahead, 0) for ahead in (0, 12, 25))]
        tables["trucks"] = [
            {"id": f"T{k + 1}", "home": home, "shift_start": rng.choice(starts)}
            for k, home in enumerate(homes)
        ]
    return tables


def _papers_tables(seed):
    """With one-way distances that break the triangle inequality, and a short working day."""
    rng = np.random.default_rng(seed)

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    opens = 0 if seed % 8 == 7 else 100
    plants = [
        {"id": p, "loading_rate": whole(1, 3), "fixed_loading_time": whole(0, 6), "trucks": n}
        for p, n in (("P", whole(0, 2)), ("Q", whole(0, 1)))
    ]
    orders = []
    for number, quantity in enumerate([(14, 6), (5, 8, 9), (4, 17)][seed % 3]):
        earliest = opens + whole(10, 70)
        orders.append(
            {
                "id": f"R{number}",
                "quantity": quantity,
                "unloading_rate": 2,
                "earliest": earliest,
                "latest": earliest + quantity / 2 + whole(0, 3) * 4.1,
                "setting_time": whole(20, 60),
                "early_arrival": whole(0, 3),
            }
        )
    ids = [row["id"] for row in plants + orders]
    return {
        "format": 1,
        "problem": "concrete",
        "settings": {
            "truck_capacity": 10,
            "speed": 1.5,
            "day_start": opens + whole(0, 60),
            "day_end": opens + whole(60, 80),
            "distance_cost": whole(1, 4),
            "idle_cost": whole(0, 6),
            "outsourcing_cost": whole(15, 90),
            "hire_cost": whole(0, 250),
            "overtime_cost": whole(0, 5),
        },
        "plants": plants,
        "orders": orders,
        "eligibility": [{"order": "R0", "plant": "Q"}] * (seed % 4 == 1),
        "distances": [
            {"from": a, "to": b, "distance": whole(1, 25)} for a, b in permutations(ids, 2)
        ],
    }


def chains_of(jobs):
    """Every way to share jobs among trucks, in every order."""
    if not jobs:
        yield []
        return
    for rest in chains_of(jobs[1:]):
        yield [*rest, [jobs[0]]]
        for k, chain in enumerate(rest):
            for place in range(len(chain) + 1):
                yield [*rest[:k], [*chain[:place], jobs[0], *chain[place:]], *rest[k + 1 :]]


class Day:
    def __init__(self, tables, kept=None, now=0):
        """`kept` has the filled cells of a row, by the number of its job."""
        self.kept, self.now = kept or {}, now
        self.settings, self.plants = (
            tables["settings"],
            {row["id"]: row for row in tables["plants"]},
        )
        self.far = {(row["from"], row["to"]): row["distance"] for row in tables["distances"]}
        self.far |= {(p, p): 0 for p in self.plants}
        self.jobs = [
            (order, number, order["quantity"] / count)
            for order in tables["orders"]
            for count in [ceil(order["quantity"] / 10)]
            for number in range(count)
        ]
        self.wash = self.settings.get("wash_time", 0)
        self.fleet = Counter((row["home"], row["shift_start"]) for row in tables.get("trucks", ()))
        self.fleet += {(p, None): row.get("trucks", 0) for p, row in self.plants.items()}
        only = {row["order"]: [row["plant"]] for row in tables["eligibility"]}
        self.choices = [[None, *only.get(order["id"], self.plants)] for order, _, _ in self.jobs]
        for job, row in self.kept.items():
            wanted = [row["plant"]] if "plant" in row else self.plants if "truck" in row else [None]
            self.choices[job] = [plant for plant in self.choices[job] if plant in wanted]
        self.shift_of = {row["id"]: row["shift_start"] for row in tables.get("trucks", ())}

    def keeps_trucks(self, chains, homes):
        trucks = [
            {
                (row["truck"], row["home"])
                for job in chain
                if "truck" in (row := self.kept.get(job, {}))
            }
            for chain in chains
        ]
        return sum(map(len, trucks)) == len(set().union(*trucks)) and all(
            len(own) == 1 and home == (base and (base, self.shift_of.get(name)))
            for own, home in zip(trucks, homes, strict=True)
            for name, base in own
        )

    def optimum(self):
        candidates, waiting, best = [], {}, inf
        for plants in product(*self.choices):
            for chains in chains_of([job for job, plant in enumerate(plants) if plant]):
                if all(self.could_follow(*pair) for chain in chains for pair in pairwise(chain)):
                    for homes in product([None, *self.fleet], repeat=len(chains)):
                        fits = all(homes.count(home) <= n for home, n in self.fleet.items())
                        if fits and self.keeps_trucks(chains, homes):
                            fixed = self.fixed_cost(plants, chains, homes)
                            candidates.append((fixed, plants, chains, homes))
        for fixed, plants, chains, homes in sorted(candidates, key=lambda found: found[0]):
            if fixed >= best:
                break
            docks = ([job for job, at in enumerate(plants) if at == p] for p in self.plants)
            for queues in product(*map(permutations, docks)):
                # What is known without the homes saves most LPs.
                if (key := (plants, str(chains), queues)) not in waiting:
                    waiting[key] = self.timed_cost(plants, chains, homes, queues, overtime=False)
                if fixed + waiting[key] < best:
                    best = min(best, fixed + self.timed_cost(plants, chains, homes, queues))
        return best

    def could_follow(self, one, other):
        (first, number, volume), (second, later, _) = self.jobs[one], self.jobs[other]
        in_turn = first is not second or number + (not first.get("max_pause")) < later
        return in_turn and first["earliest"] + volume / 2 < second["latest"] - 2

    def stops(self, plants, chain, home):
        places = [place for job in chain for place in (plants[job], self.jobs[job][0]["id"])]
        return [home[0] if home else places[0], *places, home[0] if home else places[-2]]

    def fixed_cost(self, plants, chains, homes):
        routes = (self.stops(plants, *truck) for truck in zip(chains, homes, strict=True))
        distance = sum(self.far[leg] for route in routes for leg in pairwise(route))
        bought = sum(job[2] for job, plant in zip(self.jobs, plants, strict=True) if not plant)
        amounts = {"distance": distance, "outsourcing": bought, "hire": homes.count(None)}
        return sum(self.settings[f"{name}_cost"] * amount for name, amount in amounts.items())

    def timed_cost(self, plants, chains, homes, queues, overtime=True):
        """An expression is a vector: its constant, then a coefficient for each variable."""
        count, settings = len(self.jobs), self.settings
        one, *variables = np.eye(1 + 2 * count + 2 * len(chains))
        load, pour, extra = variables[:count], variables[count : 2 * count], variables[2 * count :]
        rules, waiting, spans = [], 0 * one, []  # each rule is at least 0

        def driving(a, b):
            return self.far[a, b] / settings["speed"] * one

        def loaded(job):
            plant = self.plants[plants[job]]
            return (
                load[job]
                + (plant["fixed_loading_time"] + self.jobs[job][2] / plant["loading_rate"]) * one
            )

        def poured(job):
            return pour[job] + self.jobs[job][2] / 2 * one

        for job, (order, number, _) in enumerate(self.jobs):
            rules += [pour[job] - order["earliest"] * one, order["latest"] * one - poured(job)]
            row = self.kept.get(job, {})
            for column, time in (("load_start", load[job]), ("unload_start", pour[job])):
                rules += [sign * (time - row[column] * one) for sign in (1, -1) if column in row]
            rules += [load[job] - self.now * one] * bool(plants[job] and "load_start" not in row)
            if number:
                rules += [
                    pour[job] - poured(job - 1),
                    poured(job - 1) + order.get("max_pause", 0) * one - pour[job],
                ]
            earlier = (
                k for k, other in enumerate(self.jobs) if other[0]["id"] == order.get("after")
            )
            rules += [pour[job] - poured(k) for k in earlier]
            if plants[job]:
                there = (
                    loaded(job) + driving(plants[job], order["id"]) + order["early_arrival"] * one
                )
                rules += [pour[job] - there, load[job] + order["setting_time"] * one - poured(job)]
                waiting = waiting + pour[job] - there
        rules += [load[b] - loaded(a) for queue in queues for a, b in pairwise(queue)]
        for chain, home in zip(chains, homes, strict=True):
            for a, b in pairwise(chain):
                rules.append(
                    load[b]
                    - poured(a)
                    - self.wash * one
                    - driving(self.jobs[a][0]["id"], plants[b])
                )
                waiting = waiting + rules[-1]
            route = self.stops(plants, chain, home)
            end = poured(chain[-1]) + self.wash * one + driving(*route[-2:])
            spans.append((load[chain[0]] - driving(*route[:2]), end))
            if overtime and home and home[1] is not None:
                rules.append(spans[-1][0] - home[1] * one)

        def least(costs, more):
            rows = np.array(rules + more)
            found = linprog(costs[1:], -rows[:, 1:], rows[:, 0])
            return found.fun + costs[0] if found.success else inf

        waits = settings["idle_cost"] * waiting
        if not (overtime and settings["overtime_cost"]):
            return least(waits, [])
        best = inf
        # A truck's overtime is the lesser of its whole day and what sticks out of the working day.
        for whole_days in product((False, True), repeat=len(spans)):
            minutes, more = 0 * one, []
            for k, ((start, end), whole_day) in enumerate(zip(spans, whole_days, strict=True)):
                early, late = extra[2 * k : 2 * k + 2]
                more += [
                    early + start - settings["day_start"] * one,
                    late - end + settings["day_end"] * one,
                ]
                minutes = minutes + (end - start if whole_day else early + late)
            best = min(best, least(waits + settings["overtime_cost"] * minutes, more))
        return best
