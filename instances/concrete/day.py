"""The numbers of a day, as one bundle of arrays."""

from typing import NamedTuple

from planbound.instances.arrays import Flags, Floats, Ints

TOUCHING = 1e-9  # two spans of time that overlap by no more only touch


class Limits(NamedTuple):
    """By job. Only a replan makes them narrower than the rules do."""

    may_load: Flags  # by job and plant
    must_deliver: Flags
    load_from: Floats
    load_until: Floats
    delay_from: Floats
    delay_until: Floats
    truck: Ints  # its place among the kept trucks, or -1


class Day(NamedTuple):
    """What kernels take. Times are those of a pour that starts at its earliest, without pauses.

    A job ends once its truck is washed, so `pour_end`, `life` and `cycle` hold that time.
    A *piece* is a run of jobs with one delay: an order, or each job of an order that may pause.
    A *home* is a plant's trucks with one start of shift.
    """

    order: Ints  # by job
    piece: Ints  # an order's first has the order's number
    pour_end: Floats
    first_job: Ints  # by order, with one more at the end
    slack: Floats  # by how much its pour can be delayed
    pause: Floats  # the longest between two jobs
    life: Floats  # its setting time
    outsourcing: Floats  # the cost of one job
    unloading: Floats  # of one job
    loading: Floats  # by order and plant
    cycle: Floats  # from the start of loading to the end of unloading; infinite if barred
    out: Floats  # driving times
    back: Floats
    across: Floats  # by home and plant
    trucks: Ints  # by home; the first are the plants themselves, for trucks without a shift
    base: Ints  # its plant
    shift_start: Floats
    limits: Limits
    driving_cost: float  # for a minute
    idle_cost: float
    overtime_cost: float
    hire_cost: float
    day_start: float
    day_end: float
