"""Your own heuristic: checked, bounded, used as a warm start, and put in a table with ours."""

import planbound as pb


def just_in_time(instance):
    """Fetch each demand in its own period, on trips to that supplier alone."""
    capacity, stops = instance.settings.vehicle_capacity, []
    for row in instance.demand:
        left = row.quantity
        while left > 0:
            load, left = min(left, capacity), left - capacity
            trip = len(stops) + 1
            stops.append(
                {"period": row.period, "trip": trip, "supplier": row.supplier, "quantity": load}
            )
    return {"stops": stops}


instance = pb.generate("irp", "S12T5", seed=1)

print(pb.solve(instance, heuristic=just_in_time, time_limit=2))  # your plan, with our bound
print(pb.solve(instance, start=just_in_time, gap=0.02))  # our plan, starting from yours
print(pb.bench([instance], methods=[just_in_time, "hga1", "search"], seeds=2, time_limit=1))
