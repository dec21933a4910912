"""What a supplier scheduling plan asks of its dispatcher, drivers and suppliers."""

from operator import itemgetter

from planbound.instances.interface import Rows
from planbound.instances.multibatch import Instance
from planbound.instances.tolerance import exceeds
from planbound.report.handouts import Handout, Tables, by, count, only
from planbound.report.times import time_text

THINGS = {
    "batch": "{vehicle}/{batch}",
    "vehicle": "{vehicle}",
    "order": "{order}",
    "supplier": "{supplier}",
}
DECISIONS = "stops"


def actions(instance: Instance, tables: Tables) -> dict[str, Rows]:
    due = {order.id: order.due for order in instance.orders}
    late = [
        s | {"due": due[s["order"]]} for s in tables["stops"] if exceeds(s.get("lateness", 0), 0)
    ]
    late.sort(key=itemgetter("lateness"), reverse=True)
    return {"Late orders": only(late, "order", "due", "delivery", "lateness", "vehicle", "batch")}


def handouts(instance: Instance, tables: Tables) -> list[Handout]:
    drivers = [
        Handout(
            f"Vehicle {vehicle}",
            f"{count(len(stops), 'order')} in {count(len(by(stops, 'batch')), 'batch')}, back for "
            f"the last time at {time_text(instance, stops[-1]['delivery'])}.",
            {"vehicle": vehicle},
            only(stops, "batch", "supplier", "arrival", "order", "pickup", "delivery"),
        )
        for vehicle, stops in by(tables["stops"], "vehicle").items()
    ]
    fetched = {stop["order"]: stop for stop in tables["stops"]}
    columns = "order", "start", "finish", "vehicle", "batch", "pickup"
    return drivers + [
        Handout(
            f"Supplier {supplier}",
            f"{count(len(runs), 'order')}, until {time_text(instance, runs[-1]['finish'])}.",
            {"supplier": supplier},
            only((fetched[run["order"]] | run for run in runs), *columns),
        )
        for supplier, runs in by(tables["production"], "supplier").items()
    ]
