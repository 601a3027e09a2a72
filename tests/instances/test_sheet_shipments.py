"""A shipment on one row, with both its ends."""

import re

import pytest

import routefront as rf
from tests.sheets import grid, save_folder, save_workbook

YARD = {"depots": "id,x,y\nNorth,0,0", "vehicles": "id,count,capacity,skills\nvan,2,10,cold"}
BOTH = "id,pickup x,pickup y,delivery x,delivery y,qty"
PAIR = [
    {"id": "s pickup", "x": 1, "y": 2},
    {"id": "s delivery", "x": 3, "y": 4, "demand": 5, "loaded_at": "s pickup"},
]
LENGTHS = ",Mill,North,Quay,Farm\nMill,0,1,2,3\nNorth,4,0,5,6\nQuay,7,8,0,9\nFarm,10,11,12,0"


@pytest.fixture(params=[save_folder, save_workbook], ids=["csv", "xlsx"])
def read(request, tmp_path):
    def read_texts(options=None, **texts):
        tables = {name: grid(text) for name, text in (YARD | texts).items() if text}
        return rf.read(request.param(tmp_path, tables), **(options or {}))

    return read_texts


def rows(problem):
    return [row.to_dict() for row in problem.customers]


def column(problem, field):
    return [getattr(row, field) for row in problem.customers]


@pytest.mark.parametrize("sheet", ["customers", "Shipments"])
@pytest.mark.parametrize(
    "header",
    [
        BOTH,
        "Shipment ID,from_x,from_y,to_x,to_y,Load",
        "Order,OriginX,OriginY,DestinationX,DestinationY,Weight",
        "Job,X (pick-up),Y (pick-up),X (drop-off),Y (drop-off),Pickup quantity",
        "id,pickup_location_x,pickup_location_y,delivery_point_x,delivery_point_y,qty",
        "id,x_start,y_start,x_end,y_end,demand",
        "id,Collection x,Collection y,x,y,demand",
        "id,x,y,dest x,dest y,demand",
    ],
)
def test_a_row_is_two_customers(read, sheet, header):
    problem = read(**{sheet: f"{header}\ns,1,2,3,4,5"})
    assert rows(problem) == PAIR
    assert "'s delivery' is loaded at 's pickup'" in " ".join(problem.remarks)


def test_each_end_has_its_own_hours_and_details(read):
    problem = read(
        customers=(
            "Ref,Pickup name,Pickup lat,Pickup lng,Pickup from,Pickup to,Loading time,Delivery address,"
            "Delivery lat,Delivery lng,Deliver between,Unloading time (h),Notes\n"
            "s,Mill,52.1,4.1,8:00,9:00,10,1 Quay St,52.2,4.2,9:00-12:00; 14:00-17:00,0.1,ring"
        ),
        depots="id,lat,lon\nNorth,52,4",
        options={"speed": 30},
    )
    assert rows(problem) == [
        {"id": "s pickup", "lat": 52.1, "lon": 4.1, "earliest": 480, "latest": 540, "service": 10}
        | {"details": "Mill"},
        {"id": "s delivery", "lat": 52.2, "lon": 4.2, "earliest": 540, "latest": 1020, "service": 6}
        | {"closed": [[720, 840]], "details": "1 Quay St; ring", "loaded_at": "s pickup"},
    ]


def test_a_location_may_be_a_latitude_and_a_longitude(read):
    table = "id,Pickup location,Drop-off location\ns,52.1 4.1,52.2 4.2"
    problem = read(customers=table, depots="id,lat,lon\nNorth,52,4", options={"speed": 30})
    assert (column(problem, "lat"), column(problem, "loaded_at")) == ([52.1, 52.2], [None, "s pickup"])


def test_an_end_in_the_middle_of_a_header(read):
    headers = "Earliest pickup time,Latest delivery time,Service at pickup (min)"
    pickup, delivery = read(customers=f"{BOTH},{headers}\ns,1,2,3,4,5,8:00,9:00,4").customers
    assert (pickup.earliest, pickup.service, delivery.latest, delivery.service) == (480, 4, 540, 0)


def test_times_that_name_no_end(read):
    problem = read(customers=f"{BOTH},service,Ready time,Due\ns,1,2,3,4,5,7,30,90\nt,,,3,4,5,8,20,")
    hours = [(row.service, row.earliest, min(row.latest, 99)) for row in problem.customers]
    assert hours == [(7, 30, 99), (7, 30, 90), (8, 20, 99)]
    assert "a shipment's 'Due' is taken to be for its delivery" in " ".join(problem.remarks)


def test_a_single_table_with_the_depot_and_rows_with_one_end(read):
    table = f"{BOTH}\ndepot,0,0,,,\nplain,,,7,7,2\ns,1,2,3,4,5\nreturn,8,8,-,-,3"
    assert rows(read(customers=table, depots=None)) == [
        {"id": "plain", "x": 7, "y": 7, "demand": 2},
        *PAIR,
        {"id": "return", "x": 8, "y": 8, "pickup": 3},
    ]


def test_the_skip_cost_is_paid_once_and_the_rules_hold_at_both_ends(read):
    problem = read(customers=f"{BOTH},skip_cost,needs,late_cost\ns,1,2,3,4,5,40,cold,2\nt,0,3,0,4,1,,,")
    assert column(problem, "skip_cost") == [0, 40, None, None]
    assert column(problem, "needs") == [("cold",), ("cold",), (), ()]
    assert column(problem, "late_cost") == [2, 2, 0, 0]
    result = rf.check(problem, [("van", ["t pickup", "t delivery"])])
    assert (result.status, result.value) == ("feasible", 8 + 40)
    assert "costs nothing" not in " ".join(problem.remarks)


def test_shipments_beside_customers_share_the_kinds_and_units_of_load(read):
    problem = read(
        customers="id,x,y,Weight (kg)\na,1,1,200",
        shipments="from x,from y,to x,to y,Weight (t),Pallets\n1,2,3,4,0.5,2",
        vehicles="id,Capacity (kg),Capacity (pallets)\nvan,800,4",
    )
    assert column(problem, "id") == ["a", "1 pickup", "1 delivery"]
    assert column(problem, "demand") == [{"kg": 200}, 0, {"kg": 500, "pallets": 2}]


@pytest.mark.parametrize(("last", "ids"), [("D", list("ABCD")), ("B", ["s pickup", "s delivery"])])
def test_the_ends_own_ids_are_kept_where_each_is_used_once(read, last, ids):
    problem = read(customers=f"{BOTH},pickup_id,delivery_id\ns,1,2,3,4,5,A,B\nt,1,2,3,4,5,C,{last}")
    assert column(problem, "id")[: len(ids)] == ids
    assert problem.customers[1].loaded_at == ids[0]


@pytest.mark.parametrize(
    "ends", ["From,To", "Origin,Destination", "Pickup,Delivery", "Pickup address,Delivery address"]
)
def test_a_matrix_labelled_by_place(read, ends):
    problem = read(
        customers=f"id,{ends},qty\ns,Mill,Quay,5\nt,Mill,Farm,1\nu,,Quay,2",
        depots="id\nNorth",
        distances=LENGTHS,
    )
    assert column(problem, "details") == ["Mill", "Quay", "Mill", "Farm", "Quay"]
    assert problem.distances[0].tolist() == [0, 4, 5, 4, 6, 5]
    assert problem.distances[3].tolist() == [1, 0, 2, 0, 3, 2]


def test_places_with_numbers_for_names(read):
    lengths = LENGTHS.replace("Mill", "1").replace("Quay", "2").replace("Farm", "3")
    problem = read(shipments="From,To,qty\n1,2,5\n1,3,1", depots="id\nNorth", distances=lengths)
    assert problem.distances[0].tolist() == [0, 4, 5, 4, 6]


@pytest.mark.parametrize("lengths", [None, LENGTHS])
def test_ends_that_name_other_rows(read, lengths):
    problem = read(
        customers="id,x,y,demand,window\nMill,1,2,,5-50\nQuay,3,4,2,\nFarm,5,6,1,",
        shipments="id,From,To,qty\ns,MILL,Quay,5\nt,north,Mill,1",
        distances=lengths,
    )
    assert [(row.id, row.x, row.earliest, row.demand, row.loaded_at) for row in problem.customers] == [
        ("Quay", 3, 0, 2, None),
        ("Farm", 5, 0, 1, None),
        ("s pickup", 1, 5, 0, None),
        ("s delivery", 3, 0, 5, "s pickup"),
        ("t", 1, 5, 1, None),
    ]
    assert lengths is None or problem.distances[0].tolist() == [0, 5, 6, 4, 5, 4]


def test_columns_in_another_language_can_be_named(read):
    names = {"pickup_x": "a", "pickup_y": "b", "delivery_x": "c", "delivery_y": "d"}
    assert rows(read(customers="id,a,b,c,d,qty\ns,1,2,3,4,5", options={"columns": names})) == PAIR


@pytest.mark.parametrize(
    ("tables", "remark"),
    [
        ({"customers": "id,x,y,qty,origin x,origin y\na,3,4,5,0,0"}, "The pickup of 'a' is the depot"),
        ({"customers": "id,x,y,qty,pickup x,pickup y\na,3,4,5,,"}, "read id, x, y, 'qty' as demand."),
        ({"customers": "id,x,y,qty,Pickup address\na,3,4,5,Mill"}, "'Pickup address' gives no known place"),
        ({"customers": "id,Delivery x,Delivery y,qty\na,3,4,5"}, "'Delivery x' as x"),
        (
            {"customers": "id,x,y,qty\na,3,4,5", "shipments": "id,Carrier\n1,post"},
            ", since its rows do not have two ends",
        ),
        ({"customers": "id,x,y,qty,x.1,y.1\na,3,4,5,1,1"}, "'x.1' is not read. If the rows are shipments"),
        ({"Shipments": "id,x,y,qty\na,3,4,5"}, "'qty' as demand"),
    ],
)
def test_plain_deliveries_stay_plain(read, tables, remark):
    problem = read(**tables)
    assert rows(problem) == [{"id": "a", "x": 3, "y": 4, "demand": 5}]
    assert remark in " ".join(problem.remarks)


def test_a_column_that_sorts_rows_into_pickups_and_deliveries_is_refused(read):
    with pytest.raises(rf.InputError, match="'Type' marks pickups, but every row's demand is a delivery"):
        read(customers="id,x,y,qty,Type\na,1,2,5,Pickup\nb,3,4,5,Delivery")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (f"{BOTH}\ns,1,2,3,4,50", "row 2 (id 's delivery'): its shipment of 50 from 's pickup' is larger"),
        (f"{BOTH}\ns,1,,3,4,5", "row 2, pickup (id 's pickup'): only one of x and y"),
        (f"{BOTH}\ns,1,two,3,4,5", "row 2, pickup: y is 'two'"),
        (f"{BOTH},pickup window\ns,,,3,4,5,1-9", "row 2, pickup (id 's pickup'): has no coordinates"),
        (f"{BOTH},pickup\ns,1,2,3,4,5,6", "row 2 (id 's'): its demand and its pickup differ"),
        (f"{BOTH},latest,delivery latest\ns,1,2,3,4,5,8,9", "latest is given twice"),
        (f"{BOTH},loaded_at\ns,1,2,3,4,5,t\nt,,,1,1,1,", "the row has a pickup too"),
        ("id,Bakery x,Bakery y,Delivery x,Delivery y\ns,1,2,3,4", "row 2 (id 's'): has no coordinates"),
        ("id,x,y,loaded_at\na,1,1,b\nb,2,2,a", "row 2 (id 'a'): loaded_at goes round in a circle"),
        ("id,from x,from y,to x,to y\ns,4.4869,51.9061,4.4361,51.9342", "x and y look like degrees"),
    ],
)
def test_faults(read, table, message):
    with pytest.raises(rf.InputError, match=re.escape(message)):
        read(customers=table, **({"depots": "id,x,y\nNorth,4.4472,51.9489"} if "degrees" in message else {}))


def test_a_place_that_the_matrix_lacks(read):
    with pytest.raises(rf.InputError, match="customer 'Barn' is missing"):
        read(customers="From,To,qty\nMill,Barn,1\nMill,Quay,1", depots="id\nNorth", distances=LENGTHS)
