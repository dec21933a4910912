from itertools import pairwise

import numpy as np
import pytest
from pdpsi_oracle import FEASIBLE, tiny
from support import assert_close_above, known_cases, read_case, run_heuristic

import planbound as pb
from planbound.heuristics.pdpsi import chromosomes, optimisers
from planbound.heuristics.pdpsi.savings import first_schedule
from planbound.heuristics.pdpsi.search import Search
from planbound.heuristics.pdpsi.timing import new_data, route_cost
from planbound.heuristics.rng import new_rng
from planbound.instances.pdpsi.network import Network

EXAMPLE = Network.of(pb.generate("pdpsi", "example", seed=1))


@pytest.mark.parametrize("seed", FEASIBLE)
def test_search_finds_the_brute_force_optimum(seed):
    instance, optimum = tiny(seed)
    assert run_heuristic(instance, "search", 20_000).cost == pytest.approx(optimum)


@pytest.mark.parametrize(("name", "cost"), known_cases("pdpsi", proven_only=True))
def test_search_finds_the_proven_optima(name, cost):
    assert run_heuristic(read_case(name), "search", 50_000).cost == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize(("name", "usual_excess"), [("hgap", 1e-6), ("phb", 0.5)])
def test_the_papers_algorithms_give_valid_plans_near_brute_force(name, usual_excess):
    found = [(run_heuristic(tiny(seed)[0], name, 5), tiny(seed)[1]) for seed in FEASIBLE]
    assert sum(best is not None for best, _ in found) > 0.7 * len(found)
    assert_close_above([(best.cost, optimum) for best, optimum in found if best], usual_excess)


def test_planning_together_beats_planning_apart():
    instance = pb.generate("pdpsi", "type2-n50-q400", seed=1)
    runs = (("search", 50_000), ("hgap", 30), ("hgap", 0), ("phb", 1))
    ours, evolved, first, apart = (run_heuristic(instance, *run).cost for run in runs)
    assert ours < evolved < min(first, apart)


def test_phb_keeps_a_customers_items_together_and_a_type_1_route_in_its_zone():
    mixed, zoned = (
        run_heuristic(pb.generate("pdpsi", f"type{k}-n100"), "phb", 1).plan for k in (2, 1)
    )
    assert len({(stop.customer, stop.route) for stop in mixed.stops}) == 100
    assert len({(stop.item, stop.route) for stop in zoned.stops}) == zoned.stops[-1].route


def test_the_searchs_own_cost_is_the_checkers():
    search = Search(EXAMPLE, seed=0)
    search.adopt(None)
    for focused in (False, True, True):
        search.restart(focused)
        search.run(2000, search.scale)
        assert pb.check(EXAMPLE.instance, search.best_plan()).objective == pytest.approx(
            search.best_cost()
        )


def test_the_first_routes_are_nearly_full_and_serve_each_order_once():
    network = Network.of(pb.generate("pdpsi", "type1-n100", seed=1))
    routes = first_schedule(network, network.setups.completed(())).routes
    assert sorted(order for route in routes for order in route) == list(range(network.size))
    assert max(network.quantity[list(route)].sum() for route in routes) <= network.capacity
    assert len(routes) <= network.fewest_vehicles + len(network.processing)


def test_bx_gives_the_offspring_of_section_3_4():
    """Parents 10|0010 and 01|1000 give 01|0010 and 01|1000."""
    for_sequence = [chromosomes.biased_choice((0, 1), (0.05, 0.15), r, 2) for r in (0.55, 0.81)]
    for_routes = [chromosomes.biased_choice((2, 0), (0.08, 0.02), r, 4) for r in (0.21, 0.96)]
    assert (for_sequence, for_routes) == ([1, 1], [2, 0])


def test_pmx_takes_the_middle_from_the_donor_and_maps_the_rest():
    base, donor = np.array([8, 7, 3, 4, 5, 6, 0, 2, 1, 9]), np.array([7, 6, 0, 1, 2, 9, 8, 4, 3, 5])
    child = np.zeros(10, np.int64)
    chromosomes.partially_mapped(base, donor, 3, 6, child, np.zeros(10, np.int64))
    assert child.tolist() == [8, 7, 3, 1, 2, 9, 0, 5, 4, 6]


def test_repair_moves_a_customers_orders_behind_its_first_on_the_same_route():
    tour = np.arange(7)
    chromosomes.repair(np.array([0, 1, 0, 2, 1, 0, 2]), tour, np.array([0, 5, 7]))
    assert tour.tolist() == [0, 2, 1, 4, 3, 5, 6]


def test_merge_mutation_gathers_one_customers_orders():
    data, routes = new_data(EXAMPLE), [[order] for order in range(EXAMPLE.size)]
    chromosomes.merge_orders(data, np.zeros(5), EXAMPLE.customer, routes, np.random.default_rng(0))
    (merged,) = (route for route in routes if len(route) > 1)
    assert (
        sorted(merged) == np.flatnonzero(EXAMPLE.customer == EXAMPLE.customer[merged[0]]).tolist()
    )


def test_savings_links_routes_until_no_link_is_feasible():
    data, finish = new_data(EXAMPLE), np.zeros(5)
    routes = chromosomes.routes_by_savings(data, finish, chromosomes.savings_list(data), new_rng(0))
    assert sorted(order for route in routes for order in route) == list(range(EXAMPLE.size))
    assert all(route_cost(data, finish, np.array(route)) < np.inf for route in routes)
    assert all(route_cost(data, finish, np.array(a + b)) == np.inf for a, b in pairwise(routes))


@pytest.mark.parametrize("move", [optimisers.OR_OPT, optimisers.TWO_OPT])
@pytest.mark.parametrize("target", ["sequence", "routes", "pairs"])
def test_each_local_optimiser_lowers_the_cost_and_keeps_every_gene(target, move):
    network = Network.of(pb.generate("pdpsi", "type2-n12", seed=1))
    data, scratch = (
        new_data(network)._replace(hard_deadline=np.inf),
        optimisers.Scratch(np.zeros(6), np.zeros(20, np.int64)),
    )
    sequence, tour, cuts = (
        np.arange(6),
        np.random.default_rng(0).permutation(20),
        np.array([0, 6, 13, 20]),
    )
    before = optimisers.total_cost(data, sequence, tour, cuts, scratch.finish)
    genes = (sequence, tour) if target == "sequence" else (tour,)
    getattr(optimisers, f"improve_{target}")(data, move, *genes, cuts, scratch)
    assert optimisers.total_cost(data, sequence, tour, cuts, scratch.finish) < before
    assert (sorted(sequence), sorted(tour)) == (list(range(6)), list(range(20)))
