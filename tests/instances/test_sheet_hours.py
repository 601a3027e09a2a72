"""Several windows, closed spans, releases, trips and breaks, as people write them in tables."""

import math
import re

import pandas as pd
import pytest

import routefront as rf
from tests.sheets import grid, save_folder, save_workbook

SHOP = (480, 1020, ((720, 840),))


@pytest.fixture(params=[save_folder, save_workbook], ids=["csv", "xlsx"])
def read(request, tmp_path):
    def read_rows(customer="", van="", **options):
        """Each is some headers and their cells, as in "From,To = 8:00 ! 12:00"."""
        tables = {"depots": grid("id,x,y\nNorth,0,0")}
        for table, rows, more in (
            ("customers", grid("id,x,y\na,1,1\nb,2,2"), customer),
            ("vehicles", grid("id,count\nvan,1"), van),
        ):
            headers, _, cells = more.partition(" = ")
            rows[0] += headers.split(",")
            rows[1] += [cell.strip() for cell in cells.split("!")]
            tables[table] = rows
        return rf.read(request.param(tmp_path, tables), **options)

    return read_rows


def hours(problem):
    row = problem.customers[0]
    return row.earliest, row.latest, row.closed


@pytest.mark.parametrize(
    "cell",
    [
        *(f"8:00-12:00{mark}14:00-17:00" for mark in (", ", ",", ";", "/", " / ", " and ", " & ", "\n", " ")),
        "8:00 – 12:00 or 14:00 – 17:00",
        "8am-12pm, 2-5pm",
        "8:00 AM - 12:00 PM; 2:00 PM - 5:00 PM",
        "from 8:00 to 12:00 and 14:00 to 17:00",
        "480-720,840-1020",
        "[480, 720], [840, 1020]",
        "[(480, 720), (840, 1020)]",
        "['8:00-12:00', '14:00-17:00']",
        "14:00-17:00, 8:00-12:00",
        "8:00-10:00, 10:00-12:00, 14:00-17:00;",
        "2026-03-04 08:00-12:00, 2026-03-04 14:00-17:00",
    ],
)
def test_two_windows_in_a_cell(read, cell):
    assert hours(read(f"Opening hours = {cell}")) == SHOP


@pytest.mark.parametrize(
    "headers",
    [
        "From 1,To 1,From 2,To 2",
        "earliest,latest,earliest2,latest2",
        "TW1 start,TW1 end,TW2 start,TW2 end",
        "tw_start_0,tw_end_0,tw_start_1,tw_end_1",
        "Open AM,Close AM,Open PM,Close PM",
        "Open (a.m.),Close (a.m.),Open (p.m.),Close (p.m.)",
        "Morning from,Morning to,Afternoon from,Afternoon to",
        "Window start,Window end,Second window start,Second window end",
        "Opens,Closes,Opens again,Closes again",
        "From,To,From,To",
        "From,To,From.1,To.1",
        "Open,Closed from,Closed to,Close",
        "earliest,Lunch start,Lunch end,latest",
    ],
)
def test_two_pairs_of_columns(read, headers):
    problem = read(f"{headers} = 8:00 ! 12:00 ! 14:00 ! 17:00")
    assert hours(problem) == SHOP
    assert problem.customers[1] == rf.Customer(id="b", x=2, y=2)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("Window 1,Window 2 = 8:00-12:00 ! 14:00-17:00", SHOP),
        ("Window 2,Window 1 = 14:00-17:00 ! 8:00-12:00", SHOP),
        ("Window A,Window B = 8:00-12:00 ! 14:00-17:00", SHOP),
        ("Time window,Alternative window = 8:00-12:00 ! 14:00-17:00", SHOP),
        ("Window,Window = 8:00-12:00 ! 14:00-17:00", SHOP),
        ("Morning,Afternoon = 8:00-12:00 ! 14:00-17:00", SHOP),
        ("Window,closed = 8:00-17:00 ! 12:00-14:00", SHOP),
        ("Window,Lunch break = 8:00-17:00 ! 12-2pm", SHOP),
        ("Window (h),Closed (h),service (min) = 8-17 ! 12-14 ! 0:05", SHOP),
        ("window = before 12:00, after 14:00", (0, math.inf, ((720, 840),))),
        ("window,closed = 1-5, 6-9; 11-20 ! 15-16, 2-3", (1, 20, ((2, 3), (5, 6), (9, 11), (15, 16)))),
        ("From 1,To 1,From 2,To 2 = ! ! 14:00 ! 17:00", (840, 1020, ())),
        *(
            (f"From 1,To 1,From 2,To 2 = 8:00 ! 12:00 ! {cell} ! {cell}", (480, 720, ()))
            for cell in ("", "-", "0", "00:00", "closed")
        ),
        ("Open AM,Close PM = 8:00 ! 17:00", (480, 1020, ())),
        ("tw_start_1,latest = 8:00 ! 17:00", (480, 1020, ())),
        ("window = 8:00, 17:00", (480, 1020, ())),
        ("window = 2026-03-04 08:00-05:00, 2026-03-04 17:00-05:00", (480, 1020, ())),
    ],
)
def test_other_forms(read, columns, expected):
    assert hours(read(columns)) == expected


def test_a_second_window_can_be_named(read):
    names = {"window": "Vormittag", "earliest.2": "Ab", "latest.2": "Bis"}
    assert hours(read("Vormittag,Ab,Bis = 8:00-12:00 ! 14:00 ! 17:00", columns=names)) == SHOP


def test_a_frames_lists_of_windows():
    stops = {"id": ["depot", "a"], "x": [0, 1], "y": [0, 1], "time_windows": [[], [(480, 720), (840, 1020)]]}
    assert hours(rf.Problem.from_frames(pd.DataFrame(stops))) == SHOP


@pytest.mark.parametrize(
    ("customer", "van"),
    [
        ("Closed,Release,Loaded at,PM = Sunday ! v2 ! 7:45 ! Ann", "Reload,Trips,Lunch = yes ! many ! yes"),
        ("Closed,Release date,Pickup ID = 1 ! 2026-03-02 ! X77", ""),
        ("Closed,Released,Origin,Destination = 2026-03-02 10:00 ! 1 ! Spain ! France", ""),
        ("loaded_at,closed,release = North ! no ! -", "Break (min),Break window = no ! -"),
    ],
)
def test_columns_that_only_sound_like_rules_change_nothing(read, customer, van):
    assert read(customer, van) == read()


def test_ready_time_is_earliest_and_not_release(read):
    (row, _) = read("Ready time,Goods ready,Picked up at = 9:00 ! 7:30 ! B").customers
    assert (row.earliest, row.release, row.loaded_at) == (540, 450, "b")


@pytest.mark.parametrize(
    "van",
    [
        "Trips,Reload (h),Lunch break,Break window = 2 ! 0.25 ! 30 ! 11:30-13:00",
        "Max trips,Reload time,Break duration,Lunch break = unlimited ! 15 min ! 0:30 ! 11:30 am - 1 pm",
        "Max reloads,Turnaround,Break (min),Break from,Break to = 1 ! 15 ! 30 ! 11:30 ! 13:00",
    ],
)
def test_trips_and_breaks(read, van):
    (row,) = read(van=van).vehicles
    assert (row.max_trips, row.reload_time) == (2, 15)
    assert (row.break_duration, row.break_earliest, row.break_latest) == (30, 690, 780)


@pytest.mark.parametrize(
    ("customer", "message"),
    [
        ("window = 8:00-12:00, 11:00-17:00", "windows from 08:00 to 12:00 and from 11:00 to 17:00 overlap"),
        ("window = 8:00-12:00, 2:00-5:00", "02:00 to 05:00 is before the one from 08:00 to 12:00; put"),
        ("window = 8:00-12:00, 17:00-14:00", "the window from 17:00 to 14:00 ends before it begins"),
        ("window = 8:00-12:00, 13:00-3:00", "After noon it is 15:00, and on the next day 27:00"),
        ("earliest,latest = 13:00 ! 3:00", "After noon it is 15:00, and on the next day 27:00"),
        ("earliest,latest = 16:00 ! 3:30", "correct one of them. On the next day it is 27:30"),
        ("earliest,preferred_from = 8:00 ! 7:30", "correct one of them, or leave preferred_from blank"),
        ("preferred_to,latest = 12:00 ! 11:00", "correct one of them, or leave preferred_to blank"),
        ("window = 8:00-12:00, 14:00", "give each span its two ends"),
        ("window = 8:00-12:00, 14-17", "14 could be an hour of the day"),
        ("From 1,To 1,From 2,To 2 = 8:00 ! ! 14:00 ! 17:00", "from 08:00 and from 14:00 to 17:00 overlap"),
        ("Window 1,Window 2 = ! closed", "window 2 is 'closed'"),
        ("closed = 12:00-14:00; 13:00-15:00", "spans from 12:00 to 14:00 and from 13:00 to 15:00 overlap"),
        ("window,closed = 8:00-12:00 ! 8:00-12:00", "no opening in the window from 08:00 to 12:00"),
        ("window,closed = 8:00-13:00 ! 12:00-14:00", "is not inside the window from 08:00 to 13:00"),
        ("closed = 12:00", "that is one end of a window"),
        ("Closed from,Closed to = 12:00 !", "the closed span from 12:00 has only one end"),
        ("loaded_at = c", "unknown customer 'c' in loaded_at"),
    ],
)
def test_a_customers_faults(read, customer, message):
    with pytest.raises(rf.InputError, match=rf"customers.*, row 2 \(id 'a'\): .*{re.escape(message)}"):
        read(customer)


@pytest.mark.parametrize(
    ("van", "message"),
    [
        (
            "shift,Break,Break window = 7:00-11:00 ! 30 ! 11:30-13:00",
            "no room in the shift from 07:00 to 11:00",
        ),
        ("Lunch break = 11:30-13:00", "the break has times but no break_duration"),
        ("Break time = 12:00", "it looks like a time of day"),
        ("Break,Break window = 0.5 ! 11:30-13:00", "it could be hours, or minutes"),
        ("Break,Break 2 = 30 ! 15", "gives a second break"),
        ("Break = yes", "'Break' is filled in, but is not read"),
        ("max_trips,max_reloads = 2 ! 2", "one less than max_trips"),
    ],
)
def test_a_vehicles_faults(read, van, message):
    with pytest.raises(rf.InputError, match=f"vehicles.*, row 2.*{message}"):
        read(van=van)


def test_the_depots_row_has_one_window():
    stops = {"id": ["depot", "a"], "x": [0, 1], "y": [0, 1], "window": ["1-5, 7-9", None]}
    with pytest.raises(rf.InputError, match=r"row 1 \(id 'depot'\): a depot has only one window"):
        rf.Problem.from_frames(pd.DataFrame(stops))
