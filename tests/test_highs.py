import ast

import highspy
import pyomo.environ as pyo
import pytest
from support import read_case, run_heuristic

import planbound as pb
from planbound.hybrid.modelling import export
from planbound.hybrid.working_units import users_network
from planbound.models.highs import MixedIntegerProgram
from planbound.models.irp.formulations import FORMULATIONS

OPTIMUM = 2345.6276  # of s12t5


def test_a_bound_and_a_start_survive_an_early_stop():
    instance = read_case("irp/s12t5")
    plan, cost = run_heuristic(instance, "hga1", 1)
    formulation, bounds = FORMULATIONS.formulate(users_network(instance), "paper", plan), [0.0]
    outcome = MixedIntegerProgram(formulation.model).solve(
        60,
        start=formulation.values(plan),
        on_bound=bounds.append,
        should_stop=lambda: max(bounds) > 1500,
    )
    assert not outcome.finished
    assert 1500 < outcome.bound < OPTIMUM < outcome.objective <= cost + 1e-6


def test_a_plan_that_is_fed_during_the_solve_becomes_the_incumbent():
    instance = read_case("irp/s12t5")
    plan, cost = run_heuristic(instance, "search", 20_000)
    formulation, fed = FORMULATIONS.formulate(users_network(instance), "paper"), []

    def next_start():
        fed.append(True)
        return formulation.values(plan)

    program = MixedIntegerProgram(formulation.model)
    outcome = program.solve(60, next_start=next_start, should_stop=lambda: len(fed) > 1)
    assert outcome.objective <= cost + 1e-6


def test_an_error_in_a_callback_is_not_swallowed():
    program = MixedIntegerProgram(pb.build_model(read_case("irp/tiny-plain")))
    with pytest.raises(ZeroDivisionError):
        program.solve(60, on_bound=lambda bound: 1 / 0)


def test_a_model_without_integers_is_bounded_by_its_optimum():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(None, 9))
    model.floor = pyo.Constraint(expr=(2, model.x, 5))
    model.cost = pyo.Objective(expr=3 * model.x + 1)
    assert MixedIntegerProgram(model).solve(60) == (True, 7, 7)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_an_exported_model_has_the_same_optimum_whatever_the_ids(formulation, suffix, tmp_path):
    text = repr(read_case("irp/tiny-stock").to_dict())
    for old, new in (("S1", "a b"), ("S2", "a+b"), ("S3", "Müller: 1e5"), ("S4", "a_b")):
        text = text.replace(old, new)
    export(pb.read(ast.literal_eval(text)), tmp_path / f"model{suffix}", formulation)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(925.6458, abs=1e-3)
