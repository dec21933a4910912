"""Inputs with awkward numbers, each with its right answer."""

import dataclasses
from math import inf

import numpy as np
import pyomo.environ as pyo
import pytest
from support import ROOT, Recorder, inline_proofs, read_case, run_heuristic

import planbound as pb
from planbound.heuristics.multibatch.search import Search
from planbound.hybrid import working_units
from planbound.hybrid.board import Board
from planbound.instances.loads import common_measure
from planbound.instances.paths import by_nearness, near_leg
from planbound.models.highs import MixedIntegerProgram
from planbound.models.milp import solve_formulation
from planbound.models.retries import solve_checked
from planbound.models.task import Task

NUMBERS = ROOT / "tests" / "faults" / "numbers"
EXACT, PAPER = {"method": "exact"}, {"method": "exact", "formulation": "paper"}


@pytest.fixture(autouse=True)
def _proofs_in_this_process():
    with inline_proofs():
        yield


def read(name):
    return pb.read(NUMBERS / (name if "." in name else f"{name}.json"))


def with_demand(*quantities, **settings):
    tables = read("irp-tolerance").to_dict()
    tables["settings"] |= settings
    for row, quantity in zip(tables["demand"], quantities, strict=True):
        row["quantity"] = quantity
    return pb.read(tables)


@pytest.mark.parametrize("options", [{}, EXACT, PAPER], ids=["hybrid", "exact", "paper"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("irp-grams-millions", 0.00046738),
        ("irp-grams-thousands", 0.411871),
        ("irp-millions", 0.000341),
        ("irp-unbounded", 0.00025565),
        ("irp-tolerance", 166.519),
        ("irp-rounding", 96.86722),
        ("pdpsi-small-costs", 1.3077e-6),
        ("multibatch-false-infeasible", 121),
        ("multibatch-tolerance", 20),
        ("multibatch-slow-and-fast", 824.789337),
        ("discount-paper-false-optimal", 29_904_817_554.25),
        ("discount-tiny-weights", 5e-8),
        ("discount-large-quantity-no-plan", 21.4),
        ("concrete-zero-cost", 0),
    ],
)
def test_the_right_optimum_is_proved_without_a_note(name, optimum, options):
    result = pb.solve(read(name), **options)
    assert (result.status, result.notes) == ("optimal", [])
    assert result.objective == pytest.approx(optimum, rel=2e-5, abs=0)


@pytest.mark.parametrize(("name", "optimum"), [("pdpsi-roomy", 613.499), ("closed-roads.vrp", 722)])
def test_no_limit_and_no_road_do_not_keep_a_proof_from_closing(name, optimum):
    result = pb.solve(read(name))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-3))


@pytest.mark.parametrize("options", [{}, PAPER], ids=["hybrid", "paper"])
def test_large_demands_that_miss_by_a_unit_are_proved_infeasible(options):
    assert pb.solve(read("discount-large-quantity-infeasible"), **options).status == "infeasible"


def test_a_frontier_of_large_costs_has_its_true_points_in_columns_that_stay_apart():
    found = pb.frontier(read("discount-frontier-false-proof"), threads=1)
    assert found.proved
    assert ["3", "17.60", "35,166,282,912.00"] in [row.split() for row in str(found).splitlines()]


def test_a_frontier_without_any_rate_is_one_proved_point():
    found = pb.frontier(read("discount-frontier-zero-rates"), threads=1)
    assert (found.proved, len(found.points), found.notes) == (True, 1, [])


def test_small_costs_are_printed_with_their_digits():
    assert "1.30768e-06" in str(pb.solve(read("pdpsi-small-costs")))


def test_prices_and_roads_that_mean_never_change_no_scale_of_concrete():
    tables = read("concrete-no-road").to_dict()
    tables["settings"] |= {"hire_cost": 1e9, "outsourcing_cost": 1e9}
    base, other = read("concrete-base"), pb.read(tables)
    assert any(run_heuristic(other, "search", 60_000, seed).cost < 58_000 for seed in (1, 2, 3))
    recorder = Recorder(other)
    working_units.prove(other, recorder, Task("strong", False, 0, nodes=5))
    assert 44_000 < recorder.bound < 51_400  # a plan of the base costs that
    horizons = [working_units.users_network(instance).horizon for instance in (base, other)]
    assert horizons[1] == pytest.approx(horizons[0], rel=0.01)


def test_a_road_that_is_closed_does_not_heat_the_search_of_multibatch():
    def temperature(distance):
        tables = read("multibatch-no-road").to_dict()
        max(tables["distances"], key=lambda row: row["distance"])["distance"] = distance
        search = Search(working_units.users_network(pb.read(tables)), 0)
        search.adopt(None)
        search.restart(False)
        return search.scale

    assert temperature(1e9) == temperature(100)
    assert run_heuristic(read("multibatch-no-road"), "search", 100_000).cost <= 881.1


def test_neighbours_and_the_usual_leg_ignore_closed_roads_and_shared_addresses():
    x = np.arange(12.0)
    leg = np.abs(x[:, None] - x)
    closed = leg.copy()
    closed[0, 1] = 1e9
    assert list(by_nearness(closed, 12)[0]).index(1) < 11
    assert near_leg(np.where(leg > 2, 1e9, leg)) <= near_leg(leg) == 2
    assert near_leg(np.repeat(np.repeat(leg, 7, axis=0), 7, axis=1)) == 1


@pytest.mark.parametrize(
    ("values", "measure"),
    [([2, 0.333333333333333], 1 / 3), ([24e6, 4e6, 7e6, 0], 1e6), ([1, 2**0.5], None), ([0], None)],
)
def test_the_common_measure(values, measure):
    assert common_measure(np.array(values, float)) == pytest.approx(measure)


@pytest.mark.parametrize("options", [{}, EXACT, {"method": "search", "iterations": 100}])
@pytest.mark.parametrize("max_trips", [1, None])
def test_shortages_within_the_tolerance_add_up_to_a_trip_saved(max_trips, options):
    result = pb.solve(with_demand(6.66667, 6.66668, 6.66668, max_trips=max_trips), **options)
    assert (result.objective, result.notes) == (pytest.approx(166.519, abs=1e-3), [])


def test_beyond_the_tolerance_there_is_no_plan():
    assert pb.solve(with_demand(6.66668, 6.66668, 6.666681)).status == "infeasible"


def test_a_demand_within_the_tolerance_needs_no_call():
    result = pb.solve(with_demand(5, 5, 1e-5))
    assert result.status == "optimal"
    assert {stop.supplier for stop in result.plan.stops} == {"S1", "S2"}


def test_the_tolerance_is_not_used_where_it_saves_no_trip():
    plan = pb.solve(with_demand(12.345678, 11.111111, 3, max_trips=None)).plan
    assert sum(stop.quantity for stop in plan.stops) == pytest.approx(26.456789, abs=1e-12)


def test_a_negative_quantity_makes_no_room():
    stops = [
        {"period": 1, "trip": 1, "supplier": name, "quantity": quantity}
        for name, quantity in (("S1", 20.000015), ("S2", -9e-6))
    ]
    plan = {"format": 1, "problem": "irp", "plan": {"stops": stops}}
    assert "above the vehicle capacity" in pb.check(with_demand(20, 0, 0), plan).violations[0]


@pytest.mark.parametrize("options", [{}, EXACT, PAPER], ids=["hybrid", "exact", "paper"])
@pytest.mark.parametrize(
    "orders",
    [
        [{"quantity": 10, "latest": 120}, {"earliest": 139.999995, "latest": 159.999995}],
        [{"quantity": 30, "unloading_rate": 0.5000001, "latest": 160}],
    ],
    ids=["next order", "same order"],
)
def test_a_truck_that_is_back_a_hair_late_takes_the_load(orders, options):
    """A round trip is 20 minutes, and there is one truck for jobs that are 20 minutes apart."""
    order = {"x": 5, "y": 0, "quantity": 10, "unloading_rate": 0.5, "earliest": 100}
    rows = [order | {"id": f"R{k}", "setting_time": 90} | row for k, row in enumerate(orders)]
    settings = {"truck_capacity": 10, "speed": 1, "day_start": 0, "day_end": 900}
    settings |= {"distance_cost": 1, "idle_cost": 0, "overtime_cost": 0, "hire_cost": 500}
    plant = {"id": "P", "x": 0, "y": 0, "loading_rate": 1, "fixed_loading_time": 0, "trucks": 1}
    tables = {"settings": settings | {"outsourcing_cost": 99}, "plants": [plant], "orders": rows}
    result = pb.solve(pb.read({"format": 1, "problem": "concrete", **tables}), **options)
    assert (result.status, result.objective) == ("optimal", 20 if len(orders) == 2 else 530)


def test_tiny_times_keep_their_deadline_unless_there_is_no_plan_but_by_the_tolerance():
    def solved(deadline):
        tables = read("pdpsi-small-costs").to_dict()
        tables["settings"] |= {"hard_deadline": deadline, "speed": 1e9, "loading_time": 0}
        for row in tables["items"] + tables["setups"] + tables["customers"]:
            row |= {name: 0 for name in row if "time" in name or "setup" in name}
        return pb.solve(pb.read(tables))

    tight, impossible = solved(2e-8), solved(1e-9)
    assert (tight.status, impossible.status) == ("optimal", "optimal")
    assert len({(stop.route, stop.customer) for stop in tight.plan.stops}) == 2
    assert "hard_deadline: beside numbers below 0.1" in tight.notes[0]
    assert impossible.notes == []


def test_a_start_that_gains_by_the_tolerance_drops_the_bound_but_is_no_fault():
    instance = read("irp-rounding")
    stops = [{"period": 1, "trip": 1, "supplier": "S1", "quantity": 0.000957}]
    start = {"format": 1, "problem": "irp", "plan": {"stops": stops}}
    result = pb.solve(instance, start=start, **EXACT)
    assert result.lower_bound is None or result.lower_bound <= result.objective < 96.8
    assert "gains by passing limits within the tolerance" in result.notes[0]
    assert "fault" not in str(result.notes)


def test_a_plan_that_is_not_kept_still_refutes_a_bound():
    instance = read_case("irp/tiny-one-way")
    best = pb.solve(instance, method="search", iterations=5000).plan

    def false_proof(instance, exchange, task):
        exchange.offer_bound(900, "faulty")
        exchange.offer_plan(best, "the proof")
        exchange.offer_bound(880, "sound")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planbound.hybrid.prover_process.prove", false_proof)
        result = pb.solve(instance, heuristic="hga1")
    assert (result.plan_source, result.bound_source) == ("hga1", "sound")
    assert len([note for note in result.notes if "fault" in note]) == 1


def test_small_bounds_are_held_to_small_costs():
    instance = read("pdpsi-small-costs")
    cheap = {**instance.settings.to_dict(), "travel_cost": 1e-14, "vehicle_cost": 0}
    board = Board(instance := dataclasses.replace(instance, settings=cheap), 60)
    board.offer_plan(run_heuristic(instance, "search", 10).plan, "test")
    board.offer_bound(2 * board.best().cost, "faulty")
    assert board.bound() == (None, None)


def choice_of_three(coefficient=1):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.x.values()) == 1)
    model.wide = pyo.Constraint(expr=coefficient * model.x[2] + 2 * model.x[1] <= coefficient + 2)
    model.cost = pyo.Objective(expr=sum((k + 1) * x for k, x in model.x.items()))
    return model


@pytest.mark.parametrize(
    ("true_costs", "optimum"),
    [((inf, 2, 3), 2), ((2.5, 9, 3), 2.5), ((inf, inf, 3), 3), ((inf, inf, inf), inf)],
)
def test_a_solution_that_the_checker_refuses_or_prices_higher_is_excluded(true_costs, optimum):
    model, bounds = choice_of_three(), []
    outcome = solve_checked(
        MixedIntegerProgram(model),
        60,
        price=lambda value: true_costs[[value(x) for x in model.x.values()].index(1)],
        decisions=lambda value: model.x.values(),
        on_bound=bounds.append,
    )
    assert outcome == (True, optimum, optimum)
    assert max(bounds) == optimum


def test_where_the_spread_is_too_wide_highs_gives_plans_and_no_bound():
    instance = read_case("irp/tiny-plain")
    plan, recorder = run_heuristic(instance, "search", 10).plan, Recorder(instance)

    class Wide:
        model = choice_of_three(1e12)

        def plan(self, value):
            return plan

    solve_formulation(Wide(), recorder, "test", Task("any", True, 0, None))
    assert (recorder.best().plan, recorder.bounds) == (plan, [])
    assert "too wide to trust HiGHS" in recorder.notes[0]
