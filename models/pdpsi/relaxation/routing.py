"""The routing problem under given finish times: its bound, and the steps that close it."""

from collections.abc import Mapping
from math import inf

from planbound.instances.arrays import Floats
from planbound.instances.exchange import Exchange
from planbound.instances.pdpsi.network import Route
from planbound.models.formulation import Value
from planbound.models.highs import MipOutcome, MixedIntegerProgram
from planbound.models.pdpsi.relaxation.listing import list_routes
from planbound.models.pdpsi.relaxation.master import Master, Relaxed
from planbound.models.pdpsi.relaxation.stages import is_small
from planbound.models.pdpsi.timetable import route_cost

FIRST_GAP = 0.01  # of the bound
GUESS_SECONDS = 3.0


class Routing:
    def __init__(self, master: Master, exchange: Exchange, relaxed: Relaxed) -> None:
        self._master, self._exchange, self._network = master, exchange, master.pricer.network
        self.relaxed, self.bound = relaxed, relaxed.bound
        self.routes: list[Route] = []  # the best that are known
        self.closable = is_small(self._network) and relaxed.reduced_legs is not None
        self._gap = max(FIRST_GAP * relaxed.bound, 1e-6)

    def tighten(self, enough: float) -> None:
        """List the routes within a gap of the bound, and let HiGHS choose among them.

        A plan either uses only those, and costs at least HiGHS's bound, or lies beyond the gap.
        So the lesser of the two is a bound. The gap widens at each call, until that is the optimum.
        """
        relaxed = self.relaxed
        gap = min(self._gap, max(enough - relaxed.bound, 0) + 1e-7 * abs(enough))
        costs = list_routes(self._master.pricer, relaxed, gap + 1e-9 * abs(relaxed.bound))
        if costs is None:
            self.closable = False
            return
        outcome = self._choose(costs, self._exchange.seconds_left())
        self.bound = max(self.bound, min(outcome.bound, relaxed.bound + gap))
        self.closable = outcome.finished and outcome.bound > relaxed.bound + gap
        self._gap = min(1.6 * gap + 1e-6, (outcome.objective - relaxed.bound) * (1 + 1e-6))

    def guess(self, finish: Floats) -> None:
        """Choose among the routes of the relaxation. It gives routes, and never a bound."""
        candidates = [*self.relaxed.routes, *((order,) for order in range(self._network.size))]
        simple = (tuple(dict.fromkeys(route)) for route in candidates)
        costs = {route: route_cost(self._network, finish, route) for route in simple}
        self._choose({r: float(c) for r, c in costs.items() if c < inf}, GUESS_SECONDS)

    def _choose(self, costs: Mapping[Route, float], seconds: float) -> MipOutcome:
        if len({order for route in costs for order in route}) < self._network.size:
            return MipOutcome(True, inf, inf)
        from planbound.models.pdpsi.strong import (
            route_model,  # Pyomo takes longer to load than many proofs take
        )

        model = route_model(self._network, costs, self.relaxed.groups)

        def keep(value: Value) -> None:
            self.routes = [route for k, route in enumerate(costs) if value(model.driven[k]) > 0.5]

        program, exchange = MixedIntegerProgram(model), self._exchange
        return program.solve(
            seconds, on_solution=keep, should_stop=lambda: not exchange.seconds_left()
        )
