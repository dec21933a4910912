"""A master that is relaxed until it can be priced with hundreds of orders.

    min   Σ_r c_r x_r
    s.t.  Σ_o w_go Σ_r a_or x_r  = 1       each customer's orders g of one stage      dual π_g
          Σ_r x_r  in the fleet                                                       dual μ
          Σ_r (q_r / Q - 1) x_r  ≤ 0       the routes of each late type               dual λ
          Σ_r x_r  ≤ their number          those of each kind of vehicle              dual nu

Pricing under both load and time is too slow here, so early routes follow only the load, and late
ones only the clock. The rows g are sums of the true ones, with weights w by quantity; apart, their
duals take hundreds of rounds to settle. A solution has at most its cost over that of the cheapest
route in routes, which gives the bound of Farley (1990).
"""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planbound.bounds.column_generation import Pricing
from planbound.bounds.master import FREE, StabilisedMaster
from planbound.bounds.neighbourhoods import Neighbourhoods
from planbound.bounds.routing.columns import Stops, as_stops, stacked
from planbound.bounds.routing.pricing import EXACT, NARROW, QUICK, Pricer, Subproblem
from planbound.bounds.routing.problem import RoutingProblem
from planbound.bounds.routing.subset_rows import as_penalties
from planbound.bounds.tolerances import NEGATIVE
from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.network import Network
from planbound.models.highs import LpSolution

BOX = 0.4  # how far a dual may rise in one solve, where a route to one order costs about 100
FAR_REACH = 8.0  # of the duals of other rows, beside those of deliveries
ROUTES_PER_STAGE = 30
STAGES = QUICK, NARROW, EXACT


def cheapest_route(problem: RoutingProblem) -> float:
    return float(problem.cost[-1].min() + problem.cost[:, -1].min())


class Tariff(NamedTuple):
    """With its vehicle's rent, no route costs less than the prices of its orders."""

    prices: Floats
    rents: Floats


class AggregatedMaster:
    stages = len(STAGES)  # of pricing, not of production

    def __init__(
        self,
        network: Network,
        problem: RoutingProblem,
        pricer: Pricer,
        near: Neighbourhoods,
        stage_of: Ints,
    ) -> None:
        self._network, self.problem, self._pricer, self._near = network, problem, pricer, near
        self.stage_of = np.append(stage_of, 0)
        self._weights = self._delivery_rows()
        self._limited = np.flatnonzero(problem.vehicles < network.size)
        self.master, self._columns = StabilisedMaster(), as_stops([], network.size)
        self._first_type, self._lasting, self._kinds = 0, 0, len(problem.vehicles)
        self.proved_prices: Floats | None = None  # of each order, and then of a vehicle
        self.tariff: Tariff | None = None  # if every type is early, and routes are not counted
        self._proved, self._least, self.rounds = -inf, 0.0, 0

    def add_rows(self, prices: Floats, counts_vehicles: bool) -> None:
        """`prices` is a guess at those of the orders and of a vehicle."""
        # With the triangle inequality a second delivery never pays, and the duals stay positive.
        limits = [(1.0, inf if self._network.geometric else 1.0)] * len(self._weights)
        limits.append(self.problem.fleet if counts_vehicles else FREE)
        limits += [(-inf, 0) if kind.resources.is_clocked else FREE for kind in self.problem.types]
        limits += [(-inf, count) for count in self.problem.vehicles[self._limited].tolist()]
        duals = np.zeros(len(limits))
        duals[: len(self._weights) + 1] = *((self._weights > 0) @ prices[:-1]), prices[-1]
        self.master.add_rows(
            limits, sparse.csr_array((len(limits), 0)), duals / self.problem.unit, BOX
        )

    def price_first_stage(self, prices: Floats) -> None:
        """Let each order of the first stage be delivered at its price, in the place of routes.

        That is a relaxation if no route of the stage costs less than its orders' prices.
        """
        orders = np.flatnonzero(self.stage_of[:-1] == 0)
        entries = np.pad(
            self._weights[:, orders],
            ((0, 1 + len(self.problem.types) + len(self._limited)), (0, 0)),
        )
        self.master.add_columns(prices[orders] / self.problem.unit, sparse.csc_array(entries))
        self._columns = as_stops(orders[:, None].tolist(), self._network.size)
        self._first_type, self._lasting = self._kinds, len(orders)

    def cost_of(self, objective: float) -> float:
        return objective * self.problem.unit

    def price(self, duals: Floats, stage: int) -> Pricing:
        """Under the triangle inequality, a route gains by leaving out an order whose delay costs
        more than its price. A stage's dual on loads only adds to that gain."""
        problem, rows, self.rounds = self.problem, len(self._weights), self.rounds + (not stage)
        value, duals = self.cost_of(self.master.dual_value(duals)), duals * problem.unit
        prices = np.append(duals[:rows] @ self._weights, duals[rows])
        on_vehicles, no_cuts = (
            np.zeros(self._kinds),
            as_penalties([], np.zeros(0), problem.size + 1),
        )
        on_vehicles[self._limited] = duals[rows + 1 + len(problem.types) :]
        parts, least, is_exact = dict[int, Stops](), 0.0, STAGES[stage] == EXACT
        for number in reversed(range(self._first_type, len(problem.types))):
            if stage and parts and self._bound(value, least) < 0.99 * value:
                is_exact = False
                break
            kind, on_loads = problem.types[number], duals[rows + 1 + number]
            worth = prices + on_loads * problem.demand / kind.resources.capacity
            worth[-1] += on_vehicles[kind.vehicle] - on_loads
            most_delay = prices if self._network.geometric and kind.resources.is_clocked else None
            cost = problem.arc_costs(kind) - (worth[:, None] + worth) / 2
            subproblem = Subproblem(kind, cost, self._near, no_cuts, most_delay)
            found = self._pricer.price(
                subproblem, STAGES[stage], -NEGATIVE * problem.unit, ROUTES_PER_STAGE
            )
            if len(found.stops):
                parts[number] = found.stops
            least, is_exact = min(least, found.least), is_exact and found.is_complete
        bound, self._least = self._bound(value, least), least
        if is_exact and bound > self._proved:
            self._proved, self.proved_prices = bound, prices
            if bound > 0:  # scaled as in Farley's bound, they leave no reduced cost negative
                self.tariff = Tariff(bound / value * prices[:-1], -bound / value * on_vehicles)
        return Pricing(parts or None, bound, is_exact)

    def reach(self) -> Floats:
        rows = np.arange(len(self.master.centres))
        return np.where(rows < len(self._weights), 1.0, FAR_REACH)

    def estimate(self, duals: Floats) -> float:
        return self.cost_of(self.master.dual_value(duals)) + self.problem.fleet[0] * self._least

    def tighten_robustly(self, solution: LpSolution) -> int:
        """It has no cuts."""
        return 0

    def add_known_routes(self, stops: Stops) -> None:
        """Each with every vehicle of the first stage that can carry it."""
        own = self.stage_of[stops].max(axis=1)
        self.add_columns(
            {
                number: stops[own == number // self._kinds]
                for number in range(len(self.problem.types))
            }
        )

    def add_columns(self, by_type: dict[int, Stops]) -> None:
        problem, parts = self.problem, [np.unique(stops, axis=0) for stops in by_type.values()]
        stops, own = stacked(parts, problem.size), np.repeat([*by_type], [*map(len, parts)])
        routes = np.arange(len(stops))
        costs = problem.costs_by_type(stops, exactly=False)[own, routes]
        calls = np.zeros((problem.size + 1, len(stops)))
        np.add.at(calls, (stops, routes[:, None]), 1)
        capacity = np.array([kind.resources.capacity for kind in problem.types])[own]
        loads = (np.arange(len(problem.types))[:, None] == own) * (
            problem.demand @ calls / capacity - 1
        )
        vehicles = self._limited[:, None] == own % self._kinds
        entries = np.vstack([self._weights @ calls[:-1], np.ones(len(stops)), loads, vehicles])
        fits = (costs < inf) & (own >= self._first_type)
        stays = self.master.drop_dear_columns(2 * problem.size + 200, self._lasting)
        self.master.add_columns(costs[fits] / problem.unit, sparse.csc_array(entries[:, fits]))
        self._columns = stacked([self._columns[stays], stops[fits]], problem.size)

    def best_columns(self) -> Stops:
        """Those of least reduced cost. The master cannot be solved after this."""
        return self._columns[self.master.drop_dear_columns(2 * self.problem.size)]

    def _bound(self, value: float, least: float) -> float:
        if cheapest := cheapest_route(self.problem):
            return value / (1 - least / cheapest)
        return value + self.problem.fleet[1] * least

    def _delivery_rows(self) -> Floats:
        """Each order's weight in each row."""
        network, stages = self._network, self.stage_of.max() + 1
        _, row = np.unique(network.customer * stages + self.stage_of[:-1], return_inverse=True)
        weights = np.eye(row.max() + 1)[:, row] * (network.quantity + 1e-3 * network.capacity)
        return weights / weights.sum(axis=1, keepdims=True)
