"""Reading and generating instances of any problem. None of it loads Pyomo or numba."""

import logging
import re
from dataclasses import replace
from functools import partial

from planbound.hybrid.options import require_whole
from planbound.hybrid.problems import PROBLEMS, problem_named, problem_of
from planbound.instances.base import Instance
from planbound.instances.errors import InputError, said_once
from planbound.instances.files import Source
from planbound.instances.formats.instance_files import read_instance
from planbound.instances.interface import Instances
from planbound.instances.reading import Reading

log = logging.getLogger("planbound")

WITH_RULES = "-rules"  # after a preset's name


def read(source: Source, *, rounding: str | None = None) -> Instance:
    """An instance from JSON, a workbook, a folder of CSV files, a routing file, or a dict.

    The tables of a dict may be pandas or polars frames. `rounding` is that of distances from
    coordinates, in place of the file's: "none", "nearest" or "dimacs".
    """
    instance = read_silently(source, rounding)
    announce(instance.reading)
    return instance


def read_silently(source: Source, rounding: str | None) -> Instance:
    return read_instance(source, {name: partial(_instances, name) for name in PROBLEMS}, rounding)


def announce(reading: Reading | None) -> None:
    for remark in reading.remarks if reading else ():
        log.info("%s", remark)
    for warning in reading.warnings if reading else ():
        log.warning("%s", warning)


def warnings_about(instance: Instance) -> list[str]:
    """What every result should say. Those of a file name its own sheets and rows."""
    if instance.reading:
        return instance.reading.warnings
    return said_once(problem_of(instance).instances.doubts(instance))


def _instances(problem: str) -> Instances:
    return PROBLEMS[problem].instances


def presets(problem: str) -> dict[str, str]:
    """The names that `generate` accepts for a problem, each with a description."""
    return dict(problem_named(problem).instances.PRESETS)


def generate(problem: str, preset: str | None = None, seed: int = 0) -> Instance:
    """An instance drawn from a paper's distributions. The same seed gives the same instance.

    With `-rules` after its name, it also has all the rules that the paper lacks.
    """
    names = presets(problem)
    if preset is None:
        raise InputError(f"no preset given; allowed: {', '.join(names)}")
    require_whole("seed", seed, 0)
    name = re.sub(f"{WITH_RULES}$", "", str(preset), flags=re.I)
    instance = PROBLEMS[problem].instances.generate(name, int(seed))
    if name == str(preset):
        return instance
    named = replace(instance, name=instance.name.replace("-seed", f"{WITH_RULES}-seed"))
    return PROBLEMS[problem].with_rules(named, int(seed))
