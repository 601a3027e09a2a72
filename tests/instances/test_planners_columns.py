"""Each column of a planner's table is read, refused by name, or named beside the verdict."""

import html
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import routefront as rf
from routefront.cli.option_parsing import parse_headers
from routefront.instances.formats.problem_json import problem_digest
from routefront.instances.mappings.inspection import inspect_files
from routefront.instances.sheets.faults_and_remarks import Hints

CASES = Path(__file__).parents[1] / "data" / "tables"
STOPS, YARD, VAN = "id,x,y,demand\na,3,4,5\nb,6,8,7", "id,x,y\nYard,0,0", "id,count,capacity\nvan,2,10"


@pytest.fixture
def save(tmp_path):
    """One table as a file, or else a folder in which the given tables replace the usual ones."""

    def saved(single=None, **tables):
        if single is not None:
            (tmp_path / "stops.csv").write_text(single, encoding="utf-8")
            return tmp_path / "stops.csv"
        (folder := tmp_path / "day").mkdir(exist_ok=True)
        for name, text in ({"customers": STOPS, "depots": YARD, "vehicles": VAN} | tables).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return folder

    return saved


def refusal(source, **options):
    with pytest.raises(rf.InputError) as caught:
        rf.read(source, **options)
    return str(caught.value)


def offered(message, word=""):
    """The --column options of a message whose key has a word in it, as a shell would pass them."""
    found = re.findall(r"--column ([\w.]+=(?:'[^']*'|\d+))", message)
    return parse_headers([shlex.split(each)[0] for each in found if word in each.partition("=")[0]])


def fields(rows, *names):
    return [tuple(getattr(row, name) for name in names) for row in rows]


def notes(problem):
    """Those beside the verdict on any plan."""
    route = {"vehicle": problem.vehicles[0].id, "customers": [row.id for row in problem.customers]}
    return " ".join(rf.check(problem, rf.Plan([rf.Route(**route)])).notes)


@pytest.mark.parametrize(
    ("case", "options", "objective", "value"),
    [
        ("constraint-columns-ignored/shift", {}, "distance", 300),
        ("constraint-columns-ignored/end-depot", {}, "distance", 246.0147),
        ("constraint-columns-ignored/max-distance", {}, "distance", 400),
        ("constraint-columns-ignored/pallets", {}, "distance", 300),
        ("constraint-columns-ignored/allowed", {}, "distance", 300),
        ("fleet-columns-in-stop-table/stops.csv", {"depot": 0}, "distance", 76.3607),
        ("km-and-clock-speed-per-minute/stops.csv", {"speed": 40}, "distance", 160),
        ("one-row-is-one-vehicle/day", {}, "distance", 92.541),
        ("vehicle-range-dropped/day", {}, "distance", 76.3607),
    ],
)
def test_the_optimum_keeps_the_tables_rules(case, options, objective, value):
    result = rf.solve(rf.read(CASES / case, **options), threads=1)
    assert (result.status, result.plan.objectives[objective]) == ("optimal", pytest.approx(value, abs=1e-3))


def test_a_clients_id_goes_before_a_locations():
    problem = rf.read(CASES / "clientid-and-locationid/stops.csv", depot="0,0")
    assert [row.id for row in problem.customers] == list("12345")


def test_of_two_ids_the_one_that_does_not_repeat(save):
    problem = rf.read(save(customers="Customer ID,Order ID,x,y\n7,1,1,1\n7,2,1,1"))
    assert [row.id for row in problem.customers] == ["1", "2"]


def test_a_customers_own_capacity_is_not_the_fleets(save):
    assert "'Tank capacity' looks like" in refusal(save("id,x,y,Tank capacity\ndepot,0,0,\na,1,1,50"))


def test_the_fleets_columns_can_be_chosen_among_the_stops():
    path = CASES / "column-option-accepted-and-dropped/stops.csv"
    problem = rf.read(path, depot=0, columns={"capacity": "truck_size", "count": "trucks"})
    assert fields(problem.vehicles, "capacity", "count") == [(12, 3)]
    assert rf.read(path, depot=0) == problem
    assert "no column is headed 'NoSuch'" in refusal(path, depot=0, columns={"id": ["id", "NoSuch"]})


def test_other_names_of_costs_and_service():
    problem = rf.read(CASES / "cost-and-service-names-dropped/day")
    assert {row.service for row in problem.customers} == {8}
    assert (problem.vehicles[0].fixed_cost, problem.settings.waiting_cost) == (25, 3)


def test_a_depots_capacity_is_refused_and_both_cures_work():
    message = refusal(path := CASES / "depot-capacity-dropped/day")
    assert "'Capacity' looks like a limit on the stock there, which is not supported" in message
    assert len(rf.read(path, columns=offered(message, "ignore")).depots) == 2
    fleet = rf.read(path, columns=offered(message, "capacity")).vehicles
    assert fields(fleet, "depot", "capacity") == [("Near", 0), ("Far", 50)]


def test_a_table_with_no_header_keeps_its_first_row(command):
    path = CASES / "headerless-first-row-lost/stops.csv"
    assert "seems to have no header row" in refusal(path, depot="0,0")
    by_position = "--column x=1 --column y=2 --column earliest=3 --column latest=4"
    customers = command(f"convert {path} --depot 0,0 {by_position}").document["customers"]
    assert (len(customers), customers[0]) == (5, {"id": "1", "x": 31, "y": -7, "earliest": 40, "latest": 140})
    assert "no column is headed '-7'" in refusal(path, depot="0,0", columns={"x": "31", "y": "-7"})


@pytest.mark.parametrize("above", ["", "Monday's round\n\n", "Asiakas,Itä,Pohjoinen,Määrä\n", "a,b,c\n"])
def test_positions_find_the_first_row_of_data(save, above):
    path = save(f"{above}depot,0,0\nCustomer,3,4,5\nb,6,8,7")
    problem = rf.read(path, columns={"id": 1, "x": 2, "y": 3, "demand": 4})
    assert fields(problem.customers, "id", "x", "demand") == [("Customer", 3, 5), ("b", 6, 7)]


def test_positions_in_a_frame_without_labels():
    frame = pd.DataFrame([["depot", 0, 0], ["a", 3, 4]])
    problem = rf.Problem.from_frames(frame, columns={"id": 1, "x": 2, "y": 3})
    assert fields(problem.customers, "id", "y") == [("a", 4)]


def test_positions_in_each_table_and_with_units(save):
    legs = "Yard,a,500\nYard,b,900\na,b,400"
    path = save(vehicles="van,2,1.5", customers="id,Mass,Stay\na,5,0.5\nb,7,1", distances=legs)
    columns = {"vehicles.id": 1, "count": 2, "capacity:t": 3, "demand:kg": "Mass", "service:h": 3}
    problem = rf.read(path, columns=columns | {"distances.from": 1, "to": 2, "distance": 3})
    assert (fields(problem.vehicles, "id", "count", "capacity"), problem.distances[2, 1]) == (
        [("van", 2, 1500)],
        400,
    )


def test_a_header_that_is_a_number_goes_before_a_position(save):
    problem = rf.read(save("id,x,y,1,2\ndepot,0,0,0,0\na,3,4,5,6"), columns={"demand": "2"})
    assert problem.customers[0].demand == 6


def test_an_assumed_speed_is_named_with_its_cure():
    path = CASES / "hours-on-a-plane/stops.csv"
    assert re.search("No speed is given.* it is 1.*--speed", notes(rf.read(path)))
    assert "speed" not in notes(problem := rf.read(path, speed=30))
    assert rf.solve(problem, threads=1).status == "optimal"


def test_a_speed_may_have_a_unit(command):
    path = CASES / "km-and-clock-speed-per-minute/stops.csv"
    assert command(f"convert {path} --speed 40km/h").document["vehicles"][0]["speed"] == pytest.approx(2 / 3)
    assert "a speed with no unit is in km/h" in notes(rf.read(path, speed=40))
    assert [rf.read(path, speed=each).vehicles[0].speed for each in (0.5, "30 km/h")] == [0.5, 0.5]
    assert "greater than 0" in refusal(path, speed="40 kg")


def test_names_that_repeat_are_no_ids():
    problem = rf.read(path := CASES / "name-taken-as-id/stops.csv", depot=1)
    assert [row.id for row in problem.places] == list("12345")
    named = rf.read(path, depot=1, columns=offered(" ".join(problem.remarks), "details"))
    assert named.customers[0].details == "Acme Stores"


@pytest.mark.parametrize(
    ("header", "count"),
    [("Truck ID", 1), ("VehicleID", 1), ("Plate", 1), ("KENNZEICHEN", 1), ("id", None), ("Type", None)],
)
def test_single_vehicles_or_types(save, header, count):
    assert rf.read(save(vehicles=f"{header},capacity\nV1,12")).vehicles[0].count == count


@pytest.mark.parametrize(
    "columns",
    [
        None,
        {"latest": "Zeitraum", "earliest": "Zeitraum"},
        {"window": "Zeitraum"},
        {"earliest": 5, "latest": 6},
    ],
)
def test_one_header_over_both_ends_of_a_window(columns):
    problem = rf.read(CASES / "same-header-twice/stops.csv", columns=columns)
    assert fields(problem.customers, "earliest", "latest") == [(420, 480), (450, 540), (540, 660), (480, 720)]
    assert fields(problem.depots, "open", "close") == [(360, 1080)]


def test_the_cure_for_a_blank_speed_keeps_the_others(save):
    assert "--speed" in refusal(path := CASES / "speed-overwrites-given-speeds/day")
    assert fields(rf.read(path, speed=35).vehicles, "id", "speed") == [("lorry", 35), ("drone", 110)]
    assert "--capacity replaces the capacity 10 of" in " ".join(rf.read(save(), capacity=20).remarks)


def test_an_id_column_in_another_language(save):
    path = CASES / "unknown-id-column/stops.csv"
    expected = list(zip("12345", (7, 9, 4, 8, 6), strict=True))
    assert fields(rf.read(path, depot=0).customers, "id", "demand") == expected
    unknown = save(path.read_text().replace("Klant", "Asiakas"))
    for depot in ("0", "1"):
        columns = offered(refusal(unknown, depot=depot), "id")
        assert rf.read(unknown, depot=depot, columns=columns) == rf.read(path, depot=depot)


def test_a_base_a_shift_and_an_amount_in_the_vehicles_rows():
    problem = rf.read(CASES / "vehicle-base-shift-amount-dropped/day", speed=30)
    assert fields(problem.depots, "lat", "lon", "open", "close") == [
        (48.2, 2.3, 480, 960),
        (48, 2.35, 540, 780),
    ]
    assert fields(problem.vehicles, "depot", "count", "shift_end") == [("north", 2, 960), ("south", 3, 780)]


def test_vehicles_share_a_base_and_may_end_elsewhere(save):
    fleet = "id,start_x,start_y,end_x,end_y\nu,0,0,0,0\nv,9,9,0,0\nw,9,9,,"
    problem = rf.read(save(vehicles=fleet))
    assert fields(problem.vehicles, "depot", "end_depot") == [("Yard", None), ("v", "Yard"), ("v", None)]
    assert "not those of its depot 'Yard'" in refusal(save(vehicles="id,depot,x,y\nu,Yard,1,1"))


def test_vehicles_without_a_depot_get_one_message_and_a_cure():
    message = refusal(path := CASES / "vehicles-without-depot/day")
    assert ("faults" in message, "--depot 'East'" in message) == (False, True)
    assert {row.depot for row in rf.read(path, depot="West").vehicles} == {"West"}
    assert "has no 'North'" in refusal(path, depot="North")


def test_a_window_after_midnight_gets_the_next_days_hours():
    assert "'B' (if the next day is meant, write 25:00-27:00)" in notes(
        rf.read(CASES / "misleading-hints/overnight")
    )


# For each: the tables, the options, and what the first customer and the first vehicle must have.
READ = {
    "German": (
        {
            "customers": "Kundennummer;Kunde;Breitengrad;Längengrad;Gewicht (kg);Paletten;Von;Bis\n"
            "17;Bäckerei;48,11;11,52;120,5;2;8:00;12:00",
            "depots": "Lager;Breitengrad;Längengrad\nNord;48,2;11,6",
            "vehicles": "Kennzeichen;Nutzlast (t);Paletten;Reichweite (km);Fixkosten;Schicht;"
            "Geschwindigkeit\n"
            "M-AB 12;1,2;6;180;45;6:00-14:00;40",
        },
        {"id": "17", "demand": {"kg": 120.5, "pallets": 2}, "latest": 720},
        {
            "count": 1,
            "capacity": {"kg": 1200, "pallets": 6},
            "max_distance": 180,
            "fixed_cost": 45,
            "shift_end": 840,
        },
    ),
    "Spanish": (
        {
            "customers": "Cliente,X,Y,Demanda,Tiempo de servicio,Desde,Hasta\nSol,3,4,5,10,60,300",
            "vehicles": "Vehículo,Cantidad,Capacidad,Costo fijo,Costo por km\nfurgón,3,20,50,1.5",
        },
        {"id": "Sol", "demand": 5, "service": 10, "earliest": 60},
        {"count": 3, "capacity": 20, "fixed_cost": 50, "distance_cost": 1.5},
    ),
    "French": (
        {
            "customers": "Client;X;Y;Quantité;Créneau\nA;3;4;5;8h30-10h00",
            "vehicles": "Immatriculation;Capacité;Coût fixe\nAB-123-CD;20;50",
        },
        {"demand": 5, "earliest": 510},
        {"count": 1, "capacity": 20, "fixed_cost": 50},
    ),
    "electric vans": (
        {"vehicles": "Plate,Type,Battery range (km),Day rate,Max hours,Max load\nEV1,e-van,150,£80,8,900"},
        {},
        {"id": "EV1", "max_distance": 150, "fixed_cost": 80, "max_duration": 8, "capacity": 900},
    ),
    "delivery beside pickup": (
        {"customers": "id,x,y,Delivery,Pickup\na,3,4,5,2"},
        {"demand": 5, "pickup": 2},
        {},
    ),
    "the same with units": (
        {"customers": "id,x,y,Pick-up (kg),Delivery (kg)\na,3,4,2,5"},
        {"demand": 5, "pickup": 2},
        {},
    ),
    "the same as quantities": (
        {"customers": "id,x,y,delivery_qty,pickup_qty\na,3,4,5,2"},
        {"demand": 5, "pickup": 2},
        {},
    ),
    "two loads and their fleet among the stops": (
        {
            "customers": "id,x,y,Demand (kg),Demand (pallets),"
            "Truck capacity (kg),Truck capacity (pallets),Trucks\n"
            "depot,0,0,0,0,800,4,3\na,3,4,120,2,,,",
            "depots": None,
            "vehicles": None,
        },
        {"demand": {"kg": 120, "pallets": 2}},
        {"count": 3, "capacity": {"kg": 800, "pallets": 4}},
    ),
    "a student's sheet": (
        {
            "customers": "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,CAPACITY,Max distance,Speed\n"
            "depot,0,0,0,0,900,200,90,2\n1,3,4,10,5,60,0,0,0",
            "depots": None,
            "vehicles": None,
        },
        {"demand": 10, "latest": 60},
        {"capacity": 200, "max_distance": 90, "speed": 2},
    ),
    "a fleet in the depots' rows": (
        {"depots": "id,x,y,Vehicles,Vehicle capacity\nEast,1,0,2,30\nWest,-1,0,5,9", "vehicles": None},
        {},
        {"depot": "East", "count": 2, "capacity": 30},
    ),
    "the depot repeated among the stops": (
        {
            "customers": "id,x,y,depot_x,depot_y,Trucks\na,1,1,0,7,3\nb,2,2,0,7,3",
            "depots": None,
            "vehicles": None,
        },
        {"x": 1},
        {"depot": "depot", "count": 3},
    ),
    "a fleet between units and a total": (
        {
            "customers": "id,x,y,demand,Capacity\n,,,kg,t\na,1,1,5,2\nb,2,2,6,2\nTotal,,,11,4",
            "vehicles": None,
        },
        {"demand": 5},
        {"capacity": 2000},
    ),
    "a truck that is not available": ({"vehicles": "Truck ID,Available\nT1,no\nT2,yes"}, {}, {"count": 0}),
    "drivers who start at home": (
        {"vehicles": "Driver,Home x,Home y,Start time,End time\nD1,5,5,7:00,15:00", "depots": None},
        {},
        {"count": 1, "depot": "D1", "shift_start": 420},
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_table_as_people_write_it(save, name):
    tables, customer, vehicle = READ[name]
    problem = rf.read(save(**tables))
    for row, expected in ((problem.customers[0], customer), (problem.vehicles[0], vehicle)):
        assert {field: getattr(row, field) for field in expected} == expected
    assert "Not read" not in notes(problem)


def with_column(table, header, *cells):
    lines = {"customers": STOPS, "depots": YARD, "vehicles": VAN}[table].split("\n")
    return {table: "\n".join(map(",".join, zip(lines, (header, *cells, *cells), strict=False)))}


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [
        *(
            ("depots", header, "50")
            for header in ("Capacity", "Stock", "Lagerbestand", "Supply (t)", "Opening cost")
        ),
        *(("vehicles", header, "50") for header in ("Autonomía", "Hire charge", "Max height", "Arbeitszeit")),
        *(("vehicles", header, "yes") for header in ("Tail lift", "Refrigerated", "Kühlung")),
        *(
            ("customers", header, "2")
            for header in ("Pallets", "Volume (m3)", "Late fee", "Max vehicle length")
        ),
        ("vehicles", "Kustannus", "€80"),
        ("vehicles", "Vuoro", "6:00-14:00"),
        ("customers", "Aukeaa", "8:30"),
        ("customers", "Paino", "120 kg"),
        ("customers", "Requires forklift", "yes"),
        ("customers", "Vehicle type", "van"),
        ("customers", "Depot", "Yard"),
        ("customers", "", "8:30"),
    ],
)
def test_a_rule_that_is_not_read_is_refused_and_its_cure_loses_nothing_else(save, table, header, cell):
    plain = rf.read(save())
    message = refusal(path := save(**with_column(table, header, cell)))
    assert f"{header or 'column 5'!r} looks like" in message
    assert rf.read(path, columns=offered(message, "ignore")) == plain


@pytest.mark.parametrize(
    ("table", "header", "cell", "field", "value"),
    [
        ("vehicles", "Autonomie", "120", "max_distance", 120),
        ("vehicles", "Start-up fee", "25", "fixed_cost", 25),
        ("vehicles", "Equipment", "crane", "skills", ("crane",)),
        ("customers", "Vehicle type", "van", "allowed_vehicles", ("van",)),
        ("customers", "Unloading minutes", "12", "service", 12),
    ],
)
def test_the_field_that_a_refusal_offers_reads_the_column(save, table, header, cell, field, value):
    path = save(**with_column(table, header, cell))
    problem = rf.read(path, columns=offered(refusal(path), field))
    assert getattr(getattr(problem, table)[0], field) == value


@pytest.mark.parametrize(
    ("header", "cells"), [("Truck capacity", ("10", "12")), ("Waiting cost", ("1", "2"))]
)
def test_a_figure_of_the_whole_that_differs_between_rows_is_refused(save, header, cells):
    message = refusal(path := save(**with_column("customers", header, *cells), vehicles=None))
    assert fields(rf.read(path, columns=offered(message, "ignore")).customers, "demand") == [(5,), (7,)]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"capacity": "demand"}, "that is a field of vehicles, but this is column 4 of customers.csv"),
        ({"vehicles.count": "demand"}, "which is not the table of vehicles"),
        ({"service": 9}, "customers.csv has no column 9; give a position from 1 to 4"),
        ({"service": 0}, "has no column 0"),
        ({"hubs.x": 2}, "there is no table of hubs"),
        ({"service": 4, "priority": "demand"}, "is also given as"),
        ({"service": [2, 4]}, "are given as service"),
        ({"ignore": ["x", "Zone"]}, "no column is headed 'Zone'"),
        ({"service:ticks": 4}, "'ticks' is no unit"),
        ({"from": "id"}, "that is a field of a list of legs"),
    ],
)
def test_a_choice_without_effect_is_refused(save, columns, message):
    assert message in refusal(save(), columns=columns)


@pytest.mark.parametrize("option", [{"decimal": ","}, {"speed": 3}, {"depot": "Yard"}, {"model_seed": 4}])
def test_another_idle_option_is_remarked_on(save, option):
    path = save(vehicles="id,depot,count\nvan,Yard,1", durations="0,1,1\n1,0,1\n1,1,0")
    assert f"--{next(iter(option)).replace('_', '-')} has no effect" in " ".join(
        rf.read(path, **option).remarks
    )
    assert "no effect" not in " ".join(rf.read(path).remarks)


UNREAD = "id,x,y,demand,latest,<b>Floor,Contact\ndepot,0,0,0,99,0,\na,3,4,5,50,2,Reception"
WARNINGS = ("the figures of '<b>Floor' in", "No capacity is given", "No speed is given", "No count is given")


@pytest.mark.parametrize(
    "line", ["solve {}", "front {} --objectives cost,waiting", "goals {} --goal cost", "check {} plan.sol"]
)
def test_warnings_stand_beside_every_verdict(save, command, tmp_path, line):
    (tmp_path / "plan.sol").write_text("Route #1: 1")
    shown = command(f"{line.format(save(UNREAD))} --out out")
    saved = rf.Result.load(tmp_path / "out/result.json")
    header = re.search("<header.*?</header>", (tmp_path / "out/report.html").read_text("utf-8"), re.S)[0]
    for text in (" ".join(shown.out.split()), " ".join(saved.to_dict()["notes"]), html.unescape(header)):
        assert ([text.count(each) for each in WARNINGS], "Contact" in text) == ([1] * 4, False)
    assert ("<b>" in header, saved.to_dict()["format"]) == (False, 1)


def test_warnings_are_no_part_of_the_problem_and_go_with_their_cause(save):
    problem = rf.read(path := save(UNREAD))
    silent = rf.read(path, columns={"ignore": "<b>Floor"})
    assert (silent, problem_digest(silent)) == (problem, problem_digest(problem))
    assert "Floor" not in notes(silent)
    fleet = [problem.vehicles[0].replace(capacity=9, speed=1, count=1)]
    assert (notes(silent.replace(vehicles=fleet)), notes(problem.replace(remarks=()))) == ("", "")


def recorded_columns(path, **options):
    return list(inspect_files([str(path)], Hints(**options)).findings.columns.values())


SHIPMENTS = "id,pickup x,pickup y,delivery x,delivery y,qty,Floor\ns,1,2,3,4,5,6"
HOURS = "id,x,y,From,To,From,To,Service (h),Notes,Address\na,1,1,8:00,9:00,14:00,15:00,0.5,ring,Quay 1"
LEGS = {
    "distances": "from,to,km\nYard,a,5\nYard,b,9\na,b,4",
    "durations": "min,to,from\n5,Yard,a\n9,Yard,b\n4,a,b",
}


@pytest.mark.parametrize(
    "tables",
    [*(tables for tables, _, _ in READ.values()), {"shipments": SHIPMENTS}, {"customers": HOURS}, LEGS],
)
def test_the_recorded_columns_repeat_the_reading(save, tables):
    def key(column):
        return f"{column.table}.{column.field or 'ignore'}" + f":{column.unit}" * bool(column.unit)

    problem, columns = rf.read(path := save(**tables)), {}
    recorded = recorded_columns(path)
    for column in recorded:
        columns.setdefault(key(column), []).append(column.position)
    assert rf.read(path, columns=columns) == problem
    assert list(map(key, recorded_columns(path, columns=columns))) == list(map(key, recorded))


def test_columns_are_recorded_when_reading_fails(save):
    refusal(
        path := save(
            depots="id,x,y,Stock\nYard,0,0,9",
            vehicles="van,2",
            customers="id,x,y,Service (h),Floor\na,1,1,2,3",
        )
    )
    recorded = {(each.table, each.position): each for each in recorded_columns(path)}
    assert recorded["customers", 4][3:] == ("Service (h)", ("2",), "service", "h", None)
    assert [recorded[key].why for key in (("customers", 5), ("depots", 4))] == ["figures", "refused"]
    assert (recorded["vehicles", 1].header, recorded["vehicles", 1].samples) == (None, ("van",))
