"""Tiny instances written in other ways: in other units, in another order, or with big numbers."""

import copy
import random
from math import inf

import concrete_oracle
import discount_oracle
import irp_oracle
import multibatch_oracle
import pdpsi_oracle

TABLES = {
    "irp": irp_oracle.tiny_tables,
    "pdpsi": pdpsi_oracle.tiny_tables,
    "multibatch": multibatch_oracle.tiny_tables,
    "discount": discount_oracle.random_tables,
    "concrete": concrete_oracle.random_tables,
}
OPTIMUM = {
    "irp": irp_oracle.brute_force,
    "pdpsi": pdpsi_oracle.brute_force,
    "multibatch": lambda tables: multibatch_oracle.brute_force(tables)[0],
    "discount": lambda tables: discount_oracle.brute_force(tables)[0],
    "concrete": lambda tables: concrete_oracle.Day(tables).optimum(),
}
FRONT = {
    "multibatch": lambda tables: multibatch_oracle.brute_force(tables)[1],
    "discount": lambda tables: discount_oracle.brute_force(tables)[1],
}

# By problem and dimension: the columns that grow with its numbers, and those that shrink.
LENGTHS = "x y distance"
DIMENSIONS = {
    "irp": {
        "money": ("trip_cost distance_cost holding_cost", ""),
        "quantity": (
            "vehicle_capacity initial_inventory quantity safety_stock max_stock",
            "holding_cost",
        ),
        "distance": (f"{LENGTHS} max_trip_distance", "distance_cost"),
    },
    "pdpsi": {
        "money": ("production_cost travel_cost delay_cost vehicle_cost", ""),
        "quantity": (
            "vehicle_capacity capacity quantity",
            "loading_time unloading_time unit_time delay_cost",
        ),
        "time": (
            "loading_time unloading_time unit_time initial_setup time soft_deadline hard_deadline "
            "earliest latest service_time return_by max_route_time",
            "speed production_cost travel_cost delay_cost",
        ),
        "distance": (f"{LENGTHS} speed", ""),
    },
    "multibatch": {
        "money": ("time_weight fuel_weight", ""),
        "quantity": ("capacity size", ""),
        "time": ("processing_time due", "vehicles.speed time_weight"),
        "distance": (f"{LENGTHS} vehicles.speed", "fuel_per_distance"),
        "fuel": ("fuel_per_distance", "fuel_weight"),
    },
    "discount": {
        "money": ("time_weight cost_weight", ""),
        "quantity": (
            "vehicle_capacity quantity capacity min_quantity",
            "unit_cost production_lead_time",
        ),
        "time": ("lead_time production_lead_time", "time_weight"),
        "transport": ("unit_cost vehicle_cost minimum_charge", "cost_weight"),
    },
    "concrete": {
        "money": ("distance_cost idle_cost outsourcing_cost hire_cost overtime_cost", ""),
        "quantity": ("truck_capacity quantity loading_rate unloading_rate", "outsourcing_cost"),
        "time": (
            "day_start day_end fixed_loading_time earliest latest setting_time early_arrival "
            "max_pause wash_time shift_start",
            "speed loading_rate unloading_rate idle_cost overtime_cost",
        ),
        "distance": (f"{LENGTHS} speed", "distance_cost"),
    },
}

# The columns in which a big number says "never" or "no limit", and the largest that each takes.
BIG = {
    "irp": "distance holding_cost trip_cost vehicle_capacity initial_inventory max_stock "
    "max_trip_distance",
    "pdpsi": "distance time initial_setup vehicle_capacity soft_deadline hard_deadline delay_cost "
    "vehicle_cost unloading_time capacity latest return_by max_route_time",
    "multibatch": "distance capacity fuel_per_distance speed processing_time due",
    "discount": "capacity lead_time unit_cost vehicle_cost minimum_charge",
    "concrete": "distance hire_cost outsourcing_cost overtime_cost idle_cost setting_time "
    "fixed_loading_time latest day_end max_pause",
}
LARGEST = {"concrete": dict.fromkeys(("latest", "day_end", "max_pause"), 10_080)}


def cells(tables, columns):
    """The row and column of every value in these columns."""
    return [
        (row, column)
        for table, rows in tables.items()
        for row in ([rows] if table == "settings" else rows if isinstance(rows, list) else [])
        for column in row
        if {column, f"{table}.{column}"} & {*columns.split()} and row[column] is not None
    ]


def rescaled(tables, dimension, factor):
    """Every plan costs the same as before, or in other money that many times as much."""
    tables = copy.deepcopy(tables)
    growing, shrinking = DIMENSIONS[tables["problem"]][dimension]
    for row, column in cells(tables, growing):
        row[column] *= factor
    for row, column in cells(tables, shrinking):
        row[column] /= factor
    return tables


def reordered(tables, seed):
    rng = random.Random(seed)
    return {
        name: rng.sample(rows, len(rows)) if isinstance(rows, list) else rows
        for name, rows in tables.items()
    }


# What rounding can leave a hair too tight: limits that it lowers, and needs that it raises.
HAIRS = {
    "irp": ("vehicle_capacity initial_inventory max_stock max_trip_distance", "quantity"),
    "pdpsi": ("vehicle_capacity hard_deadline capacity latest return_by max_route_time", ""),
    "multibatch": ("capacity", ""),
    "discount": ("capacity", "min_quantity"),
    "concrete": ("setting_time", ""),
}


def tightened(tables, seed, excess):
    """One kind of limit is off by what the checker lets pass, so the same plans are valid."""
    tables, rng = copy.deepcopy(tables), random.Random(seed)
    limits, needs = HAIRS[tables["problem"]]
    column = rng.choice(f"{limits} {needs}".split())
    if column == "quantity":  # a shortage counts over all periods
        excess /= tables["settings"]["periods"]
    for row, _ in cells(tables, column):
        if row[column]:
            row[column] += excess if column in needs else -excess
    return tables


def planted(tables, seed, count, value):
    """With this value in some cells of one column."""
    tables, rng = copy.deepcopy(tables), random.Random(seed)
    columns = [column for column in BIG[tables["problem"]].split() if cells(tables, column)]
    places = cells(tables, column := rng.choice(columns))
    for row, _ in rng.sample(places, min(count, len(places))):
        row[column] = min(value, LARGEST.get(tables["problem"], {}).get(column, inf))
    return tables
