"""Models as users get them: exported, or built, solved and read back."""

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from support import CASES, ROOT, known_cases, read_case
from variations import rescaled

import planbound as pb
from planbound.hybrid.modelling import export
from planbound.hybrid.problems import PROBLEMS
from planbound.instances.irp.network import Network
from planbound.models.irp.flows import Leg
from planbound.models.irp.held import trips_on_legs
from planbound.models.irp.strong import LegFormulation
from planbound.models.solutions import plan_reader

FORMULATIONS = ["paper", "strong"]


def small(problem):
    """With few orders, for the papers' models."""
    tables = read_case(f"{problem}/tiny-plain").to_dict()
    if problem in ("pdpsi", "multibatch"):
        tables |= {"orders": tables["orders"][:3]}
        tables.pop("eligibility", None)
    return pb.read(tables)


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"threads": 1, "mip_rel_gap": 0})
    return model


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_export_loads_into_highs_and_reaches_the_optimum(problem, formulation, tmp_path):
    instance = small(problem)
    optimum = pb.solve(instance, method="search", iterations=5000, threads=1).objective
    for suffix in (".lp", ".mps"):
        export(instance, tmp_path / f"model{suffix}", formulation)
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(name, value)
        assert highs.readModel(str(tmp_path / f"model{suffix}")) != highspy.HighsStatus.kError
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_model_stays_in_the_users_units(problem, formulation):
    instance = pb.read(rescaled(read_case(f"{problem}/tiny-plain").to_dict(), "money", 1e-7))
    model = pb.build_model(instance, formulation, start=CASES / f"{problem}/tiny-plain.plan.json")
    cost = dict(known_cases(problem))[f"{problem}/tiny-plain"]
    assert pyo.value(model.cost) == pytest.approx(1e-7 * cost, rel=1e-6)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_unsolved_model_holds_no_plan_and_a_solved_one_its_optimum(problem, formulation):
    model = pb.build_model(instance := small(problem), formulation)
    with pytest.raises(pb.InputError, match="the model is not solved"):
        pb.plan_of(model)
    verdict = pb.check(instance, pb.plan_of(solved(model)))
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(pyo.value(model.cost)))


@pytest.mark.parametrize("formulation", [*FORMULATIONS, "legs"])
@pytest.mark.parametrize("case", ["tiny-stock", "tiny-big-loads"])
def test_a_users_rule_on_stock_holds_in_the_plan(case, formulation):
    instance = read_case(f"irp/{case}")
    legs = LegFormulation(Network.of(instance))
    model = legs.model if formulation == "legs" else pb.build_model(instance, formulation)
    model.safety = pyo.Constraint(list(model.stock), rule=lambda m, *index: m.stock[index] >= 1)
    solved(model)
    plan = plan_reader(legs)() if formulation == "legs" else pb.plan_of(model)
    verdict = pb.check(instance, plan)
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(pyo.value(model.cost)))
    for index, collected in model.collected.items():
        stops = [stop for stop in plan.stops if (stop.supplier, stop.period) == index]
        assert sum(stop.quantity for stop in stops) == pytest.approx(collected.value, abs=1e-6)


def test_flows_that_are_no_trips_are_refused_with_the_reason():
    network = Network.of(read_case("irp/tiny-plain"))
    depot, plant, full = network.depot, network.plant, network.capacity
    meeting = [(depot, 1), (depot, 2), (1, 0), (2, 0), (0, 3), (0, plant), (3, plant)]
    legs = [Leg(0, *leg, 0) for leg in meeting]
    with pytest.raises(pb.InputError, match="period 1 trucks would have to swap loads"):
        trips_on_legs(network, 0, legs, full * np.array([0, 0.6, 0.6, 0.8]))
    trips = trips_on_legs(network, 0, legs, full * np.array([0, 0.9, 0.2, 0.8]))
    assert {trip.suppliers for trip in trips} == {(1, 0), (2, 0, 3)}
    with pytest.raises(pb.InputError, match="never leaves the depot"):
        trips_on_legs(network, 0, [Leg(0, 0, 1, 0), Leg(0, 1, 0, 0)], np.zeros(4))


def test_the_solution_of_a_relaxation_is_no_plan():
    model = pb.build_model(pb.read(ROOT / "examples/irp.json"), "paper")
    for variable in model.trucks.values():
        variable.domain = pyo.NonNegativeReals
    solved(model)
    with pytest.raises(pb.InputError, match="not whole"):
        pb.plan_of(model)
