"""The rules that the papers lack, on cases that an independent checker has priced."""

import json

import pytest
from support import CASES, inline_proofs, known_cases, read_case, some
from variations import rescaled

import planbound as pb
from planbound.hybrid.problems import PROBLEMS

KNOWN = known_cases("rules")
ONE_OF_EACH_KIND = [name for name, _ in KNOWN if name.endswith("-1")]


def tables_of(case):
    return json.loads((CASES / "rules" / f"{case}.json").read_text())


def changed(case, table, **cells):
    """In every row."""
    tables = tables_of(case)
    for row in [tables[table]] if table == "settings" else tables[table]:
        row.update(cells)
    return tables


@pytest.mark.parametrize(("name", "cost"), KNOWN)
def test_a_plan_is_priced_as_listed(name, cost):
    verdict = pb.check(read_case(name), CASES / f"{name}.plan.json")
    assert (verdict.violations, verdict.objective) == ([], pytest.approx(cost, abs=1e-4))


@pytest.mark.parametrize(("name", "cost"), some(KNOWN))
def test_the_listed_cost_is_proved(name, cost):
    with inline_proofs():
        result = pb.solve(read_case(name), method="exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost, abs=1e-3))


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ""])
@pytest.mark.parametrize("name", ONE_OF_EACH_KIND)
def test_an_instance_and_its_plan_are_saved_whole_as_format_2(name, suffix, tmp_path):
    instance = read_case(name)
    result = pb.solve(instance, start=CASES / f"{name}.plan.json", method="exact", time_limit=0)
    instance.write(tmp_path / f"instance{suffix}")
    result.write(tmp_path / f"plan{suffix}")
    again = pb.read(tmp_path / f"instance{suffix}")
    assert again == instance
    assert pb.check(again, tmp_path / f"plan{suffix}").costs == pytest.approx(result.costs)
    assert [part.to_dict()["format"] for part in (again, result, result.plan)] == [2, 2, 2]


@pytest.mark.parametrize("name", ["rules/pdpsi-windows-1", "rules/multibatch-due-1"])
def test_a_report_is_drawn(name, tmp_path):
    plan = CASES / f"{name}.plan.json"
    result = pb.solve(read_case(name), start=plan, method="exact", time_limit=0)
    pb.write_report(result, tmp_path / "a.html")
    assert (tmp_path / "a.html").read_text().count("<svg") >= 2


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_preset_is_format_1_without_the_rules_and_has_a_plan_with_them(problem):
    preset = next(iter(pb.presets(problem)))
    assert pb.generate(problem, preset).to_dict()["format"] == 1
    instance = pb.generate(problem, f"{preset}-rules")
    assert instance.to_dict()["format"] == 2
    assert pb.solve(instance, method="search", iterations=2000, threads=1).plan


@pytest.mark.parametrize(
    ("case", "table", "cells", "words"),
    [
        ("irp-stock-1", "suppliers", {"safety_stock": 9, "max_stock": 9}, "its safety_stock of 9"),
        ("irp-stock-1", "suppliers", {"safety_stock": 0, "max_stock": 0}, "its max_stock of 0"),
        ("irp-stock-1", "settings", {"max_trip_distance": 50}, "the max_trip_distance of 50"),
        ("pdpsi-windows-1", "customers", {"earliest": 0, "latest": 1}, "latest"),
        ("pdpsi-shifts-1", "settings", {"return_by": 5}, "after the return_by of 5"),
        ("pdpsi-shifts-1", "settings", {"max_route_time": 5}, "above the max_route_time of 5"),
        ("pdpsi-fleet-1", "vehicles", {"count": 0}, "but its count is 0"),
        ("pdpsi-fleet-1", "vehicles", {"capacity": 1}, "capacity of 1"),
        ("concrete-site-1", "orders", {"max_pause": 0}, "job 2"),
        ("concrete-shifts-1", "trucks", {"shift_start": 1400}, "before its shift_start"),
    ],
)
def test_the_checker_names_a_broken_rule(case, table, cells, words):
    verdict = pb.check(pb.read(changed(case, table, **cells)), CASES / f"rules/{case}.plan.json")
    assert words in "\n".join(verdict.violations)


@pytest.mark.parametrize(
    ("case", "table", "cells", "words"),
    [
        ("irp-stock-1", "suppliers", {"safety_stock": 9, "max_stock": 8}, "above its max_stock"),
        ("irp-stock-1", "settings", {"max_trip_distance": 50}, "the shortest trip to"),
        ("pdpsi-windows-1", "customers", {"earliest": 0, "latest": 1}, "after its latest, 1"),
        ("pdpsi-shifts-1", "settings", {"return_by": 5}, "after the return_by of 5"),
        ("pdpsi-shifts-1", "settings", {"max_route_time": 5}, "above the max_route_time of 5"),
        ("pdpsi-fleet-1", "vehicles", {"count": 0}, "together carry only 0"),
    ],
)
def test_a_rule_that_leaves_no_plan_is_named(case, table, cells, words):
    result = pb.solve(pb.read(changed(case, table, **cells)))
    assert result.status == "infeasible"
    assert words in "\n".join(result.notes)


@pytest.mark.parametrize(
    ("case", "table", "cells", "words"),
    [
        ("pdpsi-fleet-1", "settings", {"vehicle_capacity": 9}, "beside a table vehicles"),
        ("pdpsi-windows-1", "customers", {"earliest": 9, "latest": 8}, "not before its earliest"),
        ("concrete-site-1", "orders", {"after": "nobody"}, "row 1, column after"),
        ("concrete-shifts-1", "trucks", {"home": "nowhere"}, "row 1, column home"),
        ("concrete-shifts-1", "plants", {"trucks": 40}, "that table stands in its place"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(case, table, cells, words):
    with pytest.raises(pb.InputError, match=words):
        pb.read(changed(case, table, **cells))


def test_orders_that_wait_for_each_other_are_refused():
    tables = tables_of("concrete-site-1")
    first, second, *_ = tables["orders"]
    first["after"], second["after"] = second["id"], first["id"]
    with pytest.raises(pb.InputError, match="no such circle"):
        pb.read(tables)


def test_a_papers_algorithm_names_the_rule_that_it_cannot_keep():
    with pytest.raises(pb.InputError, match=r"hgap is the paper's .* cannot keep .*vehicles"):
        pb.solve(read_case("rules/pdpsi-fleet-1"), method="hgap")


def rate_card(*charges):
    """The first lane has two tiers, with these minimum charges."""
    lane = {"from": "hub", "to": "shop", "carrier": "air"}
    inbound = {"from": "works", "to": "hub", "carrier": "air"}
    tiers = zip((0, 50), charges, strict=True)
    return {
        "format": 1,
        "problem": "discount",
        "settings": {"vehicle_capacity": 1, "vehicle_cost": 0, "time_weight": 0, "cost_weight": 1},
        "demand": [
            {
                "product": "a",
                "period": 1,
                "customer": "shop",
                "quantity": 2.5,
                "production_lead_time": 0,
            }
        ],
        "production_capacity": [{"manufacturer": "works", "capacity": 99}],
        "distribution_capacity": [{"distributor": "hub", "capacity": 99}],
        "lanes": [way | {"capacity": 99, "lead_time": 0} for way in (lane, inbound)],
        "rates": [
            *(lane | {"min_quantity": q, "unit_cost": 1, "minimum_charge": c} for q, c in tiers),
            inbound | {"min_quantity": 0, "unit_cost": 2},
        ],
    }


def test_a_minimum_charge_beside_the_rates_is_that_of_their_lane():
    assert pb.solve(pb.read(rate_card(60, None)), method="search", iterations=9).objective == 65
    with pytest.raises(pb.InputError, match="table rates, row 2, column minimum_charge: got 50"):
        pb.read(rate_card(60, 50))


@pytest.mark.parametrize("unit", [1, 1e-7])
def test_no_room_for_stock_is_none_in_any_unit(unit):
    """Though the tolerance may then be more than a demand."""
    tables = changed("irp-stock-1", "suppliers", initial_inventory=0, safety_stock=0, max_stock=0)
    tables["settings"]["vehicle_capacity"] = 1e5
    instance = pb.read(rescaled(tables, "quantity", unit))
    assert pb.solve(instance, method="search", iterations=500, threads=1).costs["holding"] == (
        pytest.approx(0, abs=1e-6)
    )
