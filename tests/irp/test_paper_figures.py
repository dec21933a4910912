"""The worked figures of Moin, Salhi and Aziz (2011), with their two misprints corrected."""

import numpy as np
import pytest

import planbound as pb
from planbound.heuristics.irp import chromosomes, sweep
from planbound.heuristics.rng import new_rng
from planbound.instances.irp.network import Network


def matrix(text):
    return np.array([row.split() for row in text.split("|")], np.int64)


DEMAND = matrix("4 2 4 4 4|2 2 2 2 2|2 1 2 2 2|4 1 4 4 4|2 1 2 2 2")
VISITS = matrix("1 0 0 1 0|1 1 1 0 0|1 1 0 0 1|1 0 1 1 0|1 0 1 1 1")
COLLECTION = matrix("10 0 0 8 0|2 2 6 0 0|2 5 0 0 2|5 0 4 8 0|3 0 2 2 2")
REAL = matrix("11 0 0 7 0|3 3 4 0 0|4 4 0 0 1|7 0 3 7 0|3 0 3 2 1")
DATA = chromosomes.Demand(DEMAND, 10, np.arange(5))


def stock(collection):
    return (collection - DEMAND).cumsum(axis=1)


def test_figure_2_decodes_visits_into_collection_and_stock():
    collection = np.zeros_like(DEMAND)
    chromosomes.decode(DATA, VISITS.copy(), collection)
    assert np.array_equal(collection, COLLECTION)
    assert np.array_equal(
        stock(collection), matrix("6 4 0 4 0|0 0 4 2 0|0 4 2 0 0|1 0 0 4 0|1 0 0 0 0")
    )


def test_figure_3_crosses_gene_by_gene():
    first = matrix("1 0 0 1 0|1 1 1 0 0|1 1 0 0 1|1 0 1 1 0|1 0 0 0 0")
    second = matrix("1 1 1 1 1|1 1 0 1 0|1 0 1 0 1|1 0 0 0 1|1 1 1 1 1")
    chromosomes.cross(first, second, matrix("1 0 1 0 1|0 1 0 1 0|1 0 0 0 1|0 1 0 1 0|0 0 0 1 1"))
    assert np.array_equal(first, matrix("1 1 0 1 0|1 1 0 0 0|1 0 1 0 1|1 0 0 1 1|1 1 1 0 0"))
    assert np.array_equal(second, matrix("1 0 1 1 1|1 1 1 1 0|1 1 0 0 1|1 0 1 0 0|1 0 0 1 1"))


def test_figure_4_is_among_the_real_chromosomes_drawn_from_figure_2():
    rng, rows = new_rng(0), set()
    for _ in range(500):
        collection = COLLECTION.copy()
        chromosomes.draw_amounts(DATA, collection, rng)
        assert stock(collection).min() >= 0
        rows |= {(supplier, *row) for supplier, row in enumerate(collection.tolist())}
    # In the figure, supplier 3 takes 2 units early, where the text's interval allows only 1.
    assert all((supplier, *REAL[supplier].tolist()) in rows for supplier in (0, 1, 3, 4))
    assert np.array_equal(stock(REAL), matrix("7 5 1 4 0|1 2 4 2 0|2 5 3 1 0|3 2 1 4 0|1 0 1 1 0"))


def test_figure_5_crosses_whole_rows():
    first = matrix("11 0 0 7 0|2 2 6 0 0|2 6 0 0 1|7 0 10 0 0|4 0 1 2 2")
    second = matrix("4 9 0 5 0|5 0 1 4 0|8 0 0 0 1|7 0 10 0 0|2 3 0 2 2")
    chromosomes.cross(first, second, matrix("1|0|0|1|1"))
    assert np.array_equal(first, matrix("11 0 0 7 0|5 0 1 4 0|8 0 0 0 1|7 0 10 0 0|4 0 1 2 2"))
    assert np.array_equal(second, matrix("4 9 0 5 0|2 2 6 0 0|2 6 0 0 1|7 0 10 0 0|2 3 0 2 2"))


def test_figure_6_lowers_stock_and_never_causes_a_shortage():
    rng, collection = new_rng(1), REAL.copy()
    for supplier, period in np.random.default_rng(1).integers(5, size=(200, 2)).tolist():
        before = stock(collection)
        chromosomes.postpone_amount(DATA, collection, supplier, period, rng)
        assert collection.min() >= 0
        assert np.all((stock(collection) >= 0) & (stock(collection) <= before))
    assert stock(collection).sum() < stock(REAL).sum()


def test_figure_8_empties_a_last_truck_that_is_under_40_percent_full():
    """Period 3 collects 12, so 2 move to the visits before; 4 and 18 in later periods stay."""
    collection = COLLECTION.copy()
    chromosomes.shift_excess(DATA, VISITS.copy(), collection, False, new_rng(0))
    assert collection.sum(axis=0).tolist() == [22, 9, 10, 18, 4]
    assert collection[1].tolist() == [2, 4, 4, 0, 0]


def test_figure_7_fills_trucks_across_the_axis_and_routes_along_it():
    """The plant lies north of the depot, so trucks fill from east to west and drive north."""
    points = {"A": (2, 8), "B": (1, 1), "C": (-1, 5), "D": (-2, 0.5)}
    instance = pb.read(
        {
            "format": 1,
            "problem": "irp",
            "settings": {"periods": 1, "vehicle_capacity": 10, "trip_cost": 1, "distance_cost": 1},
            "sites": [
                {"id": "depot", "role": "depot", "x": 0, "y": 0},
                {"id": "plant", "role": "plant", "x": 0, "y": 10},
            ],
            "suppliers": [
                {"id": n, "x": x, "y": y, "holding_cost": 1} for n, (x, y) in points.items()
            ],
            "demand": [
                {"supplier": name, "period": 1, "quantity": quantity}
                for name, quantity in zip(points, (6, 7, 2, 3), strict=True)
            ],
        }
    )
    network = Network(instance)
    trips = sweep.swept_trips(network, sweep.new_sweep(network), matrix("6|7|2|3"), two_opt=False)
    assert [trip[1:] for trip in trips] == [((1, 0), (4, 6)), ((3, 1, 2), (3, 3, 2))]


@pytest.mark.parametrize("seed", range(10))
def test_two_opt_ends_where_no_reversal_gains_on_one_way_roads(seed):
    leg, route = np.random.default_rng(seed).uniform(1, 50, (9, 9)), np.arange(7)

    def length(order):
        return leg[[7, *order], [*order, 8]].sum()

    sweep.improve_by_two_opt(leg, route)
    order = route.tolist()
    assert sorted(order) == list(range(7))
    reversals = [order[:a] + order[a:b][::-1] + order[b:] for b in range(8) for a in range(b)]
    assert length(order) <= min(map(length, [*reversals, range(7)])) + 1e-9
