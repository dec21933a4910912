"""What each column means, for the workbook that a planner fills in, and what it measures."""

MEANINGS = {
    "periods": "How many periods are planned.",
    "vehicle_capacity": "What one truck can carry.",
    "trip_cost": "The fixed cost of each trip.",
    "distance_cost": "The cost of each unit of distance.",
    "max_trips": "The most trips in a period. Empty means no limit.",
    "max_trip_distance": "The longest trip, from the depot to the depot. Empty means no limit.",
    "role": "Trucks leave from the depot and unload at the plant. There is one of each.",
    "holding_cost": "The cost of a unit of this supplier's part in stock at the end of a period.",
    "initial_inventory": "Its stock at the plant before period 1. Empty means 0.",
    "safety_stock": "The least stock at the end of every period. Empty means 0.",
    "max_stock": "The most stock then, but for what is left of the initial inventory.",
    "supplier": "The id of the supplier whose part is needed.",
    "period": "When it is needed. A matrix of suppliers by periods may stand in place of the list.",
    "quantity": "How much the plant uses. No row means 0.",
}

# The first column's unit is that of all quantities.
DIMENSIONS = {
    "quantity": "quantity/period",
    "vehicle_capacity": "quantity",
    "initial_inventory": "quantity",
    "safety_stock": "quantity",
    "max_stock": "quantity",
    "max_trip_distance": "distance",
    "trip_cost": "money",
    "distance_cost": "money/distance",
    "holding_cost": "money/quantity/period",
}
