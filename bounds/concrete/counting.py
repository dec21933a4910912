"""A lower bound that takes milliseconds, so that every answer has one."""

import numpy as np

from planbound.instances.concrete import Instance
from planbound.instances.concrete.network import Network


def counting_bound(instance: Instance) -> float:
    """Each job's cheapest driving or its outsourcing, plus the trucks that the peak lacks.

    Jobs that are all under way at some moment, whatever their times, need a truck each. For each
    one beyond the own trucks that are on shift, a truck is hired or a job is outsourced.
    """
    network = Network.of(instance)
    day, order = network.day, network.day.order
    driving = np.where(network.usable, day.out[order], np.inf).min(axis=1, initial=np.inf)
    possible = np.isfinite(driving)
    driving = np.where(possible, driving, 0) + day.back.min(axis=1)[order]
    bought = np.where(day.limits.must_deliver & possible, np.inf, day.outsourcing[order])
    cheapest = np.where(possible, np.minimum(day.driving_cost * driving, bought), bought)
    saving = bought - cheapest
    starts = network.just_in_time.max(axis=1) + day.slack[order] + 1e-6
    lacking = 0.0
    for moment in starts[possible][:: network.jobs // 500 + 1]:
        under_way = np.sort(saving[possible & (starts <= moment) & (moment < day.pour_end)])
        beyond = max(len(under_way) - day.trucks[day.shift_start <= moment].sum(), 0)
        lacking = max(lacking, np.minimum(under_way[:beyond], day.hire_cost).sum())
    return float(cheapest.sum() + lacking)
