"""The table of docs/benchmarks.md on a user's own constraints.

All but the limit on S1 forbid something that the best plan does, and that data can forbid too.
"""

import argparse
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from measure import header, row

import planbound as pb

Forbidden = tuple[str, Callable[[Any], Any], dict[str, Any]]  # in words, the variables, the data
NO_ROAD = 1e6


def forbid(variables: Callable[[Any], Any]) -> Callable[[Any], None]:
    def extend(model: Any) -> None:
        model.forbidden = pyo.Constraint(expr=sum(variables(model)) == 0)

    return extend


def with_no_road(instance: Any, origin: str, end: str) -> dict[str, Any]:
    ids = [place.id for place in instance.places]
    distances = {
        (a, b): d
        for a, own in zip(ids, instance.distance, strict=True)
        for b, d in zip(ids, own.tolist(), strict=True)
    }
    distances[origin, end] = NO_ROAD
    rows = [{"from": a, "to": b, "distance": d} for (a, b), d in distances.items() if a != b]
    return instance.to_dict() | {"distances": rows}


def irp(instance: Any, plan: Any) -> Forbidden:
    a, b = next(trip for trip in plan.trips().values() if len(trip) > 1)[:2]
    road = a.supplier, b.supplier
    return "a closed road", lambda m: m.trucks[*road, :], with_no_road(instance, *road)


def pdpsi(instance: Any, plan: Any) -> Forbidden:
    customer = plan.stops[0].customer
    orders = [k for k, order in enumerate(instance.orders, 1) if order.customer == customer]
    tables = with_no_road(instance, instance.sites[0].id, customer)
    return "a closed road", lambda m: (m.drives[0, k] for k in orders), tables


def multibatch(instance: Any, plan: Any) -> Forbidden:
    tables, pairs = instance.to_dict(), {(r.order, r.supplier) for r in instance.eligibility}
    limited = {order for order, _ in pairs}
    pairs |= {
        (o.id, s.id) for o in instance.orders for s in instance.suppliers if o.id not in limited
    }
    runs = ((run.order, run.supplier) for run in plan.production)
    pair = next(pair for pair in runs if sum(order == pair[0] for order, _ in pairs) > 1)
    tables["eligibility"] = [{"order": o, "supplier": s} for o, s in sorted(pairs - {pair})]
    return "an ineligible supplier", lambda m: [m.makes[pair]], tables


def discount(instance: Any, plan: Any) -> Forbidden:
    first, tables = plan.inbound[0], instance.to_dict()
    lane = first.manufacturer, first.distributor, first.carrier
    for name in ("lanes", "rates"):
        tables[name] = [r for r in tables[name] if (r["from"], r["to"], r["carrier"]) != lane]

    def tiers(model: Any) -> Any:
        return (x for part in model.part.values() for k, x in part.ships.items() if k[:3] == lane)

    return "a closed lane", tiers, tables


def concrete(instance: Any, plan: Any) -> Forbidden:
    job, tables = next(job for job in plan.jobs if job.plant), instance.to_dict()
    others = [plant.id for plant in instance.plants if plant.id != job.plant]
    tables["eligibility"] = [{"order": job.order, "plant": plant} for plant in others]
    return "an ineligible plant", lambda m: m.loaded_at[job.order, :, job.plant], tables


def at_most_four(model: Any) -> None:
    model.ramp = pyo.Constraint(model.periods, rule=lambda m, t: m.collected["S1", t] <= 4)


SMALL = {
    irp: "S12T5",
    pdpsi: "type2-n10",
    multibatch: "o7s3v3",
    discount: "size1",
    concrete: "small25",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1, help="of the instances")
    arguments = parser.parse_args()
    header("instance", "constraint", "plan", "gap", "optimum of the data", "found after, s")

    def show(instance: pb.Instance, words: str, extend: Any, optimum: Any) -> None:
        result = pb.solve(instance, extend=extend, time_limit=arguments.seconds)
        near = (result.objective or 0) * (1 + 1e-6)
        found = next(p.time for p in result.history if p.objective and p.objective <= near)
        name = f"{instance.problem} {instance.name}"
        row(name, words, result.objective, f"{result.gap:.2%}", optimum, found)

    for seed in range(3):
        show(pb.generate("irp", "S12T5", seed), "at most 4 from S1", at_most_four, "")
    for forbidden, preset in SMALL.items():
        instance = pb.generate(forbidden.__name__, preset, arguments.seed)
        words, variables, tables = forbidden(instance, pb.solve(instance).plan)
        show(instance, words, forbid(variables), pb.solve(pb.read(tables)).objective)


if __name__ == "__main__":
    main()
