"""Which headers make loads plain numbers, and which make them kinds."""

import math

import pandas as pd
import pytest

import routefront as rf
from tests.sheets import grid, save_folder

KG_AND_PALLETS = ({"kg": 120, "pallets": 2}, {"kg": 800, "pallets": 4})


@pytest.fixture
def read(tmp_path):
    """A customer and a van. Each is given as its headers, a colon, and its cells."""

    def read_tables(customer, van, **options):
        tables = {"depots": grid("id,x,y\nD,0,0")}
        for name, text, own in (
            ("customers", customer, "id,x,y,{}\na,1,1,{}"),
            ("vehicles", van, "id,count,{}\nvan,1,{}"),
        ):
            tables[name] = grid(own.format(*text.split(": ")))
        return rf.read(save_folder(tmp_path, tables), **options)

    return read_tables


def loads(problem):
    return problem.customers[0].demand, problem.vehicles[0].capacity


@pytest.mark.parametrize(
    ("customer", "van"),
    [
        ("demand kg,demand pallets: 120,2", "capacity kg,capacity pallets: 800,4"),
        ("Demand (kg),Demand (pallets): 120,2", "capacity_pallets,capacity_kg: 4,800"),
        ("demandKg,DEMAND [PALLETS]: 0.12 t,2", "Capacity (t),Pallet capacity: 0.8,4"),
        ("Weight (kg),Pallets: 120,2", "Max weight,Max pallets: 800,4"),
        ("Total weight,No. of pallets: 120,2", "Payload (kg),Pallets: 800,4"),
        ("kg,pallets: 120,2", "Payload,Pallets: 800,4"),
        ("kg,pallets: 120,2", "Capacity,Pallet spaces: 800,4"),
        ("Demand,Pallets: 120,2", "Capacity in kg,Capacity in pallets: 800,4"),
        (
            "Qty,Weight (kg),Pallets,Demand date: 7,120,2,5",
            "Capacity (kg),Capacity (pallets),Weight: 800,4,2100",
        ),
    ],
)
def test_a_column_for_each_kind(read, customer, van):
    assert loads(read(customer, van)) == KG_AND_PALLETS


@pytest.mark.parametrize(
    ("customer", "van", "kinds"),
    [
        ("demand,pallets: 120,2", "capacity,pallet capacity: 800,4", ("load", "pallets")),
        ("weight,volume: 120,2", "max weight,max volume: 800,4", ("weight", "volume")),
        ("Weight (kg),Volume (m³): 120,2", "Capacity (kg),Capacity (l): 800,4000", ("kg", "m3")),
        ("Boxes,demand_crates: 120,2", "box capacity,capacity_crates: 800,4", ("Boxes", "crates")),
        ("Demand cold (kg),Demand dry (kg): 120,2", "Capacity cold (t),Capacity dry: 0.8,4", ("cold", "dry")),
        ('demand "kg",demand "t": 120,2', 'capacity "kg",capacity "t": 800,4', ("kg", "t")),
    ],
)
def test_the_names_of_kinds(read, customer, van, kinds):
    assert loads(read(customer, van)) == tuple(
        dict(zip(kinds, each, strict=True)) for each in ((120, 2), (800, 4))
    )


@pytest.mark.parametrize(
    ("customer", "van"),
    [
        ("Demand (kg): 120", "Capacity (kg): 800"),
        ("demand_kg: 120", "Capacity (t): 0.8"),
        ("Demand (boxes): 120", "Capacity (crates): 800"),
        ("demand boxes: 120", "capacity boxes: 800"),
        ("Weight: 120", "Weight capacity: 800"),
        ("Demand (kg),Pickup (pallets),pickup_lat: 120,0,51", "Capacity (kg): 800"),
        ("Demand,Pickup: 120,no", "Capacity: 800"),
    ],
)
def test_one_kind_stays_a_plain_number(read, customer, van):
    problem = read(customer, van)
    assert (loads(problem), problem.features) == ((120, 800), ("limited_fleet", "capacity"))


@pytest.mark.parametrize(
    ("customer", "van", "unmatched"),
    [
        ("Demand (kg),Pallets: 120,2", "Capacity (kg): 800", ["Pallets"]),
        ("Demand,Weight: 120,2", "Capacity,Weight: 800,2100", ["Weight"]),
        (
            "Demand,demand_monday,Zone: 120,2,3",
            "Capacity,Fuel capacity,Zone: 800,60,3",
            ["demand_monday", "Fuel capacity", "Zone"],
        ),
        ("Demand,Height: 120,2", "Max weight,Max volume,Max height: 800,9,3", ["Max volume", "Max height"]),
        ("Demand (kg),Volume: 120,2", "Capacity (kg),Payload: 800,900", ["Volume", "Payload"]),
        ("Demand (kg),Amount: 120,2", "Capacity (kg),Cap: 800,900", ["Cap"]),
    ],
)
def test_a_load_or_limit_without_its_match_is_refused_unless_ignored(read, customer, van, unmatched):
    with pytest.raises(rf.InputError) as caught:
        read(customer, van)
    assert [header for header in unmatched if f"ignore={header!r}" not in str(caught.value)] == []
    problem = read(customer, van, columns={"ignore": unmatched})
    assert (loads(problem), problem.features) == ((120, 800), ("limited_fleet", "capacity"))


def test_pickups_and_fuzzy_demands_by_kind(read):
    problem = read(
        "demand kg,demand pallets,demand_low kg,Max demand (t),pickup (kg),Pickup pallets: "
        "120,2,100,0.15,30,",
        "capacity kg,capacity pallets: ,4",
    )
    (row,) = problem.customers
    assert (row.demand_low, row.demand_high) == ({"kg": 100, "pallets": 2}, {"kg": 150, "pallets": 2})
    assert (row.pickup, problem.vehicles[0].capacity) == ({"kg": 30}, {"pallets": 4})
    assert "Converted demand_high kg from t to kg." in problem.remarks


@pytest.mark.parametrize("pickup", ["Pickup (t): 0.03", "backhaul: 30", "Pickup weight: 30"])
def test_a_plain_pickup_is_in_the_unit_of_demand(read, pickup):
    header, cell = pickup.split(": ")
    assert read(f"Demand (kg),{header}: 120,{cell}", "Capacity: 800").customers[0].pickup == 30


def test_the_user_names_the_kinds(read):
    columns = {"demand.kg": "Gewicht", "demand.pallets": "Paletten", "vehicles.capacity.kg": "Nutzlast (t)"}
    problem = read("Gewicht,Paletten: 120,2", "Nutzlast (t),Capacity (pallets): 0.8,4", columns=columns)
    assert loads(problem) == KG_AND_PALLETS
    columns = {"demand": "weight", "ignore": "max volume"}
    chosen = read("weight,volume: 120,2", "capacity,max volume: 800,4", columns=columns)
    assert loads(chosen) == (120, 800)


@pytest.mark.parametrize(
    ("customer", "van", "message"),
    [
        ("Demand (kg),Demand (pallets): 1,2", "Capacity: 8", "give each a demand and a capacity"),
        ("Demand (kg),Demand (lb): 1,2", "Capacity (kg): 8", r"both 'Demand \(kg\)' and 'Demand \(lb\)'"),
        ("kg,pallets,Pickup: 1,2,3", "Capacity (kg),Pallets: 8,4", "row 1: 'Pickup' does not say which kind"),
        ("kg,pallets: 1,-2", "Capacity (kg),Pallets: 8,4", r"row 2 \(id 'a'\): demand pallets is '-2'"),
        ("kg,pallets: 1,2 m3", "Capacity (kg),Pallets: 8,4", "in m3, which cannot be turned into pallets"),
        ("Demand,Backhaul: 5,1", "Capacity: 8", "'Backhaul' looks like a yes or no"),
    ],
)
def test_what_is_unclear_is_refused(read, customer, van, message):
    with pytest.raises(rf.InputError, match=message):
        read(customer, van)


@pytest.mark.parametrize("options", ["", "--speed 2 --first 1 --set allow_late=true"])
def test_a_kind_that_no_vehicle_lists_is_named_once_on_reading_and_once_by_the_verdict(
    read, command, tmp_path, options
):
    read("demand kg,demand palets: 120,2", "capacity kg,capacity pallets: 800,4")
    (tmp_path / "plan.sol").write_text("Route #1: 1")
    shown = command(f"check day plan.sol {options}")
    counts = [text.count("No vehicle has a capacity for 'palets'") for text in (shown.err, shown.out)]
    assert (shown.status, counts) == (0, [1, 1])


def test_a_single_table_takes_its_capacities_from_the_option(command, tmp_path):
    (tmp_path / "stops.csv").write_text("id,x,y,Weight,Pallets\ndepot,0,0,0,0\na,1,1,120,2\n")
    document = command("convert stops.csv --capacity kg=800,pallets=4").document
    assert (document["customers"][0]["demand"], document["vehicles"][0]["capacity"]) == KG_AND_PALLETS
    assert command("convert stops.csv --capacity 800").status == 2
    assert "kg=800" in command("convert stops.csv --capacity lots").err


def test_dicts_in_a_frames_cells_and_in_its_csv_file(tmp_path):
    stop = {"x": 1, "y": 1, "demand": KG_AND_PALLETS[0], "demand_low": {"kg": 100}}
    customers = pd.DataFrame(
        [{"id": "depot", "x": 0, "y": 0}, {"id": "a", **stop}, {"id": "b", "x": 2, "y": 2}]
    )
    vehicles = pd.DataFrame([{"id": "van", "capacity (t)": 0.8, "capacity pallets": math.inf}])
    problem = rf.Problem.from_frames(customers, vehicles=vehicles, name="day")
    assert problem.customers == (rf.Customer(id="a", **stop), rf.Customer(id="b", x=2, y=2))
    assert problem.vehicles[0].capacity == {"kg": 800, "pallets": math.inf}
    (tmp_path / "day").mkdir()
    for name, frame in (("customers", customers), ("vehicles", vehicles)):
        frame.to_csv(tmp_path / "day" / f"{name}.csv", index=False)
    assert rf.read(tmp_path / "day") == problem
