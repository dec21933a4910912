"""What each column means, for the workbook that a planner fills in, and what it measures."""

MEANINGS = {
    "time_weight": "The weight of the sum of delivery times.",
    "fuel_weight": "The weight of fuel.",
    "lateness_weight": "Each unit of time past an order's due counts so many more. Empty means 1.",
    "role": "The one factory, where all batches start and end.",
    "suppliers.speed": "An order takes its processing_time divided by this.",
    "capacity": "The total size that one batch can hold.",
    "vehicles.speed": "Distance for each unit of time.",
    "fuel_per_distance": "Fuel for each unit of distance.",
    "size": "The room that it takes in a vehicle.",
    "processing_time": "Time to make it at a speed of 1.",
    "due": "When it should be at the factory. Empty means no due time.",
    "order": "The id of an order. One with no row may go to any supplier.",
    "supplier": "The id of a supplier that may make it.",
}

# The first column's unit is that of all quantities.
DIMENSIONS = {
    "size": "quantity",
    "capacity": "quantity",
    "time_weight": "money/time",
    "fuel_weight": "money/fuel",
    "vehicles.speed": "distance/time",
    "fuel_per_distance": "fuel/distance",
    "processing_time": "time",
    "due": "time",
}
