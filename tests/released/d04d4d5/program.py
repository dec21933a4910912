"""A user's program that calls all that release d04d4d5 made public. It must never be edited.

Run it in an empty folder.
"""

import contextlib
import io
import json
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyomo.environ as pyo
from matplotlib.figure import Figure

import planbound as pb
from planbound import plots

HERE = Path(__file__).parent
PICTURES = {
    "irp": "trips stock",
    "pdpsi": "line vehicles routes",
    "multibatch": "suppliers batches",
    "discount": "flows tiers",
    "concrete": "docks trucks pours",
}
ALGORITHMS = {
    "irp": "hga1 hga2 mhga1 mhga2",
    "pdpsi": "hgap phb",
    "multibatch": "sga dga",
    "discount": "ga pso",
    "concrete": "ga sd-sit sd-lit sw-sit sw-lit",
}
COMPONENTS = {  # of both formulations, of paper, and of strong
    "irp": ("collected stock", "trucks cargo", ""),
    "pdpsi": ("follows finish drives cargo arrival delay", "", ""),
    "multibatch": ("makes ready carries delivery_time fuel", "", ""),
    "discount": ("part delivery_time transport", "", ""),
    "concrete": (
        "delay load_start outsourced loaded_at loads_before",
        "task",
        "first follows last",
    ),
}
PARTS = {
    "paper": "produces receives makes sends inbound.amount inbound.used inbound.amount_at "
    "inbound.level outbound.amount outbound.used outbound.amount_at outbound.level",
    "strong": "ships load delivers",
}
RESULT = (
    "status objective lower_bound gap costs objectives figures goal stop_reason runtime method "
    "heuristic parameters formulation seed limits versions plan_source bound_source "
    "start_objective notes history plan"
)


def has(thing, names):
    return all(hasattr(thing, name) for name in names.split())


def close(one, other):
    return abs(one - other) <= 1e-6 * abs(other)


def axes():
    return Figure().subplots()


def each_problem(problem):
    instance, saved = pb.read(HERE / problem / "instance.json"), HERE / problem / "result.json"
    optimum = json.loads(saved.read_text())["objective"]
    assert isinstance(instance, pb.Instance)
    assert pb.read(instance.to_dict()) == instance
    preset = next(iter(pb.presets(problem)))
    assert pb.generate(problem, preset, seed=1) == pb.generate(problem, preset, 1)

    for method in ("search", *ALGORITHMS[problem].split()):
        result = pb.solve(instance, method=method, iterations=2, seed=1, threads=1, start=saved)
        assert isinstance(result, pb.Result)
        assert has(result, RESULT)
        assert result.lower_bound <= result.objective <= result.start_objective
    plan, verdict = result.plan, pb.check(instance, result)
    assert isinstance(plan, pb.Plan)
    assert isinstance(verdict, pb.Check)
    assert has(verdict, "valid objective costs objectives figures violations")
    assert verdict.to_dict()["valid"]
    assert close(verdict.objective, optimum)
    assert all(pb.check(instance, p) == verdict for p in (plan, plan.to_dict(), result.to_dict()))

    for number, formulation in enumerate(("paper", "strong"), 1):
        model = pb.build_model(instance, formulation, start=plan)
        assert has(model, f"{COMPONENTS[problem][0]} {COMPONENTS[problem][number]}")
        assert close(pyo.value(model.cost), optimum)
        assert close(pb.check(instance, pb.plan_of(model)).objective, optimum)
        for part in model.part.values() if problem == "discount" else ():
            assert all(part.find_component(n) is not None for n in PARTS[formulation].split())

    for name in PICTURES[problem].split():
        assert getattr(plots, f"plot_{name}")(instance, plan, ax=axes()).has_data()
    for suffix in (".json", ".xlsx", ""):
        instance.write(f"{problem}{suffix}")
        assert pb.read(f"{problem}{suffix}") == instance
        for name, thing in (("plan", plan), ("result", result)):
            thing.write(f"{problem}-{name}{suffix}")
            assert pb.check(instance, f"{problem}-{name}{suffix}").valid
    return instance, plan


def solving(instance, plan):
    seen = []
    result = pb.solve(
        instance, method="hybrid", formulation="strong", time_limit=60, gap=0, callback=seen.append
    )
    assert (result.status, result.stop_reason) == ("optimal", "optimal")
    assert "lower bound" in str(result)
    assert isinstance(seen[-1], pb.Progress)
    assert has(seen[-1], "time objective lower_bound gap")
    assert plots.plot_progress(result, ax=axes()).has_data()
    pb.write_report(result, "plan.html")
    assert pb.solve(instance, callback=lambda now: True).stop_reason == "interrupted"

    def mine(instance, seed, time_limit):
        return plan.to_dict()["plan"]

    assert close(pb.solve(instance, method=mine).objective, result.objective)
    assert pb.solve(instance, heuristic=mine, gap=10).plan_source == "mine"
    assert close(pb.solve(instance, start=mine, gap=10).start_objective, result.objective)
    quick = {"method": "sga", "iterations": 1}
    assert pb.solve(instance, parameters={"population": 4}, **quick).parameters["population"] == 4
    assert pb.solve(instance, parameters=HERE / "multibatch/parameters.json", **quick).plan

    aimed = pb.solve(instance, objective="lp1", gap=10)
    assert pb.solve(instance, objective=aimed.goal, **quick).goal == aimed.goal
    frontier = pb.frontier(instance, time_limit=1, seed=0, threads=2)
    assert isinstance(frontier, pb.Frontier)
    assert has(frontier, "points proved method stop_reason runtime seed notes")
    assert all(pb.check(instance, p.plan).objectives == p.objectives for p in frontier.points)
    assert frontier.to_dict()["points"]
    frontier.write("frontier.xlsx")
    assert plots.plot_frontier(frontier, ax=axes()).has_data()
    return mine


def experiments(instance, mine):
    with ThreadPoolExecutor(1) as pool:
        seen = []
        shared = {"seeds": 1, "time_limit": 0.1, "iterations": 1, "quick": False, "workers": 1}
        shared |= {"scheduler": pool, "retry": False, "progress": seen.append}
        methods = {"ours": mine, "theirs": "sga"}
        bench = pb.bench([instance], methods=methods, threads=1, out="bench", **shared)
        tuning = pb.tune("multibatch", "search", [instance], array="L9", out="tune", **shared)
    assert isinstance(bench, pb.Benchmark)
    assert isinstance(tuning, pb.Tuning)
    assert has(bench, "tables runs folder")
    assert has(tuning, "parameters tables file")
    assert has(seen[-1], "done total seconds_left record")
    table = bench.tables[0]
    assert has(table, "name title rows")
    assert all("theirs" in text for text in (table.csv(), table.markdown(), table.latex()))


def command(words, *paths):
    """The exit status and what is printed."""
    sys.argv, printed = ["planbound", *words.split(), *map(str, paths)], io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            runpy.run_module("planbound", run_name="__main__")
    except SystemExit as ending:
        return ending.code or 0, printed.getvalue()
    return 0, printed.getvalue()


def commands():
    assert command("generate multibatch o4s2v2 --seed 1 --out a.xlsx")[0] == 0
    assert "S12T5" in command("generate irp")[1]
    assert command("convert a.xlsx a.json")[0] == 0
    assert command("export a.json --out a.mps --formulation paper")[0] == 0
    status, printed = command(
        "solve a.json --method hybrid --heuristic sga --formulation strong --objective weighted "
        "--time-limit 30 --iterations 2 --gap 10 --seed 1 --threads 1 --set population=4 "
        "--out b.xlsx --report b.html --json --parameters",
        HERE / "multibatch/parameters.json",
    )
    assert (status, json.loads(printed)["parameters"]["population"]) == (0, 4)
    assert json.loads(command("check a.json b.xlsx --json")[1])["valid"]
    assert command("solve a.json --start b.xlsx --method exact --time-limit 0 --quiet")[0] == 0
    assert command("solve a.json --method exact --time-limit 0")[0] == 1
    assert command("solve missing.json")[0] == 2
    flags = "--time-limit 1 --seed 1 --threads 2 --out c.json --report c.html --json"
    assert json.loads(command(f"frontier a.json {flags}")[1])["points"]
    flags = "--seeds 1 --time-limit 0.1 --iterations 1 --workers 1 --retry --format csv --quiet"
    assert command(f"bench a.json --method sga --threads 1 --out d {flags}")[0] == 0
    assert "moin" in command("bench --quick")[1]
    assert command(f"tune multibatch search a.json --array L9 --out e {flags}")[0] == 0
    assert "--scheduler" in command("bench --help")[1]


def main():
    solved = {problem: each_problem(problem) for problem in PICTURES}
    assert plots.plot_trips(*solved["irp"], period=1, ax=axes()).has_data()
    row = solved["discount"][0].demand[0]
    assert plots.plot_flows(*solved["discount"], product=row.product, period=row.period, ax=axes())
    experiments(solved["multibatch"][0], solving(*solved["multibatch"]))
    commands()
    try:
        pb.read({"format": 1, "problem": "irp"})
    except pb.InputError as error:
        print(isinstance(error, ValueError) and bool(error.faults) and "all is as released")


if __name__ == "__main__":
    main()
