"""Choosing how the sequence ends, by a race between the endings with the least setup time.

Routes are fitted closely to the items that are made last. So a round of annealing can reorder the
early items, but hardly ever the last ones: each ending needs routes of its own.
"""

from planbound.heuristics.annealing import Cooler, Phase
from planbound.heuristics.budget import Budget
from planbound.heuristics.parameters import Values
from planbound.heuristics.pdpsi.savings import first_schedule
from planbound.heuristics.pdpsi.search import Search
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Network, Schedule

ENDING = 3  # items
HEATS = (
    (32, Phase(0.008, 150, False)),
    (8, Phase(0.022, 1000, False)),
    (3, Phase(0.06, 4000, False)),
)
FINAL = Phase(0.25, 20_000, False)
ROUTING_SWING = 0.25  # of their cost, the most that another sequence is hoped to save on routes


def race(network: Network, exchange: Exchange, budget: Budget, seed: int, values: Values) -> None:
    search = Search(network, seed)
    cooler = Cooler(search, exchange, budget, seed, values)
    field = [Schedule(sequence, []) for sequence in _candidates(network)]
    if len(field) == 1:
        cooler.anneal(bool(network.instance.draft))
        return
    if network.instance.draft:
        search.adopt(None)
        cooler.catch_up()
        cooler.mend()
        field.insert(0, search.best_schedule())
    for places, phase in HEATS:
        results: list[tuple[float, Schedule]] = []
        for schedule in field[:places]:
            if results and (budget.spent or _is_hopeless(network, schedule, min(results))):
                continue
            search.load(schedule if schedule.routes else first_schedule(network, schedule.sequence))
            cooler.cool(phase)
            results.append((search.penalised_cost(), search.best_schedule()))
        # Runners may have drifted to one ending; only the best of each goes on.
        by_ending = {s.sequence[-ENDING:]: s for _, s in sorted(results, reverse=True)}
        field = [s for _, s in sorted(results) if by_ending[s.sequence[-ENDING:]] is s]
    search.load(field[0])
    cooler.catch_up()
    if not cooler.stalls_on_trial():
        cooler.cool(FINAL)
        cooler.polish()


def _candidates(network: Network) -> list[tuple[int, ...]]:
    """For each of the best endings, the quickest sequence. Without deadlines one is enough."""
    setups, width = network.setups, HEATS[0][0] if network.timed else 1
    endings: list[tuple[int, ...]] = [()]
    for _ in range(min(ENDING, len(network.processing))):
        longer = [(time, (item, *e)) for e in endings for item, time in setups.before(e).items()]
        endings = [ending for _, ending in sorted(longer)[:width]]
    return sorted(map(setups.completed, endings), key=lambda s: network.finish_times(s).max())


def _is_hopeless(network: Network, schedule: Schedule, leader: tuple[float, Schedule]) -> bool:
    cost, rate = leader[0], network.rates.production_cost
    ours, theirs = (rate * network.finish_times(s.sequence).max() for s in (schedule, leader[1]))
    return bool(ours - theirs > ROUTING_SWING * (cost - theirs))
