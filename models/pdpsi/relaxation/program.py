"""The linear program over routes, for given release times of the items."""

from itertools import chain, compress
from math import inf

import numpy as np
from scipy import sparse

from planbound.instances.arrays import Floats, Ints
from planbound.instances.pdpsi.network import Network, Route
from planbound.models.boxed import BoxedProgram
from planbound.models.highs import LpSolution
from planbound.models.pdpsi.relaxation.stages import Rules, is_small, least_delays, stages
from planbound.models.separation import ROUNDED, violated_sets

BOX = 0.4  # how far a dual may rise in one solve, where a route to one order costs about 100

Column = tuple[Route, int]  # with its stage


class Program:
    """Rows: deliveries; the fleet; each stage's load; and groups of orders get enough vehicles.

    A group's cut counts the legs that enter it. Every route that serves the group has one, and it
    takes the group's quantity in vehicles, rounded up.
    """

    def __init__(self, network: Network, rules: Rules, release: Floats, money: float) -> None:
        self._network, self._rules, self._money = network, rules, money
        self.stages, self.lp = stages(network, release), BoxedProgram()
        self.stage_of = np.searchsorted([s.release for s in self.stages], release[network.item])
        self.leg_cost = leg_costs(network)
        self.first_stage = 0  # that has routes
        self._shares = self._delivery_rows()
        self._columns: list[Column] = []
        self._groups: list[Route] = []
        self._lasting = 0

    def add_first_rows(self, prices: Floats, counts_vehicles: bool) -> None:
        """`prices` is a guess at the duals of the orders and the fleet."""
        network = self._network
        # With the triangle inequality a second delivery never pays, and the duals stay positive.
        limits = [(1.0, inf if network.geometric else 1.0)] * len(self._shares)
        limits += [
            (network.fewest_vehicles, network.most_vehicles) if counts_vehicles else (-inf, inf)
        ]
        limits += [(-inf, inf if stage.loaded else 0) for stage in self.stages]
        duals = np.concatenate(
            [(self._shares > 0) @ prices[:-1], prices[-1:], np.zeros(len(self.stages))]
        )
        box = BOX * (3 if is_small(network) else 1)
        self.lp.add_rows(
            limits, sparse.csr_array((len(limits), 0)), duals.clip(min=0) / self._money, box
        )

    def price_first_stage(self, prices: Floats) -> None:
        """Let each order of the first stage be delivered at its price, in the place of routes.

        That is a relaxation if no route of the stage costs less than its orders' prices.
        """
        orders = np.flatnonzero(self.stage_of == 0)
        entries = np.pad(self._shares[:, orders], ((0, 1 + len(self.stages)), (0, 0)))
        self.lp.add_columns(prices[orders] / self._money, sparse.csc_array(entries))
        self._columns = [((order,), 0) for order in orders.tolist()]
        self._lasting, self.first_stage = len(orders), 1

    def prices(self, duals: Floats) -> Floats:
        """Of each order, and then of a vehicle."""
        rows = len(self._shares)
        return np.append(duals[:rows] @ self._shares, duals[rows]) * self._money

    def reduced_legs(self, duals: Floats) -> list[Floats]:
        """For each stage, with the dual of the order at the head of the leg."""
        loads, cuts = np.split(duals[len(self._shares) + 1 :] * self._money, [len(self.stages)])
        inside = self._members(self._groups)
        legs = self.leg_cost - (1 - inside).T @ (inside * cuts[:, None]) - self.prices(duals)
        shares = np.append(self._network.quantity / self._rules.capacity, -1)
        return [legs - dual * shares for dual in loads]

    def add_routes(self, routes: list[Route]) -> None:
        self.add_columns([(route, int(self.stage_of[list(route)].max())) for route in routes])

    def add_columns(self, columns: list[Column]) -> None:
        network, columns = self._network, list(dict.fromkeys(columns))
        routes, own = [route for route, _ in columns], np.array([stage for _, stage in columns])
        tails, heads, starts = self._legs(routes)
        costs = np.add.reduceat(self.leg_cost[tails, heads], starts)
        sizes, delays = np.diff([*starts, len(heads)]), np.zeros(len(routes))
        for number, stage in enumerate(self.stages):
            least_delays(
                self._rules, stage, heads[heads != network.plant], (sizes - 1).cumsum(), delays
            )
            costs += np.where(own == number, delays, 0)
        calls = np.zeros((network.size + 1, len(routes)))
        np.add.at(calls, (heads, np.repeat(np.arange(len(routes)), sizes)), 1)
        overload = network.quantity @ calls[:-1] / self._rules.capacity - 1
        loaded = np.array([stage.loaded for stage in self.stages])[own]
        fits = (costs < inf) & (own >= self.first_stage) & ~(loaded & (overload > 1e-9))
        if fits.any():
            kept = self.lp.drop_dear_columns(2 * network.size + 200, self._lasting)
            loads = (np.arange(len(self.stages))[:, None] == own) * overload
            rows = self._shares @ calls[:-1], calls[-1], loads, self._entries(self._groups, routes)
            self.lp.add_columns(
                costs[fits] / self._money, sparse.csc_array(np.vstack(rows)[:, fits])
            )
            self._columns = [*compress(self._columns, kept), *compress(columns, fits)]

    def add_cuts(self, solution: LpSolution) -> bool:
        network, used = self._network, solution.values > 1e-7
        routes = [route for route, _ in compress(self._columns, used)]
        tails, heads, _ = self._legs(routes)
        legs, sizes = np.zeros_like(self.leg_cost), [len(route) + 1 for route in routes]
        np.add.at(legs, (tails, heads), np.repeat(solution.values[used], sizes))
        none = np.zeros(network.size)
        found = violated_sets(ROUNDED, legs, network.quantity, none, self._rules.capacity)
        groups = [group for _, group in found if group not in self._groups]
        self.add_groups(groups)
        return bool(groups)

    def add_groups(self, groups: list[Route]) -> None:
        if groups:
            entries = sparse.csr_array(self._entries(groups, [route for route, _ in self._columns]))
            self.lp.add_rows(
                [(self._vehicles(group), inf) for group in groups], entries, 0, 20 * BOX
            )
            self._groups += groups

    def binding_groups(self, duals: Floats) -> dict[Route, int]:
        cuts = duals[len(self._shares) + 1 + len(self.stages) :]
        return {group: self._vehicles(group) for group in compress(self._groups, cuts > 0)}

    def best_routes(self) -> list[Route]:
        """Those of least reduced cost. The program cannot be solved after this."""
        kept = self.lp.drop_dear_columns(2 * self._network.size)
        return [route for route, _ in compress(self._columns, kept)]

    def _delivery_rows(self) -> Floats:
        """Each order's share in each row of deliveries.

        In a large instance a customer's orders of one stage share a row, by quantity. A sum of
        rows is valid too, and without it their duals take hundreds of rounds to settle.
        """
        network = self._network
        if is_small(network):
            return np.eye(network.size)
        _, row = np.unique(network.customer * len(self.stages) + self.stage_of, return_inverse=True)
        weights = np.eye(row.max() + 1)[:, row] * (network.quantity + 1e-3 * self._rules.capacity)
        return weights / weights.sum(axis=1, keepdims=True)

    def _vehicles(self, group: Route) -> int:
        return self._network.vehicles_for(self._network.quantity[list(group)].sum())

    def _entries(self, groups: list[Route], routes: list[Route]) -> Floats:
        if not (groups and routes):
            return np.zeros((len(groups), len(routes)))
        inside, (tails, heads, starts) = self._members(groups), self._legs(routes)
        return np.add.reduceat(inside[:, heads] * (1 - inside[:, tails]), starts, axis=1)

    def _members(self, groups: list[Route]) -> Floats:
        inside = np.zeros((len(groups), self._network.size + 1))
        for number, group in enumerate(groups):
            inside[number, list(group)] = 1
        return inside

    def _legs(self, routes: list[Route]) -> tuple[Ints, Ints, Ints]:
        """The tails and heads of all legs, and where each route's begin."""
        heads = np.array(
            list(chain(*((*route, self._network.plant) for route in routes))), np.int64
        )
        return np.roll(heads, 1), heads, np.cumsum([0, *(len(route) + 1 for route in routes)])[:-1]


def leg_costs(network: Network) -> Floats:
    """The legs from the plant carry the cost of the vehicle."""
    cost = network.rates.travel_cost * network.travel
    cost[-1] += network.rates.vehicle_cost
    return cost
