from collections import Counter

import pytest

import planbound as pb
from planbound.instances.pdpsi import why_infeasible


@pytest.mark.parametrize(
    ("preset", "customers", "orders", "items"),
    [
        ("type1-n15", 15, 15, 6),
        ("type1-n21", 21, 21, 6),
        ("type2-n8", 8, 13, 6),
        ("type2-n10", 10, 17, 6),
        ("type2-n12", 12, 20, 6),
        ("type1-n100", 100, 100, 9),
        ("type2-n100", 100, 170, 9),
        ("example", 50, 85, 5),
    ],
)
def test_presets_have_the_papers_sizes(preset, customers, orders, items):
    instance = pb.generate("pdpsi", preset, seed=2)
    assert tuple(map(len, (instance.customers, instance.orders, instance.items))) == (
        customers,
        orders,
        items,
    )


def test_type_1_customers_order_the_item_of_their_zone():
    instance = pb.generate("pdpsi", "type1-n100")
    pairs = zip(instance.customers, instance.orders, strict=True)
    assert len({(c.x // 30, c.y // 30, order.item) for c, order in pairs}) == 9


def test_type_2_customers_order_one_two_or_three_items():
    orders = Counter(order.customer for order in pb.generate("pdpsi", "type2-n100").orders)
    assert Counter(orders.values()) == {1: 50, 2: 30, 3: 20}


@pytest.mark.parametrize("customers", [25, 100, 400])
@pytest.mark.parametrize(
    ("capacity", "hard", "cost"), [(300, 210, 35), (500, 250, 50), (900, 330, 80)]
)
def test_the_sensitivity_study_follows_its_rules(customers, capacity, hard, cost):
    instance = pb.generate("pdpsi", f"type2-n{customers}-q{capacity}")
    settings = instance.settings
    assert (settings.hard_deadline, settings.vehicle_cost) == (hard, cost)
    assert settings.soft_deadline == pytest.approx(0.8 * hard)
    assert len(instance.customers) == customers
    assert why_infeasible(instance) is None


def test_a_capacity_below_the_largest_order_is_refused():
    with pytest.raises(pb.InputError, match="capacity from 43"):
        pb.generate("pdpsi", "type2-n10-q20")
