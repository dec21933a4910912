"""An ordinary file gives its clean twin; an ambiguous one a message with the cell and the cause."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from sheets import PARTS, as_folder, as_workbook, clean, retyped, said, twin

import planbound as pb

KILOS = {"demand.quantity (kg)": None}
MINUTES = {"items.initial_setup (min)": None, "items.unit_time (min)": None}


def matrix(*labels, corner="supplier"):
    return {"demand": [[corner, *labels], ["A", 1200, 800, 2500], ["B", 600, 1750, 1750]]}


def listed(*labels):
    return {"demand.period": [*labels, *labels]}


@pytest.mark.parametrize(
    ("problem", "changes"),
    [
        ("concrete", {"settings.speed (km/h)": 36}),
        ("concrete", {"settings.speed in km/h": 36, "settings.idle_cost [€/h]": 54}),
        ("concrete", {"settings.speed": "36 km/h", "settings.hire_cost": "€1,200.00"}),
        ("concrete", {"settings.speed (m/s)": 10, "settings.distance_cost (EUR per km)": 1.85}),
        ("concrete", {"settings.distance_cost (ct/km)": 185, "settings.hire_cost (k€/day)": 1.2}),
        ("concrete", {"orders.setting_time (h)": [2, 1.5, 2]}),
        ("concrete", {"orders.setting_time": ["2 h", "1h30", timedelta(hours=2)]}),
        ("concrete", {"orders.unloading_rate (m³/h)": [45, 30, 30], "orders.quantity (m3)": None}),
        ("concrete", {"plants.fixed_loading_time (Sek.)": [180]}),
        ("concrete", {"orders.earliest (h)": [7.5, 8, 13.25]}),
        ("concrete", {"orders.latest": ["9 AM", "10.30am", "2pm"]}),
        ("concrete", {"orders.latest (hh:mm)": ["9 Uhr", "10h30", "14:00 h"]}),
        ("concrete", {"orders.earliest": [datetime(2027, 1, 4, 7, 30), "4.1.2027 8:00", "13:15"]}),
        ("concrete", {"orders.earliest": ["1/4/2027 7:30 AM", "1/4/2027 8 AM", time(13, 15)]}),
        ("concrete", {"orders.lat": ["48.125°", "N 48.18", "48°06'00\" N"]}),
        ("concrete", {"orders.lon": ["11,575° E", "11.46", "11°42'"]}),
        ("concrete", {"settings.hire_cost": "1.200,- €", "settings.outsourcing_cost": "95*"}),
        ("irp", {"settings.vehicle_capacity (t)": 12, **KILOS}),
        ("irp", {"suppliers.holding_cost ($/t)": [2000, 1000], **KILOS}),
        ("irp", {"demand.quantity (kg)": ["1.2 t", 800, "2500 kg"]}),
        ("irp", {"demand.quantity": ["1.200", "800", "2.500", "600", "1.750", "1.750"]}),
        ("irp", {"demand.quantity": ["1,200", 800], "settings.vehicle_capacity": "12,000"}),
        ("irp", {"settings.vehicle_capacity": "12 000", "settings.trip_cost": "CHF 3"}),
        (
            "irp",
            {"suppliers.holding_cost (€/kg/day)": [2 / 7, 1 / 7], "settings.periods (weeks)": 3},
        ),
        ("irp", {"settings.vehicle_capacity (pallets)": 12000, "demand.quantity (Pal.)": None}),
        ("pdpsi", {"settings.soft_deadline": time(7), "settings.hard_deadline": "8 am"}),
        ("pdpsi", {"settings.speed (km/h)": 48, **MINUTES}),
        ("pdpsi", {"items.initial_setup": ["1:30"], "settings.travel_cost (€/h)": 60}),
        ("multibatch", {"orders.processing_time": [time(1, 30), "0:45", "2:00"]}),
        ("multibatch", {"vehicles.fuel_per_distance (l/100 km)": [11]}),
        ("discount", {"rates.product": ["*", "all", "All products"], "rates.period": ["all"]}),
        ("discount", {"rates.unit_cost": ["1,50 €", "1,25 €", "0,90 €"]}),
        ("discount", {"rates.unit_cost (€/100 kg)": [150, 125, 90], **KILOS}),
    ],
)
def test_an_ordinary_cell_reads_as_its_clean_twin(problem, changes, tmp_path):
    assert pb.read(as_workbook(tmp_path, retyped(problem, changes))) == twin(problem)


@pytest.mark.parametrize("saved", [as_folder, as_workbook])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"orders.earliest": ["0730", 800, "1315"]}, "read '0730' as the clock time 07:30"),
        ({"settings.day_start": "6.30", "settings.day_end": "16.00"}, "as the clock time 6:30"),
    ],
)
def test_a_clock_time_without_a_colon_is_read_with_a_word(saved, changes, words, tmp_path):
    instance = pb.read(saved(tmp_path, retyped("concrete", changes)))
    assert instance == twin("concrete")
    assert words in instance.reading.warnings[0]


@pytest.mark.parametrize(
    ("problem", "changes", "words"),
    [
        (
            "concrete",
            {"settings.speed (kg)": 1},
            r"row 3, .*speed: got the unit 'kg', but speed is",
        ),
        ("concrete", {"orders.setting_time (shifts)": None}, r"row 1, column setting_time \(H\)"),
        ("concrete", {"orders.setting_time (mm:ss)": ["2:00"] * 3}, "cannot be converted"),
        ("concrete", {"orders.quantity (m³)": None, "settings.truck_capacity (t)": 20}, "'t'"),
        ("concrete", {"settings.hire_cost": "$1200", "settings.idle_cost (€/min)": 1}, "'\\$'"),
        ("concrete", {"settings.day_start": 6.3, "settings.day_end": 16}, "the clock time 6:30"),
        ("concrete", {"settings.day_start": "6.50", "settings.day_end": "16.00"}, "decimal hours"),
        (
            "concrete",
            {"orders.earliest": [730, 800, 1315], "orders.latest": [900, 1030, 1400]},
            "7:30",
        ),
        ("concrete", {"orders.earliest": ["0730", 480]}, "row 3, .*got 480 beside '0730'"),
        ("concrete", {"orders.latest": ["7:00"]}, "26:00 is 2:00 on the next day"),
        ("concrete", {"orders.lat": ["11.5° E"]}, r"column lat \(B\): got '11.5° E'"),
        ("concrete", {"orders.quantity": [time(7, 30)]}, "got the time 07:30; allowed"),
        ("irp", {"settings.vehicle_capacity (tons)": 12, **KILOS}, "'tons', which cannot be"),
        (
            "irp",
            {"settings.vehicle_capacity (t)": 12, "suppliers.holding_cost (€/kg)": None},
            "names no unit",
        ),
        ("irp", {"suppliers.holding_cost (€/kg/year)": None}, "how long a period is"),
        ("irp", {"suppliers.holding_cost (%)": None}, "got the unit '%'"),
        ("irp", {"suppliers.holding_cost": ["1.200", 0.5]}, "for decimals or for thousands"),
        ("pdpsi", {"settings.speed (km/h)": 48}, r"names no unit of time, and speed \(km/h\)"),
        ("pdpsi", {"settings.travel_cost (€/km)": 1}, "travel_cost is money per time"),
        ("irp", matrix("KW 49", "Tue", "KW 51"), r"row 1, column period \(C\): got 'Tue'"),
        ("irp", matrix(1, 2, "Plan 2027"), r"column period \(D\).*'Plan 2027'"),
        ("irp", listed("KW 49", 2, "KW 51"), "row 2, .*got 'KW 49' beside the number 2"),
        ("irp", listed("Mon", "Wed", "Fri") | {"settings.periods": 4}, "make 3 or 5 periods"),
        ("irp", listed("KW 1", "KW 2", "KW 3") | {"settings.periods": 2}, "periods is 2"),
    ],
)
def test_an_ambiguous_cell_is_refused_by_name(problem, changes, words, tmp_path):
    with pytest.raises(pb.InputError, match=f"sheet '.*{words}"):
        pb.read(as_workbook(tmp_path, retyped(problem, changes)))


def test_metres_beside_degrees_are_converted_and_what_names_no_unit_is_said(tmp_path):
    def roads(header, value):
        return {"distances": [["from", "to", header], ["North", "slab", value]]}

    instance = pb.read(as_workbook(tmp_path, retyped("concrete", roads("distance (m)", 9500))))
    assert instance == twin("concrete", roads("distance", 9.5))
    assert (
        "no unit of distance is named for speed and distance_cost" in instance.reading.warnings[0]
    )


@pytest.mark.parametrize(
    "changes",
    [
        matrix(1, 2, 3, corner="supplier (kg)"),
        matrix("Week 1 (kg)", "Week 2 (kg)", "Week 3 (kg)"),
        {"demand": [["Demand in kg"], *matrix(1, 2, 3)["demand"]]},
        {"demand": [], "demand (kg)": PARTS["demand"]},
        {"demand": [PARTS["demand"][0], [None, None, "[kg]"], *PARTS["demand"][1:]]},
        {"demand": [[*row, "kg" if k else "unit"] for k, row in enumerate(PARTS["demand"])]},
    ],
)
def test_a_unit_is_found_wherever_it_stands(changes, tmp_path):
    tables = retyped("irp", changes)
    tables["settings"][0].append("unit")
    tables["settings"][2][1:] = [12, "t"]
    assert pb.read(as_workbook(tmp_path, {t: r for t, r in tables.items() if r})) == twin("irp")


def test_a_night_runs_past_midnight(tmp_path):
    def night(day_end, earliest, latest):
        day = {"settings.day_start": "20:00", "settings.day_end": day_end}
        return day | {"orders.earliest": earliest, "orders.latest": latest}

    typed = night("6:00", [time(22), "1:00", "21:00"], [time(2), "3:00", "midnight"])
    instance = pb.read(as_workbook(tmp_path, retyped("concrete", typed)))
    assert instance == twin("concrete", night(1800, [1320, 1500, 1260], [1560, 1620, 1440]))
    assert "past midnight, so read as 22:00 to 26:00" in said(instance)


def test_times_count_from_the_first_date(tmp_path):
    typed = {"orders.earliest": [datetime(2027, 1, 4, 7, 30), datetime(2027, 1, 5, 8)]}
    instance = pb.read(as_workbook(tmp_path, retyped("concrete", typed)))
    assert [(o.earliest, o.latest) for o in instance.orders[:2]] == [(450, 540), (1920, 2070)]
    assert "row 3, column earliest (F): is 1 day after the first date" in said(instance)


def test_json_keeps_its_numbers_and_its_rows_but_gets_a_word():
    document = twin("concrete").to_dict()
    document["settings"] |= {"day_start": 6.3, "day_end": 16}
    document["orders"][0] |= {"earliest": "10 pm", "latest": "2 am"}
    instance = pb.read(document)
    assert (instance.settings.day_start, instance.orders[0].latest) == (6.3, 1560)
    assert "6.3 looks like the clock time 6:30" in instance.reading.warnings[0]
    assert document["orders"][0]["latest"] == "2 am"


LABELS = [
    ("KW 49", "KW 50", "KW 51"),
    ("CW52", "CW1", "CW2"),
    ("Week 51", "Week 52", "Week 1"),
    ("2026-W52", "2026-W53", "2027-W01"),
    ("Mon", "Tue", "Wed"),
    ("Sa", "So", "Mo"),
    ("Saturday", "Sunday", "Monday"),
    ("Nov", "Dec", "Jan"),
    ("Februar", "März", "April"),
    ("Dec 2026", "Jan 2027", "Feb 2027"),
    ("Nov-26", "Dec-26", "Jan-27"),
    ("2026-12", "2027-01", "2027-02"),
    ("Q4", "Q1", "Q2"),
    ("30.12.", "31.12.", "01.01."),
    ("11/01/2027", "12/01/2027", "13/01/2027"),
    ("Mon 21 Dec", "Tue 22 Dec", "Wed 23 Dec"),
    (date(2027, 1, 1), date(2027, 1, 4), date(2027, 1, 5)),
    (date(2027, 1, 4), date(2027, 1, 11), date(2027, 1, 18)),
    (date(2027, 1, 31), date(2027, 2, 28), date(2027, 3, 31)),
]


@pytest.mark.parametrize("labels", LABELS, ids=lambda labels: str(labels[0]))
def test_periods_have_the_users_labels_in_lists_and_matrices(labels, tmp_path):
    down = [[None, "A", "B"], *zip(labels, (1200, 800, 2500), (600, 1750, 1750), strict=True)]
    shuffled = retyped("irp", listed(*labels))["demand"]
    for changes in (matrix(*labels), {"demand": down}, {"demand": [shuffled[0], *shuffled[:0:-1]]}):
        instance = pb.read(as_folder(tmp_path, retyped("irp", changes)))
        assert set(instance.demand) == set(twin("irp").demand)
        assert (instance.period_labels, instance.reading.warnings) == (tuple(map(str, labels)), [])


@pytest.mark.parametrize(
    ("changes", "periods"),
    [
        (listed("Mon", "Tue", "Thu") | {"settings.periods": 4}, [1, 2, 4]),
        (listed(*(date(2027, 1, day) for day in (7, 8, 12))) | {"settings.periods": 4}, [1, 2, 4]),
        (listed("week 2", "week 3", "week 5") | {"settings.periods": 6}, [2, 3, 5]),
        (listed("Fri", "Mon", "Tue"), [1, 2, 3]),
        (matrix("Mon", "Thu", "Mon"), [1, 2, 3]),
        (matrix(date(2027, 1, 6), date(2027, 1, 5), date(2027, 1, 4)), [3, 2, 1]),
    ],
)
def test_the_horizon_tells_whether_a_gap_is_a_period(changes, periods, tmp_path):
    instance = pb.read(as_workbook(tmp_path, retyped("irp", changes)))
    assert [row.period for row in instance.demand[:3]] == periods


def test_labels_join_the_tables_of_discount_also_in_json():
    labels = {"demand.period": ["Dec", "Jan"], "rates.period": ["*", "January"]}
    assert clean(retyped("discount", labels), "discount") == twin("discount")


def test_a_product_that_is_called_all_stays_one():
    instance = twin(
        "discount", {"demand.product": ["all", "tiles"], "rates.product": [None, "all"]}
    )
    assert instance.rates[1].product == "all"


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a"])
def test_labels_survive_a_conversion_and_stand_in_plans(name, tmp_path):
    pb.read(as_workbook(tmp_path, retyped("irp", matrix(*LABELS[0])))).write(tmp_path / name)
    result = pb.solve(pb.read(tmp_path / name), method="search", iterations=10)
    plan = result.to_dict()
    assert plan["plan"]["stops"][0]["period_label"] == "KW 49"
    for stop in plan["plan"]["stops"]:
        stop["period"] = stop["period_label"]
    assert pb.check(result.instance, plan).objective == result.objective
    del plan["plan"]["stops"][0]
    assert "period 1 (KW 49): shortage" in pb.check(result.instance, plan).violations[0]


def test_a_template_shows_the_fixed_units_and_has_text_cells_for_ids(tmp_path):
    twin("concrete").write(tmp_path / "day.xlsx")
    book = openpyxl.load_workbook(tmp_path / "day.xlsx")
    assert {"setting_time (min)", "unloading_rate (per min)"} < {c.value for c in book["orders"][1]}
    assert "speed (km/min)" in [cell.value for cell in book["settings"]["A"]]
    assert {cell.number_format for cell in book["orders"]["A"][1:]} == {"@"}
    assert book["orders"].column_dimensions["A"].number_format == "@"
    again = pb.read(tmp_path / "day.xlsx")
    assert (again, said(again)) == (twin("concrete"), "")
