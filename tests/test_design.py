import ast

import networkx as nx
import pytest
from support import ROOT

from planbound.hybrid.problems import PROBLEMS

MAY_IMPORT = {
    "instances": set(),
    "compiled": {"instances"},
    "models": {"instances", "compiled"},
    "heuristics": {"instances", "compiled"},
    "bounds": {"instances", "compiled", "models"},
    "hybrid": {"instances", "compiled", "models", "bounds", "heuristics"},
    "report": {"instances", "hybrid"},
    "experiments": {"instances", "hybrid", "report"},
    "testing": {"instances", "models", "heuristics", "hybrid"},
    "cli": {"instances", "hybrid", "report", "experiments"},
}
LIBRARIES = {
    "pyomo": {"models", "bounds/discount/proof.py", "hybrid/modelling.py"},
    "highspy": {"models/highs.py"},
    "numba": {"compiled"},
    "matplotlib": {"report", "experiments/charts.py"},
    "typer": {"cli"},
    "hypothesis": {"testing"},
    "pyvrp": set(),
}
FILES = {
    "instances/{}": "checker data generator infeasibility meanings network plan",
    "models/{}": "formulations paper strong",
    "bounds/{}": "counting proof",
    "heuristics/{}": "search",
}
SOURCES = [path.relative_to(ROOT) for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py")]


def imports(source):
    """Each as the parts of its name. Ours start with an empty part, and then the layer."""
    for node in ast.walk(ast.parse((ROOT / source).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = node.module.removeprefix("planbound").split(".")
            yield from ([*module, alias.name] for alias in node.names)


def test_layers_import_only_what_is_below_them():
    wrong = [
        (str(source), name)
        for source in SOURCES
        for name in imports(source)
        if not name[0] and name[1] not in MAY_IMPORT[source.parts[0]] | {source.parts[0]}
    ]
    assert len(SOURCES) > 200
    assert wrong == []


def test_no_modules_import_each_other_in_a_cycle():
    modules = {source.with_suffix("").parts: source for source in SOURCES}
    graph = nx.DiGraph(
        (module, target)
        for module, source in modules.items()
        for name in imports(source)
        for target in (tuple(name[1:]), tuple(name[1:-1]))
        if not name[0] and target in modules
    )
    assert list(nx.simple_cycles(graph)) == []


def test_each_library_stays_in_its_place():
    wrong = [
        (str(source), name[0])
        for source in SOURCES
        for name in imports(source)
        if name[0] in LIBRARIES and not LIBRARIES[name[0]] & {source.parts[0], source.as_posix()}
    ]
    assert wrong == []


def test_no_problem_imports_another_and_no_shared_file_imports_one():
    wrong = [
        (str(source), name)
        for source in SOURCES
        for name in imports(source)
        if set(name) & set(PROBLEMS) - {source.stem, *source.parts}
    ]
    assert wrong == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_has_the_same_files(problem):
    files = [f"{folder}/{name}.py" for folder, names in FILES.items() for name in names.split()]
    files += ["report/{}.py", "experiments/{}.py", "benchmarks/{}.py", "docs/{}.md"]
    files += ["examples/{}.json", "tests/{}_oracle.py", "testing/{}.py", "testing/optima/{}.json"]
    assert [file for file in files if not (ROOT / file.format(problem)).exists()] == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_checker_shares_no_code_with_the_solvers(problem):
    folder, waiting, reached = ROOT / "instances" / problem, ["checker"], set()
    while waiting:
        reached.add(module := waiting.pop())
        names = imports((folder / f"{module}.py").relative_to(ROOT))
        waiting += {name[3] for name in names if problem in name} - reached - {"infeasibility"}
    assert "plan" in reached
    assert "network" not in reached
