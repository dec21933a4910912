"""What a day of ready-mixed concrete asks of its dispatcher, drivers and plants."""

from planbound.instances.concrete import Instance
from planbound.instances.interface import Rows
from planbound.report.handouts import Handout, Tables, by, count, only, quantity

THINGS = {"truck": "{truck}", "order": "{order}", "plant": "{plant}"}
DECISIONS = "jobs"


def actions(instance: Instance, tables: Tables) -> dict[str, Rows]:
    bought, trucks = [row for row in tables["jobs"] if not row["plant"]], tables["trucks"]
    hired = {row["truck"] for row in tables["jobs"] if not row["home"]}
    return {
        "Jobs to outsource": only(bought, "order", "job", "volume", "pours_at"),
        "Trucks to hire": only(
            (t for t in trucks if t["truck"] in hired), "truck", "start", "end", "jobs"
        ),
    }


def handouts(instance: Instance, tables: Tables) -> list[Handout]:
    volume = {(row["order"], row["job"]): row["volume"] for row in tables["jobs"]}
    trips = by(
        [row | {"volume": volume[row["order"], row["job"]]} for row in tables["trips"]], "truck"
    )
    columns = "at_plant", "plant", "loads", "volume", "order", "job", "at_site", "pours", "leaves"
    drivers = [
        Handout(
            f"Truck {truck['truck']}",
            f"Base: {truck['base']}. On duty from {truck['start']} to {truck['end']}, for "
            f"{count(len(trips[truck['truck']]), 'job')}.",
            {"truck": truck["truck"]},
            only(trips[truck["truck"]], *columns),
        )
        for truck in tables["trucks"]
    ]
    return drivers + [
        Handout(
            f"Plant {plant}",
            f"{count(len(loads), 'load')} from {loads[0]['from']} to {loads[-1]['until']}, with a "
            f"volume of {quantity(sum(load['volume'] for load in loads))}.",
            {"plant": plant},
            only(loads, "from", "until", "truck", "volume", "order", "job"),
        )
        for plant, loads in by(tables["docks"], "plant").items()
    ]
