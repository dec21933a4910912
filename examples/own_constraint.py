"""A rule of your own, added to the Pyomo model: each order comes from a single plant."""

from pathlib import Path

import pyomo.environ as pyo

import planbound as pb

instance = pb.read(Path(__file__).with_name("concrete.json"))
model = pb.build_model(instance)

model.supplies = pyo.Var(
    [o.id for o in instance.orders], [p.id for p in instance.plants], domain=pyo.Binary
)


@model.Constraint(list(model.loaded_at))
def loads_only_at_its_plant(m, order, job, plant):
    return m.loaded_at[order, job, plant] <= m.supplies[order, plant]


@model.Constraint([order.id for order in instance.orders])
def one_plant(m, order):
    return sum(m.supplies[order, :]) == 1


outcome = pyo.SolverFactory("highs").solve(model, options={"mip_feasibility_tolerance": 1e-8})
plan = pb.plan_of(model)
print(pb.check(instance, plan))  # the checker knows the problem's own rules
print(f"lower bound with the new rule: {outcome.problem.lower_bound:,.2f}")
print(sorted({(job.order, job.plant) for job in plan.jobs if job.plant}))
