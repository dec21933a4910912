"""The one way from an instance to a search or a proof: through a network in working units."""

from math import inf, isfinite
from typing import Any

from planbound.heuristics.budget import Budget
from planbound.heuristics.parameters import Values
from planbound.hybrid.problems import problem_of
from planbound.instances.base import Instance
from planbound.instances.exchange import CLOSED, Exchange, Priced
from planbound.instances.scale import TYPICAL, Scale, ScaledNetwork
from planbound.instances.tolerance import ROUNDING_SHARE, TOLERANCE
from planbound.models.task import Task

HEADROOM = 16  # times the cost that a proof expects: the most that it lets one choice cost
NOISE = 1e-6  # in working units: a bound up to this may be what is left of 0


class Converting:
    """An exchange as seen from a network: costs and bounds are in its unit of money."""

    def __init__(self, exchange: Exchange, network: ScaledNetwork) -> None:
        self._exchange, self._money, self.goal = exchange, network.scale.money, exchange.goal
        self._unsaid = network.scale.strict_on

    def best(self) -> Priced | None:
        best = self._exchange.best()
        return best and Priced(best.plan, best.cost / self._money)

    def offer_plan(self, plan: Any, source: str) -> float:
        if (cost := self._exchange.offer_plan(plan, source)) < inf:
            self._say_if_strict()
        return cost / self._money

    def offer_bound(self, bound: float, source: str) -> None:
        self._say_if_strict()
        self._exchange.offer_bound(bound * self._money if bound > NOISE else 0.0, source)

    def note(self, text: str) -> None:
        self._exchange.note(text)

    def cores(self) -> int:
        return self._exchange.cores()

    def seconds_left(self) -> float:
        return self._exchange.seconds_left()

    def _say_if_strict(self) -> None:
        names, self._unsaid = self._unsaid, []
        if names:
            self.note(
                f"{' and '.join(names)}: beside numbers below {TOLERANCE / ROUNDING_SHARE:g} the "
                f"checker's tolerance of {TOLERANCE:g} is more than rounding, so the plan and the "
                "bound make no use of it; check may pass a cheaper plan that does"
            )


class Attempt(Converting):
    """A proof on one network. It is called off once its bound shows the network to be unfit."""

    def __init__(self, exchange: Exchange, network: ScaledNetwork) -> None:
        super().__init__(exchange, network)
        self._network, self.bound = network, 0.0  # without the constant, in working units
        self.needs_leniency = False

    @property
    def outgrown(self) -> bool:
        return self._network.scale.ceiling * (1 - 1e-6) <= self.bound < inf

    def offer_bound(self, bound: float, source: str) -> None:
        self.bound = max(self.bound, bound - self._network.constant)
        # Until there is a plan, the only ones may be those that a strict network leaves out.
        if self._network.scale.strict_on and not self.best():
            self.needs_leniency |= bound == inf
        else:
            super().offer_bound(bound, source)

    def seconds_left(self) -> float:
        return 0.0 if self.outgrown or self.needs_leniency else super().seconds_left()


def counting_bound(instance: Instance) -> float:
    return instance.derived(problem_of(instance).counting_bound)


def search(
    name: str,
    instance: Instance,
    exchange: Exchange,
    budget: Budget,
    seed: int,
    given: Values | None = None,
) -> None:
    """Run a heuristic. It sees every cost in full, so nothing is capped."""
    network = instance.derived(_searched_network)
    heuristics = problem_of(instance).searches
    heuristics.run(name, network, Converting(exchange, network), budget, seed, given)


def prove(instance: Instance, exchange: Exchange, task: Task) -> None:
    """Raise the bound, on a network in which no choice costs far more than the whole plan.

    Every such network is a relaxation. If plans turn out dearer than expected, or may have to pay
    what was capped, the proof starts again with a higher ceiling and a larger unit of money.
    """
    proof = problem_of(instance).proof
    expected, lenient, reached = instance.derived(_expected_cost), False, 0.0
    while True:
        network = _proved_network(instance, expected, lenient)
        attempt = Attempt(exchange, network)
        proof.prove(network, attempt, task)
        best, bound = attempt.best(), attempt.bound * network.scale.money
        if attempt.needs_leniency:
            lenient = True
            continue
        closed = best and attempt.bound + network.constant >= best.cost * (1 - 3 * CLOSED)
        if closed or bound == inf or not exchange.seconds_left():
            return
        if not (attempt.outgrown or (network.scale.capped and bound > reached * (1 + CLOSED))):
            return
        expected, reached = max(bound, HEADROOM * expected), bound


def users_network(instance: Instance) -> Any:
    return problem_of(instance).network.of(instance)


def _expected_cost(instance: Instance) -> float:
    """Of the decisions: their counting bound, or else the least that one can cost at all."""
    network, bound = users_network(instance), counting_bound(instance)
    if bound - network.constant > 1e-12 * bound:
        return bound - network.constant
    least = max(network.least_cost(), 1e-12 * bound)
    return least if isfinite(least) else bound or 1.0


def _network(instance: Instance, expected: float, ceiling: float, lenient: bool) -> ScaledNetwork:
    users = users_network(instance)
    money = max(expected / max(users.decisions, 1) / TYPICAL, 1e-200)
    return type(users)(instance, Scale(money, ceiling, lenient))


def _searched_network(instance: Instance) -> ScaledNetwork:
    return _network(instance, instance.derived(_expected_cost), inf, lenient=False)


def _proved_network(instance: Instance, expected: float, lenient: bool) -> ScaledNetwork:
    """The steps of a frontier use the same few again."""
    known = instance.derived(_proved_networks)
    if (expected, lenient) not in known:
        known[expected, lenient] = _network(instance, expected, HEADROOM * expected, lenient)
    return known[expected, lenient]


def _proved_networks(instance: Instance) -> dict[tuple[float, bool], ScaledNetwork]:
    return {}
