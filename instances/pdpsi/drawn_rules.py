"""Windows, service, limits on routes and a mixed fleet, for any drawn instance."""

from math import ceil

import numpy as np

from planbound.instances.pdpsi.data import Instance

WITH_WINDOW = 0.5  # of the customers
SERVICE_TIMES = (0, 1, 2)


def with_rules(instance: Instance, seed: int) -> Instance:
    """Windows open at any time, and close between the two deadlines, so that any item can be last.

    Large vehicles are cheaper for each unit, but enough only for a third of the orders.
    """
    rng, tables, settings = np.random.default_rng([seed, 2]), instance.to_dict(), instance.settings
    soft, hard = settings.soft_deadline or 0, settings.hard_deadline or 0
    for customer in tables["customers"]:
        customer["service_time"] = int(rng.choice(SERVICE_TIMES))
        if rng.random() < WITH_WINDOW:
            customer["earliest"] = round(rng.uniform(0, soft))
            customer["latest"] = round(rng.uniform((soft + hard) / 2, hard))
    farthest = float(instance.distance[-1].max()) / settings.speed
    tables["settings"] |= {
        "return_by": ceil(hard + farthest / 2),
        "max_route_time": ceil(3 * farthest),
    }
    capacity = tables["settings"].pop("vehicle_capacity")
    count = ceil(sum(order.quantity for order in instance.orders) / capacity / 3)
    tables["vehicles"] = [
        {"id": "truck", "capacity": capacity, "count": count},
        {
            "id": "van",
            "capacity": 0.6 * capacity,
            "vehicle_cost": 0.8 * settings.vehicle_cost,
            "travel_cost": 0.8,
        },
    ]
    return Instance.from_dict(tables)
