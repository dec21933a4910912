"""`planbound.testing`, and our heuristics as it judges them."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import EXAMPLES, inline_proofs

import planbound as pb
from planbound.hybrid.problems import PROBLEMS
from planbound.testing import assert_near_optimal, known_optima, tiny_instances

CASES = [c for problem in PROBLEMS for rules in (False, True) for c in known_optima(problem, rules)]
SEEDED = {"derandomize": True, "deadline": None, "database": None}
SEEDED["suppress_health_check"] = list(HealthCheck)
MOST_EXCESS = {  # after 20 generations, on the worst of the shipped instances
    "irp": {"hga1": 0.2, "hga2": 0.2, "mhga1": 0.16, "mhga2": 0.16},
    "pdpsi": {"hgap": 0.005, "phb": 0.65},
    "multibatch": {"sga": 0.11, "dga": 0.11},
    "discount": {"ga": 0.06, "pso": 0.06},
    "concrete": {"ga": 0.25, "sd-sit": 0.6, "sd-lit": 0.6, "sw-sit": 0.5, "sw-lit": 0.55},
}
ROUNDS = {
    "irp": 300_000,
    "pdpsi": 50_000,
    "multibatch": 10_000,
    "discount": 60_000,
    "concrete": 60_000,
}


def test_every_shipped_plan_is_valid():
    assert [case for case in CASES if not pb.check(case.instance, case.plan).valid] == []


@pytest.mark.parametrize("case", CASES if EXAMPLES > 1 else CASES[1::5], ids=repr)
def test_the_search_finds_a_shipped_optimum(case):
    assert_near_optimal("search", case, 0.005, iterations=ROUNDS[case.instance.problem])


@pytest.mark.parametrize("case", CASES if EXAMPLES > 1 else CASES[::9], ids=repr)
def test_a_shipped_optimum_is_proved_again(case):
    with inline_proofs():
        result = pb.solve(case.instance, start=case.plan, threads=1, time_limit=300)
    assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum))


@pytest.mark.parametrize(
    ("problem", "name"), [(p.name, name) for p in PROBLEMS.values() for name in p.algorithms]
)
def test_a_papers_algorithm_stays_within_its_excess(problem, name):
    for case in known_optima(problem):
        assert_near_optimal(name, case, MOST_EXCESS[problem][name], iterations=20)


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=5 * EXAMPLES, **SEEDED)
@given(data=st.data())
def test_the_search_finds_the_optimum_of_any_tiny_instance(problem, data):
    assert_near_optimal("search", data.draw(tiny_instances(problem)), iterations=5000)


def one_order_at_a_time(instance):
    supplier = {row.order: row.supplier for row in instance.eligibility}
    orders = [order.id for order in instance.orders]
    return {
        "production": [{"supplier": supplier.get(o, "S1"), "order": o} for o in orders],
        "stops": [{"vehicle": "V1", "batch": k, "order": o} for k, o in enumerate(orders, 1)],
    }


def test_a_failure_shrinks_and_shows_the_instance_and_both_plans():
    tried = []

    @settings(phases=["generate", "shrink"], report_multiple_bugs=False, **SEEDED)
    @given(tiny_instances("multibatch"))
    def users_test(instance):
        tried.append(instance)
        assert_near_optimal(one_order_at_a_time, instance)

    shown = r"(?s)above.*allowed: 0.00%.*The instance.*of one_order_at_a_time.*Our plan.*stops"
    with pytest.raises(AssertionError, match=shown) as failure:
        users_test()
    assert repr(tried[-1]) in "".join(failure.value.__notes__)
    assert len(tried[-1].orders) <= 2


@pytest.mark.parametrize(
    ("mine", "words"),
    [(lambda instance: None, "gave no plan"), (lambda instance: {"stops": []}, "not valid")],
)
def test_no_plan_and_an_invalid_one_fail_at_any_excess(mine, words):
    with pytest.raises(AssertionError, match=words):
        assert_near_optimal(mine, known_optima("irp")[0], 1e9)
