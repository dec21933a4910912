"""Tables as lists of rows, saved as people save them."""

import csv
import io

import openpyxl
from support import ROOT

import planbound as pb

WEEK = {
    "settings": [
        ["name", "value"],
        ["periods", 2],
        ["vehicle_capacity", 1250.5],
        ["trip_cost", 3],
        ["distance_cost", 1],
    ],
    "sites": [["id", "role", "x", "y"], ["Dépôt", "depot", 0, 0], ["NA", "plant", 1, 2]],
    "suppliers": [["id", "x", "y", "holding_cost"], ["007", 3, -4.5, 1.125], ["Müller", 2, 2, 0.5]],
    "demand": [
        ["supplier", "period", "quantity"],
        ["007", 1, 2.5],
        ["007", 2, 1],
        ["Müller", 2, 4],
    ],
    "distances": [["from", "to", "distance"], ["007", "NA", 9], ["NA", "007", 8]],
}


DAY = {
    "settings": [
        ["name", "value"],
        ["truck_capacity", 8],
        ["speed", 0.6],
        ["day_start", "6:30"],
        ["day_end", "16:00"],
        ["distance_cost", 1.85],
        ["idle_cost", 0.9],
        ["outsourcing_cost", 95],
        ["hire_cost", 1200],
        ["overtime_cost", 1.5],
    ],
    "plants": [
        ["id", "lat", "lon", "loading_rate", "fixed_loading_time", "trucks"],
        ["North", 48.2, 11.56, 2, 3, 4],
    ],
    "orders": [
        ["id", "lat", "lon", "quantity", "unloading_rate", "earliest", "latest", "setting_time"],
        ["slab", 48.125, 11.575, 24, 0.75, "7:30", "9:00", 120],
        ["wall", 48.18, 11.46, 15.5, 0.5, "8:00", "10:30", 90],
        ["path", 48.1, 11.7, 6, 0.5, "13:15", "14:00", 120],
    ],
}
PARTS = WEEK | {
    "settings": [
        ["name", "value"],
        ["periods", 3],
        ["vehicle_capacity", 12000],
        *WEEK["settings"][3:],
    ],
    "suppliers": [["id", "x", "y", "holding_cost"], ["A", 3, 4, 2], ["B", 2, 2, 1]],
    "demand": [
        ["supplier", "period", "quantity"],
        *(["A", period, quantity] for period, quantity in ((1, 1200), (2, 800), (3, 2500))),
        *(["B", period, quantity] for period, quantity in ((1, 600), (2, 1750), (3, 1750))),
    ],
    "distances": [["from", "to", "distance"]],
}
BAKERY = {
    "settings": [
        ["name", "value"],
        ["vehicle_capacity", 2000],
        ["speed", 0.8],
        ["loading_time", 0],
        ["soft_deadline", 420],
        ["hard_deadline", 480],
        ["production_cost", 2],
        ["travel_cost", 1],
        ["delay_cost", 0],
        ["vehicle_cost", 90],
    ],
    "sites": [["id", "role", "x", "y"], ["Bakery", "plant", 0, 0]],
    "items": [["id", "unit_time", "initial_setup"], ["bread", 0.06, 90]],
    "customers": [["id", "x", "y", "unloading_time"], ["Pier", 12, 18, 0], ["Mall", -5, 22, 0]],
    "orders": [["customer", "item", "quantity"], ["Pier", "bread", 400], ["Mall", "bread", 300]],
}
ORDERS = {
    "settings": [["name", "value"], ["time_weight", 0.7], ["fuel_weight", 0.3]],
    "sites": [["id", "role", "x", "y"], ["Works", "factory", 0, 0]],
    "suppliers": [["id", "x", "y", "speed"], ["North", 3, 14, 1], ["East", 11, 4, 1.2]],
    "vehicles": [["id", "capacity", "speed", "fuel_per_distance"], ["Van", 1200, 1, 0.11]],
    "orders": [["id", "size", "processing_time"], ["a", 450, 90], ["b", 1100, 45], ["c", 300, 120]],
}
TILES = {
    "settings": [
        ["name", "value"],
        ["vehicle_capacity", 1000],
        ["vehicle_cost", 80],
        ["time_weight", 5],
        ["cost_weight", 1],
    ],
    "demand": [
        ["product", "period", "customer", "quantity", "production_lead_time"],
        ["tiles", 1, "Aachen", 400, 0.01],
        ["tiles", 2, "Aachen", 1200, 0.01],
    ],
    "production_capacity": [["manufacturer", "capacity"], ["Ghent", 2600]],
    "distribution_capacity": [["distributor", "capacity"], ["Hub", 2400]],
    "lanes": [
        ["from", "to", "carrier", "capacity", "lead_time"],
        ["Ghent", "Hub", "own", 2500, 2],
        ["Hub", "Aachen", "own", 2500, 1],
    ],
    "rates": [
        ["product", "period", "from", "to", "carrier", "min_quantity", "unit_cost"],
        [None, None, "Ghent", "Hub", "own", 0, 1.5],
        [None, 2, "Ghent", "Hub", "own", 1000, 1.25],
        [None, None, "Hub", "Aachen", "own", 0, 0.9],
    ],
}
BOOKS = {"irp": PARTS, "concrete": DAY, "pdpsi": BAKERY, "multibatch": ORDERS, "discount": TILES}
VRP = """NAME : square
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 0 10
3 10 10
4 10 0
DEMAND_SECTION
1 0
2 5
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
SPLIT = "3 3\n2 2 2\n0 0\n10 0\n10 1\n10 -1\n"


def retyped(problem, changes):
    """By "table.column" or "settings.name", with any unit after it: the values to type there."""
    tables = {name: [[*row] for row in rows] for name, rows in BOOKS[problem].items()}
    for key, values in changes.items():
        table, _, header = key.partition(".")
        column, rows = header.partition(" ")[0], tables.get(table)
        if not header:
            tables[table] = values
        elif table == "settings":
            next(row for row in rows if row[0] == column)[:] = [header, values]
        else:
            place = rows[0].index(column)
            for row, value in zip(rows, [header, *(values or ())], strict=False):
                row[place] = value
    return tables


def twin(problem, changes=None):
    return clean(retyped(problem, changes or {}), problem)


def said(instance):
    return "\n".join([*instance.reading.remarks, *instance.reading.warnings])


def example(problem):
    return pb.read(ROOT / "examples" / f"{problem}.json")


def as_folder(path, tables, delimiter=",", encoding="utf-8", mark="."):
    (folder := path / "week").mkdir(exist_ok=True, parents=True)
    for name, rows in tables.items():
        text = io.StringIO()
        typed = [[str(c).replace(".", mark) if type(c) is float else c for c in r] for r in rows]
        csv.writer(text, delimiter=delimiter).writerows(typed)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def as_workbook(path, tables, edit=None):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(path / "week.xlsx")
    return path / "week.xlsx"


def clean(tables=WEEK, problem="irp"):
    named = {
        t: [dict(zip(rows[0], r, strict=True)) for r in rows[1:]] for t, rows in tables.items()
    }
    return pb.read(
        {"format": 1, "problem": problem, **named, "settings": dict(tables["settings"][1:])}
    )
