"""A user's own constraints: plans keep them, and bounds stay valid."""

import json

import pyomo.environ as pyo
import pytest
from sheets import example
from support import ROOT, inline_proofs, read_case, run_command, seeds

import planbound as pb
from planbound.testing import known_optima


def solved(instance, extend=None, **options):
    with inline_proofs():
        result = pb.solve(instance, extend=extend, **{"iterations": 4000, "threads": 1} | options)
    assert not [note for note in result.notes if "fault" in note]
    return result


def forbidding(variables, weight=1):
    """With a weight below 1 the rule is not recognised as data, and is left to HiGHS."""
    return lambda m: m.add_component("mine", pyo.Constraint(expr=weight * sum(variables(m)) == 0))


def without_road(instance, *road):
    ids, tables = [place.id for place in instance.places], instance.to_dict()
    tables["distances"] = [
        {"from": a, "to": b, "distance": 1e5 if (a, b) == road else instance.distance[i, j]}
        for i, a in enumerate(ids)
        for j, b in enumerate(ids)
        if i != j
    ]
    return tables


def irp(instance, plan):
    road = instance.sites[0].id, plan.stops[0].supplier
    return without_road(instance, *road), lambda m: m.trucks[*road, :], "paper"


def pdpsi(instance, plan):
    customer = plan.stops[0].customer
    orders = [k for k, order in enumerate(instance.orders, 1) if order.customer == customer]
    tables = without_road(instance, instance.sites[0].id, customer)
    return tables, lambda m: [m.drives[0, k] for k in orders], "strong"


def multibatch(instance, plan):
    order, supplier = plan.production[0].order, plan.production[0].supplier
    others = [{"order": order, "supplier": s.id} for s in instance.suppliers if s.id != supplier]
    tables = instance.to_dict() | {"eligibility": others}
    return tables, lambda m: [m.makes[order, supplier]], "strong"


def discount(instance, plan):
    """The next best carrier of that lane is dominated, and so is not in the usual model."""
    tables, row = instance.to_dict(), plan.outbound[0]
    for name in ("lanes", "rates"):
        closed = row.customer, row.carrier
        tables[name] = [r for r in tables[name] if (r["to"], r["carrier"]) != closed]

    def deliveries(m):
        return [x for b in m.part.values() for k, x in b.delivers.items() if k[2:] == closed]

    return tables, deliveries, "strong"


def concrete(instance, plan):
    job = next(job for job in plan.jobs if job.plant)
    others = [{"order": job.order, "plant": p.id} for p in instance.plants if p.id != job.plant]
    tables = instance.to_dict() | {"eligibility": others}
    return tables, lambda m: m.loaded_at[job.order, :, job.plant], "strong"


TINY = {
    irp: "S3T2",
    pdpsi: "type1-n5",
    multibatch: "o3s2v2",
    discount: "m2d2c4l2p1t1h2",
    concrete: "r3p2t3",
}


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(("method", "weight"), [("hybrid", 1), ("search", 0.5), ("exact", 0.5)])
@pytest.mark.parametrize("twin", TINY)
def test_a_constraint_that_data_can_express_gives_the_optimum_of_that_data(
    twin, method, weight, seed
):
    instance = pb.generate(twin.__name__, TINY[twin], seed)
    tables, variables, formulation = twin(instance, solved(instance).plan)
    expected = solved(pb.read(tables))
    result = solved(instance, forbidding(variables, weight), method=method, formulation=formulation)
    assert expected.status == "optimal"
    assert result.objective == pytest.approx(expected.objective)
    assert pb.check(pb.read(tables), result.plan).objective == pytest.approx(expected.objective)
    assert result.lower_bound <= expected.objective + 1e-6
    assert result.status == "optimal" or method == "search"


def one_plant_only(model):
    model.opens = pyo.Var(sorted({plant for *_, plant in model.loaded_at}), domain=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.opens.values()) == 1)
    model.mine = pyo.ConstraintList()
    for (*_, plant), loaded in model.loaded_at.items():
        model.mine.add(loaded <= model.opens[plant])


def test_a_rule_may_have_variables_of_its_own():
    instance = example("concrete")
    tables = instance.to_dict() | {"orders": instance.to_dict()["orders"][::3]}
    alone = [
        tables | {"eligibility": [{"order": o["id"], "plant": p.id} for o in tables["orders"]]}
        for p in instance.plants
    ]
    result = solved(pb.read(tables), one_plant_only)
    assert result.objective == pytest.approx(min(solved(pb.read(t)).objective for t in alone))
    assert result.objective > solved(pb.read(tables)).objective + 1
    assert result.status == "optimal"


def test_amounts_are_repaired_and_our_bound_still_counts():
    def ramp(model):
        model.ramp = pyo.Constraint(model.periods, rule=lambda m, t: m.collected[name, t] <= most)

    case = known_optima("irp")[0]
    name, most = max(((s.supplier, s.quantity - 1) for s in case.plan.stops), key=lambda s: s[1])
    result = solved(case.instance, ramp, start=case.plan)
    for period in range(1, case.instance.settings.periods + 1):
        stops = (s for s in result.plan.stops if (s.supplier, s.period) == (name, period))
        assert sum(stop.quantity for stop in stops) <= most + 1e-5
    assert case.optimum * (1 - 1e-6) <= result.lower_bound <= result.objective
    assert result.notes[0].startswith("the start plan does not keep ramp[")


@pytest.mark.parametrize("how", [lambda x: x.fix(0), lambda x: x.setub(0)])
def test_a_bound_is_a_constraint_too(how):
    instance = pb.generate("multibatch", "o3s2v2")
    run = solved(instance).plan.production[0]
    assert (
        run not in solved(instance, lambda m: how(m.makes[run.order, run.supplier])).plan.production
    )


def test_a_solution_that_waits_where_no_plan_can_is_no_plan():
    def late(model):
        model.late = pyo.Constraint(expr=model.ready["O1"] >= model.ready["O1"].ub - 1e-3)

    tables = pb.generate("multibatch", "o2s2v1").to_dict()
    tables["eligibility"] = [{"order": f"O{k}", "supplier": f"S{k}"} for k in (1, 2)]
    result = solved(pb.read(tables), late)
    assert (result.plan, result.notes[-1]) == (None, "there are plans, but the best breaks late")


def test_constraints_that_leave_no_plan_are_proved_to():
    result = solved(read_case("irp/tiny-plain"), forbidding(lambda m: m.collected.values()))
    assert result.status == "infeasible"
    assert "your constraints" in result.notes[0]


@pytest.mark.parametrize("method", ["hybrid", "exact", "search"])
def test_a_constraint_that_is_false_without_any_variable_is_named(method):
    def never(model):
        model.never = pyo.Constraint(expr=0 * next(iter(model.collected.values())) >= 1)

    result = solved(read_case("irp/tiny-plain"), never, method=method)
    assert result.plan is None
    assert result.status == "infeasible" or method == "search"
    assert method == "exact" or "breaks never" in result.notes[-1]
    assert not [note for note in result.notes if "failed" in note]


def test_no_bound_comes_from_a_model_that_leaves_out_what_a_rule_could_need():
    result = solved(read_case("irp/tiny-plain"), forbidding(lambda m: [m.trips[0]]), method="exact")
    assert result.plan
    assert result.bound_source == "counting bound"
    assert "bound does not count" in result.notes[0]


@pytest.mark.parametrize(
    ("extend", "words"),
    [
        (lambda m: m.cost.deactivate(), "changes the objective"),
        (lambda m: m.holding_cost.set_value(0), "changes the objective"),
        (lambda m: m.capacity.deactivate(), r"removes or changes the constraint capacity\[0"),
        (lambda m: m.trips[0].__setattr__("domain", pyo.NonNegativeReals), "domain of trips"),
        (forbidding(lambda m: [m.trips[0] ** 2]), "mine, which is not linear"),
        (lambda m: m.collected["nobody", 1], r"test_extend.py, line \d+: KeyError.*nobody"),
        ("mine.py", "allowed: a function"),
    ],
)
def test_anything_but_an_addition_is_refused(extend, words):
    with pytest.raises(pb.InputError, match=words):
        pb.solve(read_case("irp/tiny-plain"), extend=extend)


@pytest.mark.parametrize("options", [{"method": "sga"}, {"objective": "lp1"}])
def test_what_could_not_keep_the_constraints_is_refused(options):
    with pytest.raises(pb.InputError, match="extend goes with"):
        pb.solve(example("multibatch"), extend=print, **options)


def test_the_command_takes_a_function_from_a_file():
    rule, source = ROOT / "examples/own_rule.py", ROOT / "examples/concrete.json"
    done = run_command("solve", source, "--extend", f"{rule}:no_south_for_depot", "--json")
    result = json.loads(done.stdout)
    assert result["status"] == "optimal"
    assert {j["plant"] for j in result["plan"]["jobs"] if j["order"] == "depot floor"} == {"North"}
