"""What the routes that a replan keeps still cost, which depends only on when items are finished."""

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from planbound.instances.arrays import Flags, Floats, Ints
from planbound.instances.pdpsi.data import Instance
from planbound.instances.scale import Scale


class KeptRoutes(NamedTuple):
    """A route is *ready* when its last item is finished. No cost falls if that is later."""

    fixed_cost: float
    carries: Flags  # by route and item
    ready_by: Floats  # by route: any later, it breaks a rule
    route: Ints  # by stop that can be late
    late_from: Floats  # likewise: the time of being ready from which it pays
    rate: Floats

    @property
    def is_timed(self) -> bool:
        return bool(len(self.rate) or (self.ready_by < inf).any())

    def ready(self, finish: Floats) -> Floats:
        return (self.carries * finish).max(axis=1, initial=0)

    def cost(self, finish: Floats) -> float:
        """Infinite if a route is ready too late."""
        ready = self.ready(finish)
        delay = self.rate @ np.maximum(ready[self.route] - self.late_from, 0)
        return inf if (ready > self.ready_by).any() else float(self.fixed_cost + delay)

    def converted(self, scale: Scale, time: float, steepest: float) -> "KeptRoutes":
        return self._replace(
            fixed_cost=self.fixed_cost / scale.money,
            ready_by=scale.limit(self.ready_by, time),
            late_from=scale.converted(self.late_from, time),
            rate=scale.cap(scale.converted(self.rate, scale.money / time), steepest),
        )


def kept_routes(
    instance: Instance, items: Mapping[str, int], limit: Callable[[str, float | None], float]
) -> KeptRoutes:
    """In the user's units. `limit` gives a named limit with its tolerance.

    An arrival is the later of two times: so long `after` the route is ready, and that which
    waiting for a window has `forced`.
    """
    settings, routes = instance.settings, instance.kept.routes if instance.kept else ()
    number = {customer.id: k for k, customer in enumerate(instance.customers)}
    quantity = {(order.customer, order.item): order.quantity for order in instance.orders}
    soft = inf if settings.soft_deadline is None else settings.soft_deadline
    kinds = {kind.id: kind for kind in instance.vehicle_types}
    carries, ready_by = np.zeros((len(routes), len(items)), np.bool_), np.zeros(len(routes))
    fixed, paying = 0.0, []
    for route, stops in enumerate(routes):
        places = [-1, *(number[stop.customer] for stop in stops), -1]
        legs = (instance.distance[places[:-1], places[1:]] / settings.speed).tolist()
        amounts, kind = [quantity[s.customer, s.item] for s in stops], kinds[stops[0].vehicle]
        carries[route, [items[stop.item] for stop in stops]] = True
        fixed += kind.vehicle_cost + kind.travel_cost * sum(legs)
        after, forced, spare = settings.loading_time * sum(amounts), 0.0, []
        for k, amount in enumerate(amounts):
            customer, rate = instance.customers[places[k + 1]], settings.delay_cost * amount
            after, forced = after + legs[k], max(forced + legs[k], customer.earliest)
            spare += [limit("latest", customer.latest) - after]
            spare += [limit("hard_deadline", settings.hard_deadline) - after]
            if rate and soft < inf:
                fixed += rate * max(forced - soft, 0)
                paying.append((route, max(forced, soft) - after, rate))
            spent = customer.unloading_time * amount
            spent += customer.service_time * (places[k + 2] != places[k + 1])
            after, forced = after + spent, forced + spent
        ready_by[route] = min(*spare, limit("return_by", settings.return_by) - after - legs[-1])
    of_route, late_from, rates = np.array(paying).reshape(-1, 3).T.copy()
    return KeptRoutes(fixed, carries, ready_by, of_route.astype(np.int64), late_from, rates)
