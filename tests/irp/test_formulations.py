import pyomo.environ as pyo
import pytest
from irp_oracle import SEEDS, tiny
from support import Recorder, incumbent_cost, read_case, run_heuristic

import planbound as pb
from planbound.instances.irp.network import Network
from planbound.models.highs import MixedIntegerProgram
from planbound.models.irp.flows import Leg, plan_from_routes, routes_from_legs
from planbound.models.irp.paper import PaperFormulation
from planbound.models.irp.strong import LegFormulation, RouteFormulation
from planbound.models.milp import solve_formulation
from planbound.models.task import Task

KINDS = [PaperFormulation, LegFormulation, RouteFormulation]


def solved(kind, instance):
    recorder = Recorder(instance)
    task = Task("any", cold=True, seed=0, nodes=None)
    assert solve_formulation(kind(Network.of(instance)), recorder, "test", task).finished
    return recorder


@pytest.mark.parametrize("seed", SEEDS)
def test_the_route_formulation_proves_the_brute_force_optimum(seed):
    instance, optimum = tiny(seed)
    recorder = solved(RouteFormulation, instance)
    assert recorder.bound == pytest.approx(optimum, rel=1e-6)
    assert recorder.best().cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("kind", [PaperFormulation, LegFormulation])
@pytest.mark.parametrize("seed", SEEDS)
def test_flow_formulations_never_pass_the_optimum_and_meet_it_on_a_map(kind, seed):
    instance, optimum = tiny(seed)
    recorder = solved(kind, instance)
    assert recorder.bound <= optimum * (1 + 1e-6)
    if not instance.distances:
        assert recorder.best().cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["search", "hga1", "hga2", "mhga1", "mhga2"])
@pytest.mark.parametrize("case", ["tiny-stock", "tiny-big-loads", "tiny-two-trips", "tiny-one-way"])
def test_highs_takes_each_heuristics_plan_as_its_incumbent_at_the_same_cost(kind, name, case):
    instance = read_case(f"irp/{case}")
    plan, cost = run_heuristic(instance, name, 1)
    assert incumbent_cost(kind(Network.of(instance), plan), plan) == pytest.approx(cost)


@pytest.mark.parametrize("name", ["paper", "strong"])
def test_a_wasteful_start_satisfies_every_constraint(name):
    """It collects too much, calls for nothing, and drives one leg twice."""
    instance = pb.generate("irp", "S12T5", seed=1)
    tables = run_heuristic(instance, "search", 100).plan.to_dict()
    tables["plan"]["stops"] += [
        {"period": 5, "trip": trip, "supplier": supplier, "quantity": quantity}
        for trip in "ab"
        for supplier, quantity in (("S1", 7), ("S2", 0))
    ]
    model = pb.build_model(instance, name, start=tables)
    assert pyo.value(model.cost) == pytest.approx(pb.check(instance, tables).objective)
    assert min(row.slack() for row in model.component_data_objects(pyo.Constraint)) > -1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_size_estimates_are_close(kind):
    instance = (
        read_case("irp/tiny-two-trips")
        if kind is RouteFormulation
        else pb.generate("irp", "S20T10")
    )
    network = Network.of(instance)
    true = MixedIntegerProgram(kind(network).model)._highs.getNumNz()
    assert 0.7 * true <= kind.nonzeros(network) <= 2 * true


def test_flows_that_swap_loads_are_made_into_a_valid_plan():
    """Trucks meet at supplier 0, and one of them would leave it lighter than it came."""
    network = Network.of(read_case("irp/tiny-plain"))
    depot, plant = network.depot, network.plant
    legs = [
        (depot, 1, 0),
        (depot, 2, 0),
        (1, 0, 9),
        (2, 0, 9),
        (0, 3, 8),
        (0, plant, 10),
        (3, plant, 10),
    ]
    routes = list(routes_from_legs(network, [Leg(0, *leg) for leg in legs]))
    assert routes == [(0, (1, 0, 3)), (0, (2, 0))]
    assert pb.check(network.instance, plan_from_routes(network, routes)).valid
