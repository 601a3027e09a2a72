"""`inspect` shows a reading and writes it as a mapping, which then holds for other days' files."""

import shlex
import tomllib
from pathlib import Path

import pytest

import routefront as rf
from tests.support import DATA

TABLES = sorted(
    path
    for path in (DATA / "tables").glob("*/*")
    if path.is_dir() or path.suffix in (".csv", ".xlsx", ".xls", ".ods")
)
STOPS = "Name,x,y,Qty,Service (h)\ndepot,0,0,0,0\na,3,4,5,0.5\nb,6,8,7,1"
MAPPING = Path("mapping.toml")


def save(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def correct(old, new):
    text = MAPPING.read_text(encoding="utf-8")
    assert text.count(old) == 1
    save(MAPPING, text.replace(old, new))


def outcome_of(source, **options):
    try:
        problem = rf.read(source, **options)
    except rf.InputError as error:
        return str(error).replace("with mapping mapping.toml: ", "")
    return problem, problem.remarks


def mapped(source="stops.csv", **options):
    return rf.read(source, mapping=MAPPING, **options)


def demands(problem):
    return [row.demand for row in problem.customers]


def offered_problem(command, outcome):
    """The problem that the command on the last line would solve."""
    words = shlex.split(outcome.out.splitlines()[-1].removeprefix("To solve: routefront solve"))
    converted = command("convert --out offered.json", *words)
    assert converted.status == 0, converted.err
    return rf.read("offered.json")


@pytest.mark.parametrize("options", [{}, {"speed": 30, "depot": "1"}], ids=str)
@pytest.mark.parametrize("path", TABLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_written_mapping_repeats_the_reading_or_the_refusal(command, path, options):
    plain = outcome_of(path, **options)
    outcome = command("inspect", path, *(f"--{key}={value}" for key, value in options.items()))
    assert outcome.status == (2 if isinstance(plain, str) else 0)
    assert outcome_of(path, mapping=MAPPING) == plain


def test_columns_are_shown_with_units_samples_and_what_is_missing(command):
    outcome = command("inspect", save("stops.csv", STOPS))
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert "5 Service (h) service h 0 | 0.5 | 1" in lines
    assert "No capacity is given" in outcome.out
    assert lines[-2:] == [
        "Saved the mapping as mapping.toml.",
        "To solve: routefront solve stops.csv --mapping mapping.toml",
    ]


def test_a_corrected_mapping_cures_a_refusal(command):
    outcome = command("inspect", save("stops.csv", "id,Itä,Pohjoinen,qty,Toll fee\nY,0,0,0,0\na,3,4,5,2"))
    assert outcome.status == 2
    assert all(each in outcome.out for each in ("No coordinates", "No table of depots", "No capacity"))
    assert "'Toll fee' looks like" in outcome.err
    correct("[columns]\n", '[columns]\nx = "Itä"\ncustomers.y = 3\n')
    correct('# depot = "Yard"', 'depot = "Y"')
    assert "'Toll fee' looks like" in command("inspect stops.csv --mapping mapping.toml").err
    correct('# "Toll fee"', '"Toll fee"')
    assert command("inspect stops.csv --mapping mapping.toml").status == 0
    assert [(row.x, row.y, row.demand) for row in mapped().customers] == [(3, 4, 5)]


def test_a_mapping_does_not_vouch_for_degrees(command):
    save("stops.csv", "id,x,y\ndepot,4.4472,51.9489\na,4.4869,51.9061\nb,4.4361,51.9342")
    assert command("inspect stops.csv").status == 2
    assert "look like degrees" in outcome_of("stops.csv", mapping=MAPPING)
    correct('\nx = "x"', '\nlon = "x"')
    correct('\ny = "y"', '\nlat = "y"')
    assert mapped(speed=30).customers[0].lat == 51.9061


def test_tomorrow_has_another_name_more_rows_and_another_order(command):
    save("monday/orders_2026-03-02.csv", "id,x,y,Paino\ndepot,0,0,0\na,3,4,5")
    save("tuesday/orders_2026-03-03.csv", "Paino,y,x,id\n0,0,0,depot\n6,4,3,a\n2,1,1,b")
    line = "inspect monday --column demand=4 --capacity 9 --unit currency=EUR"
    assert command(f"{line} --table customers=orders_2026-03-02.csv").status == 0
    problem = mapped("tuesday")
    assert (demands(problem), problem.vehicles[0].capacity, problem.units["currency"]) == ([6, 2], 9, "EUR")


@pytest.mark.parametrize("header", ["Demand (pallets)", "Weight", "Toll fee", "Floor", "Notes"])
def test_a_new_column_is_treated_as_without_a_mapping(command, header):
    command("inspect", save("stops.csv", "id,x,y,Demand (kg)\ndepot,0,0,0\na,3,4,5"))
    save("stops.csv", f"id,x,y,Demand (kg),{header}\ndepot,0,0,0,0\na,3,4,5,2")
    assert outcome_of("stops.csv", mapping=MAPPING) == outcome_of("stops.csv")


def test_a_missing_column_is_an_error_that_names_the_mapping(command):
    command("inspect", save("stops.csv", STOPS))
    outcome = command(
        "convert --mapping mapping.toml", save("next.csv", "Name,x,y,Qty\ndepot,0,0,0\na,1,1,1")
    )
    assert outcome.status == 2
    assert "mapping.toml: the mapping's customers.service: no column is headed 'Service (h)'" in outcome.err


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (None, 5),
        ({"demand": "B"}, 6),
        ({"customers.demand": 5}, 6),
        ({"ignore": 4}, 0),
        ({"service": "A"}, 0),
    ],
)
def test_options_go_before_the_mapping(command, columns, expected):
    save("stops.csv", "id,x,y,A,B\ndepot,0,0,0,0\na,3,4,5,6")
    command("inspect stops.csv --column demand=A --capacity 9 --vehicles 2")
    problem = mapped(columns=columns, capacity=20)
    assert (demands(problem), problem.vehicles[0].capacity, problem.vehicles[0].count) == ([expected], 20, 2)


def test_a_table_without_a_header_is_mapped_by_position(command):
    save("stops.csv", "depot,0,0,0\na,3,4,5")
    command("inspect stops.csv --column id=1 --column x=2 --column y=3 --column demand=4")
    assert demands(mapped()) == [5]


def test_a_mapping_is_replaced_only_when_asked(command):
    save(MAPPING, "format = 1  # mine")
    outcome = command("inspect --capacity 9", save("stops.csv", STOPS))
    assert "No mapping is written" in outcome.out
    assert offered_problem(command, outcome).vehicles[0].capacity == 9
    assert command("inspect stops.csv --mapping mapping.toml").status == 0
    assert command("inspect stops.csv --out stops.csv --overwrite").status == 2
    assert (MAPPING.read_text(), Path("stops.csv").read_text()) == ("format = 1  # mine", STOPS)
    assert "--roads town.osm.pbf" in command("inspect stops.csv --overwrite --roads town.osm.pbf").out
    assert set(tomllib.loads(MAPPING.read_text())) == {"format", "tables", "columns", "recognised"}


@pytest.mark.parametrize("more", ["", "--table ignore=hubs.csv"])
def test_the_command_for_several_files_reads_them_all(command, more):
    files = [
        save("master data/fleet.csv", "id,count,capacity\nvan,2,10"),
        save("today/orders_2026-03-02.csv", "id,demand\na,5"),
        save("master data/locations.csv", "id,x,y\na,3,4"),
        save("depots.csv", "id,x,y\nYard,0,0"),
        save("other/hubs.csv", "id,x,y\nHub,1,1"),
    ]
    problem = offered_problem(command, command(f"inspect {more}", *files[: 4 + bool(more)]))
    assert [(row.id, row.x, row.demand) for row in problem.customers] == [("a", 3, 5)]
    assert (problem.vehicles[0].count, problem.depots[0].id, problem.hubs) == (2, "Yard", ())
    assert "customers" not in tomllib.loads(MAPPING.read_text())["tables"]


def test_a_mapping_is_kept_when_no_column_can_be_read(command):
    command("inspect", save("stops.csv", STOPS))
    before = MAPPING.read_text()
    save("day/orders_1.csv", STOPS)
    save("day/orders_2.csv", STOPS)
    assert "could be the customers" in command("inspect day --mapping mapping.toml --overwrite").err
    assert MAPPING.read_text() == before


def test_a_file_that_is_no_table_gets_a_summary(command):
    outcome = command("inspect city-16")
    assert (outcome.status, MAPPING.exists()) == (0, False)
    assert "Read city-16: 16 customers, 3 depots, 6 vehicle types." in outcome.out


def test_users_text_stays_text(command):
    header = '[red]"\\\x1b[2J\nspeed = 9'
    quoted = header.replace('"', '""')
    save("stops.csv", f'id,x,y,"{quoted}"\ndepot,0,0,\na,3,4,"[/b]\x07\nvehicles = 1"')
    for options in ([], ["--column", "details=4"]):
        out = command("inspect stops.csv --overwrite", *options).out
        text = MAPPING.read_text(encoding="utf-8")
        assert "[red]" in out
        assert not {"\x1b", "\x07"} & set(out + text)
        assert not {"speed", "vehicles"} & tomllib.loads(text).keys()
    assert "[/b]" in str(mapped().customers[0].details)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depot = 'a'", "it has no format"),
        ("format = 2", "format is 2"),
        ("format = 1\ndepot = Yard", "line 2"),
        ("format = 1\ncapacty = 3", "did you mean 'capacity'"),
        ("format = 1\nvehicles = -1", "vehicles"),
        ("format = 1\ndepot = true", "depot is True"),
        ("format = 1\nunits = 3", "units"),
        ("format = 1\nroads = 'town.osm.pbf'", "give --roads"),
        ("format = 1\ncolumns = 3", "write it as a section"),
        ("format = 1\n[columns]\ndemnd = 'Qty'", "did you mean 'demand'"),
        ("format = 1\n[columns]\ndemand = 0", "[columns] demand is 0"),
        ("format = 1\n[recognised.customers]\ndepot = 'Yard'", "above the first section"),
        ("format = 1\n[recognised.customers]\ndecimal = ','", "above the first section"),
        ("format = 1\n[tables]\ntoys = 'a'", "unknown table 'toys'"),
        ("format = 1\n[tables]\nfleet = 'vans.csv'", "the mapping's table vehicles: there is no sheet"),
    ],
)
def test_a_bad_mapping_is_refused_by_its_key(command, text, message):
    outcome = command("convert", save("stops.csv", STOPS), "--mapping", save("m.toml", text))
    assert outcome.status == 2
    assert "mapping m.toml: " in outcome.err
    assert message in outcome.err


def test_no_speed_is_asked_for_where_roads_will_give_the_times(command):
    save("stops.csv", "id,lat,lon,latest\ndepot,52.1,5.1,\nMill,52.2,5.2,10:00\n")
    outcome = command("inspect stops.csv --roads town.osm.pbf")
    assert (outcome.status, "No speed" in outcome.out) == (0, False)
