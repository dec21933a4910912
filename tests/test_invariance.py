"""Answers depend on neither units, nor the order of rows, nor big numbers, nor a hair's breadth."""

from math import inf

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st
from support import EXAMPLES, Recorder, inline_proofs, some
from variations import DIMENSIONS, FRONT, OPTIMUM, TABLES, planted, reordered, rescaled, tightened

import planbound as pb
from planbound.hybrid import working_units
from planbound.hybrid.problems import PROBLEMS
from planbound.instances.goals import GOALS
from planbound.instances.scale import Scale
from planbound.models.task import Task

PROOFS = {
    "hybrid": {},
    "strong": {"method": "exact"},
    "paper": {"method": "exact", "formulation": "paper"},
}
HEURISTICS = [(problem.name, name) for problem in PROBLEMS.values() for name in problem.heuristics]
SEEDS = st.integers(0, 999)
WITH_RULES = st.integers(1000, 1999)
BIG = st.sampled_from([9999, 10**6, 999_999_999, 10**9])


def examples(count):
    return settings(
        max_examples=count * EXAMPLES,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
    )


@pytest.fixture(autouse=True, scope="module")
def _proofs_in_this_process():
    with inline_proofs():
        yield


def legal(tables):
    try:
        return pb.read(tables)
    except pb.InputError:
        return assume(False)


@st.composite
def tiny(draw, problem, seeds=SEEDS | WITH_RULES):
    """Cut down where the paper's model, or a frontier, would take seconds."""
    tables = TABLES[problem](draw(seeds))
    if problem in ("pdpsi", "multibatch"):
        tables["orders"] = tables["orders"][: 4 if problem == "pdpsi" else 3]
    if problem == "multibatch":
        tables["eligibility"] = [row for row in tables["eligibility"] if row["order"] != "O3"]
    if problem == "discount":
        tables["demand"] = [row for row in tables["demand"] if row["period"] == 1]
    return tables


@st.composite
def with_big_numbers(draw, problem):
    tables = planted(draw(tiny(problem)), draw(SEEDS), draw(st.integers(1, 4)), draw(BIG))
    legal(tables)
    return tables


@st.composite
def in_other_units(draw, tables, but=()):
    """The tables, and the factor on each dimension."""
    names = [name for name in DIMENSIONS[tables["problem"]] if name not in but]
    factors = dict.fromkeys(("money", "time", "fuel", "transport"), 1)
    for name in draw(st.lists(st.sampled_from(names), min_size=1, max_size=2, unique=True)):
        powers = draw(st.permutations(range(-9, 6)))
        for factor in (draw(st.sampled_from([1, 3.6, 10])) * 10.0**power for power in powers):
            whole = tables["problem"] == "discount" and name == "quantity"
            factor = max(round(factor), 1) if whole else factor
            try:
                pb.read(changed := rescaled(tables, name, factor))
            except pb.InputError:
                continue
            tables, factors[name] = changed, factor
            break
    return tables, factors


def assert_proved(tables, optimum, options, within=1e-6):
    instance = legal(tables)
    result = pb.solve(instance, **options)
    assert not [note for note in result.notes if "dropped" in note or "failed" in note]
    if optimum == inf:
        # Where times are tiny, the checker's tolerance can let a plan pass that was late.
        assert result.status == "infeasible" or pb.check(instance, result).valid
        assert result.status == "infeasible" or has_tiny_times(tables)
        return
    assert result.lower_bound <= optimum * (1 + within)
    is_relaxation = tables["problem"] == "irp" and "formulation" in options
    if not is_relaxation and not any("too wide" in note for note in result.notes):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=2 * within, abs=0)


def has_tiny_times(tables):
    leads = [row["lead_time"] for row in tables.get("lanes", [])]
    return max([*leads, tables["settings"].get("hard_deadline") or 0]) < 0.1


@pytest.mark.parametrize("proof", PROOFS)
@pytest.mark.parametrize("problem", PROBLEMS)
@examples(2)
@given(data=st.data())
def test_proofs_reach_the_optimum_in_any_units_and_order(problem, proof, data):
    tables = data.draw(tiny(problem))
    changed, factors = data.draw(in_other_units(tables))
    optimum = OPTIMUM[problem](tables) * factors["money"]
    assert_proved(reordered(changed, data.draw(SEEDS)), optimum, PROOFS[proof])


@pytest.mark.parametrize("proof", PROOFS)
@pytest.mark.parametrize("problem", PROBLEMS)
@examples(2)
@given(data=st.data())
def test_proofs_reach_the_optimum_among_big_numbers(problem, proof, data):
    tables = data.draw(with_big_numbers(problem))
    assert_proved(tables, OPTIMUM[problem](tables), PROOFS[proof])


@pytest.mark.parametrize("proof", PROOFS)
@pytest.mark.parametrize("problem", PROBLEMS)
@examples(2)
@given(data=st.data(), excess=st.sampled_from([1e-5, 5e-6, 1e-6, 1e-8]))
def test_what_the_checker_lets_pass_fits_in_every_proof(problem, proof, data, excess):
    """In irp the tolerance also saves a little holding cost."""
    tables = data.draw(tiny(problem))
    changed = tightened(tables, data.draw(SEEDS), excess)
    within = 1e-4 if problem == "irp" else 1e-6
    assert_proved(changed, OPTIMUM[problem](tables), PROOFS[proof], within)


@pytest.mark.parametrize("problem", PROBLEMS)
@examples(2)
@given(data=st.data(), share=st.sampled_from([0.02, 0.2, 0.9]))
def test_no_ceiling_is_so_low_that_a_bound_passes_the_optimum(problem, data, share):
    tables = data.draw(tiny(problem))
    instance, optimum = pb.read(tables), OPTIMUM[problem](tables)
    assume(0 < optimum < inf)
    recorder, kind = Recorder(instance), type(working_units.users_network(instance))
    network = kind(instance, Scale(optimum / 500, share * optimum))
    exchange = working_units.Converting(recorder, network)
    PROBLEMS[problem].proof.prove(network, exchange, Task("strong", False, 0, 3))
    assert recorder.bound <= optimum * (1 + 1e-7)


def by_heuristic(tables, name):
    instance = legal(tables)
    assume(name == "search" or not instance.rules)
    return pb.solve(instance, method=name, iterations=4000 if name == "search" else 3, threads=1)


@pytest.mark.parametrize(("problem", "name"), HEURISTICS)
@examples(2)
@given(data=st.data())
def test_heuristics_find_the_same_cost_in_any_units(problem, name, data):
    """The fitness of sga and dga takes the weights as shares of normalised objectives."""
    tables = data.draw(tiny(problem) | with_big_numbers(problem))
    but = ("time", "fuel") if name in ("sga", "dga") else ()
    changed, factors = data.draw(in_other_units(tables, but))
    before, after = by_heuristic(tables, name), by_heuristic(changed, name)
    assume(before.plan)
    # The counting bound grants the tolerance, which in tiny units can be a whole demand.
    assert after.status == before.status or "tolerance" in "".join(after.notes)
    assert after.objective == pytest.approx(before.objective * factors["money"], rel=1e-6, abs=0)


@pytest.mark.parametrize(("problem", "name"), HEURISTICS)
@examples(2)
@given(data=st.data())
def test_heuristics_stay_true_among_big_numbers_and_search_stays_good(problem, name, data):
    tables = reordered(data.draw(with_big_numbers(problem)), data.draw(SEEDS))
    result, optimum = by_heuristic(tables, name), OPTIMUM[problem](tables)
    assume(optimum < inf)
    assert result.status != "infeasible"
    assert result.lower_bound <= optimum * (1 + 1e-9) <= (result.objective or optimum) * (1 + 1e-6)
    assert name != "search" or result.objective <= 1.02 * optimum


@st.composite
def with_its_frontier(draw, problem):
    tables = draw(tiny(problem) | with_big_numbers(problem))
    front = np.array(FRONT[problem](tables))
    assume(len(front))
    changed, factors = draw(in_other_units(tables))
    front = front * [factors["time"], factors["fuel"] * factors["transport"]]
    return legal(reordered(changed, draw(SEEDS))), front


@pytest.mark.parametrize("problem", FRONT)
@examples(3)
@given(data=st.data())
def test_a_frontier_is_proved_in_any_units_and_among_big_numbers(problem, data):
    instance, front = data.draw(with_its_frontier(problem))
    found = pb.frontier(instance, threads=1)
    points = np.array([list(point.objectives.values()) for point in found.points])
    assert found.proved
    assert all((points <= point * (1 + 3e-6)).all(axis=1).any() for point in front)


@pytest.mark.parametrize("goal", some(GOALS))
@pytest.mark.parametrize("problem", FRONT)
@examples(2)
@given(data=st.data(), method=st.sampled_from(["hybrid", "exact"]))
def test_a_goal_is_reached_in_any_units_and_among_big_numbers(problem, goal, data, method):
    instance, front = data.draw(with_its_frontier(problem))
    result = pb.solve(instance, objective=goal, method=method, iterations=10**5, gap=1e-4)
    optimum = min(result.goal.value(*point) for point in front)
    assert result.goal.ideal == pytest.approx(tuple(front.min(axis=0)), rel=2e-6, abs=0)
    assert result.objective == pytest.approx(optimum, rel=2e-4, abs=1e-8)
    assert result.lower_bound <= optimum * (1 + 1e-6) + 1e-9
