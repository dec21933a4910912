"""The best times for fixed trucks and dock sequences, which is an LP."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from planbound.instances.concrete.network import HIRED, OUTSOURCED, Network, Schedule

LATENESS = 1e4  # times the cost of a minute


def retimed(network: Network, schedule: Schedule) -> Schedule:
    """With as little lateness as any timing allows.

    The columns are the delays, the load starts, a zero, and what the priced rules are broken by.
    """
    day, pieces, plant = network.day, len(schedule.delay), schedule.plant
    jobs, trucks = np.flatnonzero(plant != OUTSOURCED), [t for t in schedule.trucks if t[1]]
    if not trucks:
        return schedule
    order, piece = day.order, day.piece
    load, zero = pieces + np.arange(network.jobs), pieces + network.jobs
    links = [pair for _, chain in trucks for pair in pairwise(chain)]
    before, after = np.array(links, np.int64).reshape(-1, 2).T
    queue = jobs[np.lexsort((schedule.load_start[jobs], plant[jobs]))]
    same_dock = plant[queue[:-1]] == plant[queue[1:]]
    ahead, behind = queue[:-1][same_dock], queue[1:][same_dock]
    home, first, last = np.array([(home, chain[0], chain[-1]) for home, chain in trucks]).T
    leaving = np.where(home == HIRED, 0, day.across[home, plant[first]])
    ending = (
        day.pour_end[last]
        + day.back[order[last], np.where(home == HIRED, plant[last], day.base[home])]
    )
    on_shift = (home != HIRED) & np.isfinite(day.shift_start[home])
    ready = (day.shift_start[home] + leaving)[on_shift]
    # Each rule: one column less another is at most a limit. The first four have a price.
    rules = [
        (np.full(len(ready), zero), load[first[on_shift]], -ready),
        (piece[before], load[after], -day.pour_end[before] - day.back[order[before], plant[after]]),
        (np.full_like(first, zero), load[first], -leaving - day.day_start),
        (piece[last], np.full_like(last, zero), day.day_end - ending),
        (load[ahead], load[behind], -day.loading[order[ahead], plant[ahead]]),
        (load[jobs], piece[jobs], network.just_in_time[jobs, plant[jobs]]),
        (piece[jobs], load[jobs], day.life[order[jobs]] - day.pour_end[jobs]),
        (network.links.earlier, network.links.later, -network.links.least),
    ]
    # A truck whose whole day is outside working hours has overtime for as long as it is out.
    outside = schedule.load_start[first] - leaving > day.day_end
    outside |= ending + schedule.delay[piece[last]] < day.day_start
    lateness = np.full(len(ready) + len(before), LATENESS * (day.idle_cost + day.overtime_cost + 1))
    costs = np.concatenate([np.zeros(zero + 1), lateness, np.tile(day.overtime_cost * ~outside, 2)])
    np.add.at(costs, load[first], -day.idle_cost - day.overtime_cost * outside)
    np.add.at(costs, piece[last], day.idle_cost + day.overtime_cost * outside)
    plus, minus, limits = map(np.concatenate, zip(*rules, strict=True))
    rows, priced = np.arange(len(limits)), np.arange(len(costs) - zero - 1)
    where = np.concatenate([rows, rows, priced]), np.concatenate([plus, minus, zero + 1 + priced])
    values = np.concatenate([np.ones(len(rows)), -np.ones(len(rows) + len(priced))])
    bounds = np.tile([0, np.inf], (len(costs), 1))
    bounds[:pieces] = np.column_stack([network.piece_from, network.piece_slack])
    bounds[pieces:zero] = np.column_stack([day.limits.load_from, day.limits.load_until])
    bounds[zero, 1] = 0
    matrix = sparse.csr_array((values, where), (len(rows), len(costs)))
    if not (found := linprog(costs, matrix, limits, bounds=bounds)).success:
        return schedule
    return schedule._replace(
        delay=found.x[:pieces].clip(network.piece_from, network.piece_slack),
        load_start=found.x[pieces:zero],
    )
