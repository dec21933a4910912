from math import inf

import numpy as np
import pytest
from irp_oracle import tiny
from support import Recorder, inline_proofs, known_cases, read_case, run_heuristic

import planbound as pb
from planbound.bounds.branching import Pseudocosts, Reliability
from planbound.bounds.column_generation import Cutting, price_and_cut
from planbound.bounds.irp import matrix
from planbound.bounds.irp.branching import Explorer, Node
from planbound.bounds.irp.counting import counting_bound
from planbound.bounds.irp.relaxation import Relaxation
from planbound.bounds.tree import Tree
from planbound.bounds.watch import watching
from planbound.instances.irp.network import Network

SEEDS = [seed for seed in range(60) if Network.of(tiny(seed)[0]).demand.any()]


def bounded(instance, grid, nodes):
    """The best plan at the start is a poor one, so that it cannot hide a false bound."""
    recorder = Recorder(instance, run_heuristic(instance, "hga1", 0).plan)
    relaxation = Relaxation(Network.of(instance), grid)
    bound, _ = price_and_cut(relaxation, relaxation.separate, watching(recorder, "root"), Cutting())
    explorer = Explorer(relaxation, Pseudocosts(Reliability()), recorder)
    Tree(Node(bound), lambda: explorer, recorder, "tree").explore(nodes)
    return recorder


@pytest.mark.parametrize("seed", range(60))
def test_the_counting_bound_never_passes_the_optimum(seed):
    instance, optimum = tiny(seed)
    assert 0 <= counting_bound(instance) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_legs_with_cuts_and_branching_never_pass_the_optimum(seed):
    instance, optimum = tiny(seed)
    least = 0 if instance.distances else 0.95 * optimum
    assert least <= bounded(instance, None, 100).bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_trips_on_an_exact_grid_reach_the_optimum_on_a_map_and_never_pass_it(seed):
    instance, optimum = tiny(seed)
    network = Network.of(instance)
    bound = bounded(instance, network.truckload if network.truckload < 100 else 60, inf).bound
    assert bound <= optimum * (1 + 1e-9)
    if network.metric and network.truckload < 100:
        assert bound == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("grid", [3, 7, 11])
@pytest.mark.parametrize("seed", SEEDS[:30])
def test_trips_on_a_grid_that_does_not_fit_the_data_never_pass_the_optimum(seed, grid):
    instance, optimum = tiny(seed)
    if Network.of(instance).due.max() * grid >= Network.of(instance).truckload:
        assert bounded(instance, grid, 30).bound <= optimum * (1 + 1e-9)
    else:
        assert counting_bound(instance) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("grid", [10, None])
def test_bounds_are_close_where_trips_have_more_suppliers_than_they_remember(grid):
    optimum = dict(known_cases("irp"))["irp/s12t5"]
    assert 0.95 * optimum < bounded(read_case("irp/s12t5"), grid, 10).bound <= optimum + 1e-4


@pytest.mark.parametrize("grid", [10, None])
def test_pricing_agrees_with_the_matrix_on_every_kind_of_row(grid):
    instance = read_case("irp/s12t5")
    network = Network.of(instance)
    relaxation = Relaxation(network, grid)
    watch = watching(Recorder(instance), "root")
    price_and_cut(relaxation, relaxation.separate, watch, Cutting(rounds=2))
    master = relaxation.program
    legs = [(network.depot, 0), (0, 1), (1, network.plant)]
    master.rows.impose(
        {matrix.Row((head,), (0, 5), tail, branch=True): (1, inf) for tail, head in legs}
    )
    duals = np.random.default_rng(0).normal(size=len(master.rows.numbers))
    columns = master.columns
    by_matrix = duals @ matrix.entries(master.cells, master.packed, columns)
    steps = np.split(columns.steps, columns.size.cumsum()[:-1])
    for period, column, expected in zip(columns.period, steps, by_matrix, strict=True):
        leg, cell = master.reduced_costs(duals, period)
        leg, cell = master.leg_cost - leg, master.holding_costs(period) - cell
        prices = [leg[i, j] * (i != matrix.NO_LEG) + cell[a:b].sum() for i, j, a, b in column]
        assert sum(prices) == pytest.approx(expected)


def test_shortest_ways_pass_suppliers_but_never_the_depot_or_the_plant():
    network = Network.of(tiny(1)[0])
    cost, nodes = network.leg_cost.copy(), range(network.size + 2)
    for _ in nodes:
        cost = np.minimum(cost, (cost[:, :-2, None] + cost[None, :-2]).min(axis=1))
    assert np.allclose(network.shortest[0], cost)


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize(("name", "cost"), known_cases("irp", proven_only=True))
@inline_proofs()
def test_solve_proves_the_known_optima(name, cost, method):
    result = pb.solve(read_case(name), method=method)
    assert (result.status, result.stop_reason, result.notes) == ("optimal", "optimal", [])
    assert result.objective == pytest.approx(cost, abs=1e-4)
