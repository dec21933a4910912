"""`tune`: Taguchi's method, as in section 4.5 of Kazemi, Kangi and Amiri."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from planbound.experiments.bench import MOST_SEEDS, Instances, cases_of
from planbound.experiments.campaign import Campaign, Status
from planbound.experiments.charts import Chart, Panel
from planbound.experiments.runs import Run
from planbound.experiments.tables import Table
from planbound.hybrid.options import Options, require_whole
from planbound.hybrid.parameters import parameters_of
from planbound.hybrid.problems import problem_named
from planbound.instances.arrays import Floats, Ints
from planbound.instances.contents import FORMAT
from planbound.instances.errors import InputError, require_choice
from planbound.instances.files import FilePath
from planbound.instances.formats.json_files import write_json

SEARCH_SECONDS, QUICK_SECONDS, QUICK_CASES = 3.0, 0.5, 2
LEAST_RPD = 1e-6  # so that a trial that is best everywhere has a finite ratio
# Each column is a sum of the digits of the row's number, modulo 3. No two are multiples.
COLUMNS: dict[str, list[tuple[int, ...]]] = {
    "L9": [(1, 0), (0, 1), (1, 1), (2, 1)],
    "L27": [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (1, 2, 1), (2, 1, 1), (1, 1, 2)],
}


@dataclass(frozen=True)
class Tuning:
    """`parameters` has the best level of each. `file` holds them for `solve`."""

    parameters: dict[str, float]
    tables: list[Table]
    file: Path

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables))


def orthogonal_array(name: str) -> Ints:
    """A row of levels from 0 to 2 for each trial."""
    columns = np.array(COLUMNS[name])
    return np.array(list(product(range(3), repeat=columns.shape[1]))) @ columns.T % 3


def deviations(costs: Floats) -> Floats:
    """(36), by trial, instance and seed. A run without a plan counts as twice the best."""
    best = np.where(np.isnan(costs), np.inf, costs).min(axis=(0, 2), keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(costs == best, 0, np.nan_to_num(costs / best - 1, nan=1, posinf=1))


def signal_to_noise(rpd: Floats) -> Floats:
    """(35), of the mean square over a trial's runs. Higher is better."""
    return -10 * np.log10(np.maximum((rpd**2).mean(axis=(1, 2)), LEAST_RPD**2))


def tune(
    problem: str,
    method: str,
    instances: Instances | None = None,
    *,
    array: str | None = None,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    quick: bool = False,
    out: FilePath = "tune-results",
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    retry: bool = False,
    progress: Callable[[Status], object] | None = None,
) -> Tuning:
    """Try three levels of each parameter in an orthogonal array, and keep the best of each.

    `array` is "L9" or "L27"; by default the smallest that holds the parameters. Without
    `instances`, some are drawn. The other arguments are those of `bench`.
    """
    kind = problem_named(problem)
    require_choice("heuristic", method, kind.heuristics)
    require_whole("seeds", seeds, 1, MOST_SEEDS)
    levels = {name: p.levels for name, p in parameters_of(kind, method).items() if p.levels}
    fitting = [name for name, columns in COLUMNS.items() if len(columns) >= len(levels)]
    require_choice(f"array for {len(levels)} parameters:", array := array or fitting[0], fitting)
    usual = kind.module("experiments").TRAINING[: QUICK_CASES if quick else None]
    cases = usual if instances is None else cases_of(instances)
    if strangers := [case.name for case in cases if case.problem != problem]:
        raise InputError(f"{', '.join(strangers)}: not of the problem {problem}")
    if time_limit is None and iterations is None and method == "search":
        time_limit = QUICK_SECONDS if quick else SEARCH_SECONDS
    Options(method, None, "strong", time_limit, iterations, 0.0, 0, 1).validate(kind)
    campaign = Campaign(folder := Path(out), workers, scheduler, retry, progress)
    limits = {"time_limit": time_limit, "iterations": iterations, "threads": 1}

    def costs_of(settings: list[dict[str, float]], first_seed: int) -> Floats:
        runs = [
            Run(case, method, method, first_seed + seed, limits | {"parameters": values})
            for values, case, seed in product(settings, cases, range(seeds))
        ]
        records = campaign.records(runs)
        if all(record["objective"] is None for record in records):
            raise InputError(f"no run of {method} gave a plan: {'; '.join(records[0]['notes'])}")
        costs = np.array([record["objective"] for record in records], float)
        return costs.reshape(len(settings), len(cases), seeds)

    design = orthogonal_array(array)[:, : len(levels)]
    trials = [
        {name: levels[name][k] for name, k in zip(levels, row, strict=True)} for row in design
    ]
    rpd = deviations(costs_of(trials, 1))
    ratios = signal_to_noise(rpd)
    effects = {
        name: {level: float(ratios[column == k].mean()) for k, level in enumerate(levels[name])}
        for name, column in zip(levels, design.T, strict=True)
    }
    best = {name: max(effect, key=effect.__getitem__) for name, effect in effects.items()}
    confirmed = deviations(costs_of([{}, best], 1 + seeds))
    tables = [_trials(array, trials, rpd), _effects(effects, best), _confirmation(confirmed)]
    panels = [Panel(name, "mean S/N ratio", {method: effect}) for name, effect in effects.items()]
    Chart("main-effects", panels, 2 if len(panels) == 4 else 3, shared=True).write(folder)
    for table in tables:
        table.write(folder)
    saved = {"format": FORMAT, "problem": problem, "method": method, "parameters": best}
    write_json(saved, file := folder / "parameters.json")
    return Tuning(best, tables, file)


def _scores(rpd: Floats) -> list[dict[str, float]]:
    pairs = zip((100 * rpd.mean(axis=(1, 2))).tolist(), signal_to_noise(rpd).tolist(), strict=True)
    return [{"RPD %": mean, "S/N": ratio} for mean, ratio in pairs]


def _trials(array: str, trials: list[dict[str, float]], rpd: Floats) -> Table:
    rows = [{"trial": k + 1} | trials[k] | score for k, score in enumerate(_scores(rpd))]
    return Table("trials", f"Trials of {array}", rows)


def _effects(effects: Mapping[str, Mapping[float, float]], best: Mapping[str, float]) -> Table:
    rows = [
        {
            "parameter": name,
            "level": level,
            "mean S/N": ratio,
            "chosen": "yes" * (level == best[name]),
        }
        for name, effect in effects.items()
        for level, ratio in effect.items()
    ]
    return Table("main-effects", "Main effects", rows)


def _confirmation(rpd: Floats) -> Table:
    names: list[dict[str, Any]] = [{"parameters": "default"}, {"parameters": "tuned"}]
    rows = [name | score for name, score in zip(names, _scores(rpd), strict=True)]
    return Table("confirmation", "Confirmation, with new seeds", rows)
