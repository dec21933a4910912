"""The numbers of a day, as one bundle of arrays."""

from typing import NamedTuple

from planbound.instances.arrays import Floats, Ints


class Day(NamedTuple):
    """What kernels take. Times are those of a pour that starts at its earliest."""

    order: Ints  # by job
    pour_end: Floats
    first_job: Ints  # by order, with one more at the end
    slack: Floats  # by how much its pour can be delayed
    life: Floats  # its setting time
    outsourcing: Floats  # the cost of one job
    unloading: Floats  # of one job
    loading: Floats  # by order and plant
    cycle: Floats  # from the start of loading to the end of unloading; infinite if barred
    out: Floats  # driving times
    back: Floats
    across: Floats  # by home and plant
    trucks: Ints
    driving_cost: float  # for a minute
    idle_cost: float
    overtime_cost: float
    hire_cost: float
    day_start: float
    day_end: float
