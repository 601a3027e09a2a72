"""The sheet that each driver gets."""

import html
import re
import shutil
from pathlib import Path

import pytest

import routefront as rf
from tests.report.test_itinerary_outputs import full_day
from tests.report.test_planning_outputs import EVERYONE, as_front, front_from_none_to_all, with_kinds_of_load
from tests.support import line_problem

SINGLY = [("van", [id_]) for id_ in "abc"]


def sheets(result, folder, **options):
    return [file for file in rf.write_report(result, folder, **options) if file.parent.name == "drivers"]


def parts_of(sheet):
    """The text of its header, and then of each step."""
    body = sheet.read_text(encoding="utf-8").partition("<body>")[2]
    return [
        " ".join(html.unescape(re.sub("<[^>]*>", "", part)).split())
        for part in re.split("<section[^>]*>", body)
    ]


def test_a_day_with_a_break_a_reload_and_a_shipment(tmp_path):
    (sheet,) = sheets(full_day(), tmp_path)
    assert parts_of(sheet)[1:] == [
        "08:00 Leave D Load 9 On board: 9",
        "08:10 1. a Drive 10. Unload 9 On board: nothing",
        "08:20 to 08:35 Break of 15 minutes Wait from 08:10. May start 08:20 to 08:40.",
        "09:00 to 09:10 Reload at D, for trip 2 Drive 10. Arrive 08:45 and wait. Goods ready at 09:00. "
        "Load 2 On board: 2",
        "09:30 2. b Drive 20. Unload 2 Load 5 for c On board: 5",
        "10:00 3. c Drive 10. Arrive 09:40 and wait. Open 8:00-9:30, 10:00-17:00. Unload 5 from b "
        "On board: nothing",
        "10:30 End at D Drive 30.",
    ]
    assert not re.search('<script|https?:|class="warning"', sheet.read_text(encoding="utf-8"))


def test_loads_are_by_kind_and_what_is_collected_is_unloaded_at_the_end(tmp_path):
    (sheet,) = sheets(rf.check(with_kinds_of_load(end_depot="E"), EVERYONE), tmp_path)
    assert parts_of(sheet)[2:] == [
        "10 1. a Drive 10. 12 High St Ring twice Unload 5 kg, 1 pallets On board: 3 kg",
        "20 2. b Drive 10. Unload 3 kg Collect 4 pallets On board: 4 pallets",
        "30 3. c Drive 10. On board: 4 pallets",
        "40 End at E Drive 10. Unload 4 pallets",
    ]


def test_an_open_route_that_loads_at_a_hub(tmp_path):
    hubs, van = [{"id": "H", "x": 5, "y": 0}], {"hub": "H", "returns": False}
    problem = line_problem(
        c={"demand": 2, "latest": 50}, hubs=hubs, van=van, units={"load": "t", "time": "h"}
    )
    _, leave, hub, *_, last = parts_of(*sheets(rf.check(problem, EVERYONE), tmp_path))
    assert (leave, hub) == ("0 h Leave D On board: nothing", "5 h Load at H Drive 5. Load 2 t On board: 2 t")
    assert last == "30 h 3. c Drive 10. Window until 50 h. Unload 2 t On board: nothing"


def test_latitudes_give_map_links_and_km(tmp_path):
    (sheet,) = sheets(rf.check(rf.read("wholesaler-18", first=1), [("fridge", ["Hospital"])]), tmp_path)
    depot, hospital = "52.112000%2C5.066000", "52.086200%2C5.179500"
    assert re.findall('query=([^"]*)', sheet.read_text(encoding="utf-8")) == [depot, hospital, depot]
    assert "Drive 10.7 km. Window 07:00 to 09:00. Goods entrance at the back" in parts_of(sheet)[2]


def test_a_plan_that_breaks_rules_or_is_partial_says_so_on_every_sheet(tmp_path):
    result = rf.check(line_problem(b={"latest": 15}), SINGLY[:2])
    first, second = map(parts_of, sheets(result, tmp_path))
    partial = "The plan is partial. It leaves out 1 customer who must be served: c."
    assert first[0].endswith(f"The plan has 1 violation elsewhere, so it may still change. {partial}")
    assert second[0].endswith(f"breaks rules. route 2 (first to 'b') reaches customer 'b' 5 late {partial}")
    assert "Late by 5" in second[2]


@pytest.mark.parametrize(
    ("vehicle", "file"),
    [
        ("../../<b>x</b>", "1-b-x-b.html"),
        ("..", "1.html"),
        ("Café 货", "1-Café-货.html"),
        ("𠀀" * 300, f"1-{'𠀀' * 40}.html"),
    ],
    ids=["path", "dots", "letters", "long"],
)
def test_users_text_stays_text(vehicle, file, tmp_path):
    markup = "<script>alert(1)</script>"
    problem = line_problem(a={"id": markup, "details": f"{markup}\x1b"}, van={"id": vehicle}, name=markup)
    for _ in range(2):
        (sheet,) = sheets(rf.check(problem, [(vehicle, [markup, "b", "c"])]), tmp_path)
        assert (sheet, "<script" in sheet.read_text(encoding="utf-8")) == (tmp_path / "drivers" / file, False)
    assert (vehicle in parts_of(sheet)[0], f"{markup}\\x1b" in parts_of(sheet)[2]) == (True, True)


def test_a_rerun_leaves_no_stale_sheet_and_keeps_what_is_not_ours(tmp_path):
    folder = sheets(rf.check(line_problem(), SINGLY), tmp_path)[0].parent
    shutil.copy(folder / "3-van.html", folder / "3-van-monday.html")
    (folder / "1-van.html").write_text("my own")
    (folder / "old.html").mkdir()
    kept = {"3-van-monday.html", "1-van.html", "old.html"}
    for result, ours in (
        (rf.check(line_problem(), EVERYONE), {"1-van-2.html"}),
        (rf.check(line_problem(), []), set()),
    ):
        rf.write_report(result, tmp_path)
        assert {file.name for file in folder.iterdir()} == kept | ours
    assert (folder / "1-van.html").read_text() == "my own"


def test_report_writes_the_sheets_of_the_plan_asked_for(command):
    problem = front_from_none_to_all().problem
    as_front(problem, [EVERYONE, SINGLY[:1]], ("unserved", "distance")).save("front.json")
    assert "a sheet for each driver in drivers" in command("report front.json").err
    assert command("report front.json --plan 2").status == 0
    assert [len(parts_of(Path(folder, "drivers/1-van.html"))) for folder in (".", "plan-2")] == [6, 4]
    assert "plan 2, route 1 of 1" in parts_of(Path("plan-2/drivers/1-van.html"))[0]
    assert not Path("result.json").exists()
