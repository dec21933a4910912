"""What a production and delivery plan asks of its dispatcher, drivers and line."""

from planbound.instances.interface import Rows
from planbound.instances.pdpsi import Instance
from planbound.instances.tolerance import exceeds
from planbound.report.handouts import Handout, Tables, by, count, only, quantity
from planbound.report.times import time_text

THINGS = {
    "route": "{route}",
    "order": "{item} to {customer}",
    "customer": "{customer}",
    "item": "{item}",
}
DECISIONS = "stops"


def actions(instance: Instance, tables: Tables) -> dict[str, Rows]:
    late = sorted((s for s in tables["stops"] if exceeds(s["delay"], 0)), key=lambda s: -s["delay"])
    return {"Late orders": only(late, "customer", "item", "quantity", "route", "arrival", "delay")}


def handouts(instance: Instance, tables: Tables) -> list[Handout]:
    stops, runs = by(tables["stops"], "route"), tables["production"]
    columns = "arrival", "customer", "item", "quantity", "waiting", "leaves", "delay"
    drivers = [
        Handout(
            f"Route {route['route']}" + f", with {route.get('vehicle')}" * ("vehicle" in route),
            f"Leaves the plant at {time_text(instance, route['departure'])} with a load of "
            f"{quantity(route['load'])}, and is back at {time_text(instance, route['back'])}.",
            {"route": route["route"]},
            only(stops[route["route"]], *columns),
        )
        for route in tables["routes"]
    ]
    routes = {
        item: ", ".join(map(str, by(own, "route")))
        for item, own in by(tables["stops"], "item").items()
    }
    rows = [run | {"for routes": routes[run["item"]]} for run in runs]
    until = time_text(instance, runs[-1]["finish"] if runs else 0)
    line = Handout("The line", f"{count(len(runs), 'item')}, until {until}.", {}, rows)
    return drivers + [line] * bool(runs)
