"""What each column means, for the workbook that a planner fills in, and what it measures."""

MEANINGS = {
    "vehicle_capacity": "What one vehicle can carry.",
    "speed": "Distance for each unit of time.",
    "loading_time": "Time to load one unit at the plant.",
    "soft_deadline": "Later arrivals pay delay_cost. Empty means none.",
    "hard_deadline": "No arrival may be later. Empty means none.",
    "production_cost": "The cost of each unit of time until the last item is finished.",
    "travel_cost": "The cost of each unit of travel time.",
    "delay_cost": "The cost for each unit delivered and each unit of time that it is late.",
    "vehicle_cost": "The fixed cost of each route.",
    "max_vehicles": "The most routes. Empty means no limit.",
    "role": "The one plant, where all routes start and end.",
    "unit_time": "Time to make one unit.",
    "initial_setup": "Setup time if this item is made first.",
    "setups.from": "The item made before. A matrix may stand in place of the list.",
    "setups.to": "The item made next.",
    "time": "Setup time between the two, in this direction.",
    "unloading_time": "Time to unload one unit here.",
    "customer": "Its id. A matrix of customers by items may stand in place of the list.",
    "item": "The id of the item.",
    "quantity": "How much is ordered. It comes on one vehicle.",
}

# The first column's unit is that of all quantities.
DIMENSIONS = {
    "quantity": "quantity",
    "vehicle_capacity": "quantity",
    "speed": "distance/time",
    "loading_time": "time/quantity",
    "soft_deadline": "time",
    "hard_deadline": "time",
    "production_cost": "money/time",
    "travel_cost": "money/time",
    "delay_cost": "money/quantity/time",
    "vehicle_cost": "money",
    "unit_time": "time/quantity",
    "initial_setup": "time",
    "time": "time",
    "unloading_time": "time/quantity",
}
