import json
import math

import numpy as np
import pytest

import routefront as rf
from routefront.instances import file_io
from routefront.instances.formats.vrplib_sections import TRIANGLES
from tests.oracle import tiny_problem
from tests.support import BENCHMARKS, DATA, line_document, line_problem, needs_benchmarks

SOLOMON, CORDEAU, FLEET = (
    DATA / "formats" / f"tiny.{name}" for name in ("solomon.txt", "cordeau.txt", "fleet.vrp")
)
VRPLIB_FAMILIES = ("cvrp", "hfvrp", "mdvrptw", "vrptw")
# A problem cannot hold several trips, and test_vrplib_rules.py has the other three sets.
OTHER_VARIANTS = ("vrpb", "pcvrptw", "mtvrptwr", "sdvrptw")
SOLUTIONS = sorted(
    path
    for path in BENCHMARKS.rglob("*")
    if path.suffix in (".sol", ".res") and path.parent.name not in OTHER_VARIANTS
)


@pytest.fixture
def read_text(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "input").write_bytes(text.encode(encoding))
        return rf.read(tmp_path / "input")

    return read


def test_solomon():
    problem = rf.read(SOLOMON)
    assert problem.vehicles == (rf.VehicleType(id="vehicle", depot="0", count=2, capacity=30),)
    assert problem.customers[2] == rf.Customer(
        id="3", x=-6, y=8, demand=20, earliest=10, latest=40, service=2
    )
    assert rf.check(problem, SOLOMON.with_suffix(".sol")).value == pytest.approx(32.8)


def test_cordeau():
    problem = rf.read(CORDEAU)
    assert [(row.id, row.max_duration) for row in problem.vehicles] == [
        ("vehicle-4", 100),
        ("vehicle-5", math.inf),
    ]
    assert (problem.depots[1].open, problem.settings.departure) == (5, "flexible")
    result = rf.check(problem, CORDEAU.with_suffix(".res"))
    assert (result.status, result.value) == ("feasible", 31)


def test_vrplib_with_a_mixed_fleet_at_two_depots():
    problem = rf.read(FLEET)
    assert [(row.depot, row.count, row.capacity) for row in problem.vehicles] == [("1", 2, 30), ("2", 1, 20)]
    result = rf.check(problem, FLEET.with_suffix(".sol"))
    assert (result.status, result.objectives, result.value) == ("feasible", ("cost",), 191)


def test_exact_2d_keeps_distances_in_the_unit_of_the_windows(tmp_path):
    problem = rf.read(DATA / "claims/exact-2d.vrp", vehicles=2)
    result = rf.solve(problem)
    assert (result.status, len(result.plan.routes)) == ("optimal", 1)
    assert result.value == pytest.approx(47.042)
    assert "three decimals" in problem.remarks[0]
    (tmp_path / "day.sol").write_text("Route #1: 1 2 3\nCost 47042")
    assert rf.check(problem, tmp_path / "day.sol").notes[0].endswith("its distance times 1000.")


def test_vrplib_rows_go_by_their_numbers(read_text):
    assert read_text(FLEET.read_text().replace("3 10\n4 15", "4 15\n3 10")) == rf.read(FLEET)


@pytest.mark.parametrize("layout", ["FULL_MATRIX", *TRIANGLES])
def test_every_explicit_layout_with_the_depot_last(layout, read_text):
    matrix = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    cells = [(row, column) for row in range(4) for column in range(4)]
    if layout.endswith("COL"):
        cells = [cell[::-1] for cell in cells]
    sign = {"L": 1, "U": -1, "F": 0}[layout[0]]
    kept = [
        cell
        for cell in cells
        if sign * (cell[0] - cell[1]) > 0 or not sign or ("DIAG" in layout and cell[0] == cell[1])
    ]
    problem = read_text(
        f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
        f"{' '.join(str(matrix[cell]) for cell in kept)}\nDEPOT_SECTION\n4\n-1\n"
    )
    assert np.array_equal(problem.distances, matrix[np.ix_([3, 0, 1, 2], [3, 0, 1, 2])])


@needs_benchmarks
@pytest.mark.parametrize(
    "solution", SOLUTIONS or [None], ids=lambda path: path and f"{path.parent.name}/{path.stem}"
)
def test_every_public_solution_is_feasible_at_its_stated_cost(solution):
    family, words = solution.parent.name, solution.read_text().split()
    problem = rf.read(solution.with_suffix(".vrp" if family in VRPLIB_FAMILIES else ".txt"))
    result = rf.check(problem, solution)
    stated = float(words[0 if solution.suffix == ".res" else -1])
    value, scale = (result.value / 100, "divided by 100") if family == "hfvrp" else (result.value, None)
    if family == "mdvrptw" or stated > 1e9:
        value, scale = cost_in_thousandths(problem, result.plan), "times 1000"
    assert result.status == "feasible"
    assert value == pytest.approx(stated, abs=0.00501)
    assert [scale in note for note in result.notes] == [True] * bool(scale)


def cost_in_thousandths(problem, plan):
    """As PyVRP counts, with each arc rounded."""
    fleet = {row.id: row for row in problem.vehicles}
    return sum(
        1000 * fleet[route.vehicle].fixed_cost
        + fleet[route.vehicle].distance_cost * sum(round(1000 * stop.distance) for stop in route.stops)
        for route in plan.routes
    )


@pytest.mark.parametrize("sample", [SOLOMON, CORDEAU, FLEET], ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_windows_files_read_the_same(sample, encoding, read_text):
    text = sample.read_text()
    assert read_text(text.replace("\n", " \r\n").replace("  ", "\t"), encoding) == read_text(text)


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [
        (SOLOMON, "40           2\n", "", "line 13: expected 7 values .* truncated"),
        (SOLOMON, "15  ", "nan ", "line 12: demand is 'nan'"),
        (SOLOMON, "20          60", "70          60", r"id '1'\): latest \(60\) is below earliest"),
        (CORDEAU, "6 1 3 2", "6 1 999999999999 2", "limit of 10,000"),
        (CORDEAU, "6 1 3 2", "4 1 3 2", "type 4; only types 2 and 6"),
        (CORDEAU, "6 1 3 2", "6 1 2 2", "line 8: there are more rows"),
        (CORDEAU, "5 20 0 0 0 0 0 5 150\n", "", "ends before depot 2 of 2"),
        (FLEET, "DIMENSION : 5", "DIMENSION : 1000000000", "limit of 10,000"),
        (FLEET, "VEHICLES : 3", "VEHICLES : 1000000000", "CAPACITY_SECTION has 3 rows"),
        (FLEET, "DIMENSION : 5", "DIMENSION : 6", "has 5 rows, not 6"),
        (FLEET, "EUC_2D", "XRAY1", "unknown EDGE_WEIGHT_TYPE 'XRAY1'"),
        (FLEET, "HFVRP", "PDPTW", "unknown TYPE 'PDPTW'"),
        (FLEET, "HFVRP", "VRPTW", "TIME_WINDOW_SECTION is missing"),
        (FLEET, "EOF", "COLOUR_SECTION\n3 1", "'COLOUR' is not supported"),
        (FLEET, "3 2\nDEPOT", "3 4\nDEPOT", "unknown depot '4'"),
    ],
)
def test_a_faulty_benchmark_file_is_refused_by_name(sample, old, new, message, read_text):
    with pytest.raises(rf.InputError, match=f"input: .*{message}"):
        read_text(sample.read_text().replace(old, new))


@pytest.mark.parametrize("sample", [CORDEAU, FLEET], ids=lambda path: path.name)
def test_a_file_cut_anywhere_never_passes_for_a_smaller_problem(sample, read_text):
    text = sample.read_text().removesuffix("\n-1\nEOF\n")
    for length in range(text.rstrip().rfind("\n")):
        with pytest.raises(rf.InputError):
            read_text(text[:length])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(line_document(format=3, novelty=1)), "format 3 is newer .* upgrade"),
        (json.dumps(line_document(setings={})), "unknown key 'setings'; did you mean 'settings'"),
        (json.dumps(line_document())[:-30], "truncated"),
        ('{"name": "a", "name": "b"}', "'name' stands twice"),
        ('{"plans": []}', "holds plans, not a problem"),
        ("[" * 100_000, "nesting is past the limit"),
        ('{"format": ' + "9" * 5000 + "}", "thousands of digits"),
        ("", "empty"),
        ("Dear driver,", "not recognised"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_document_is_refused_by_name(text, message, read_text):
    with pytest.raises(rf.InputError, match=f"input: .*{message}"):
        read_text(text)


def test_brackets_in_text_are_not_nesting(read_text):
    assert read_text(json.dumps(line_document(name='"' + "[" * 50))).name == '"' + "[" * 50


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(2**28 + 1)
    with pytest.raises(rf.InputError, match="limit of 256 MiB"):
        rf.read(tmp_path / "huge")


def test_a_misspelt_example_gets_a_suggestion():
    with pytest.raises(rf.InputError, match="did you mean 'city-16'"):
        rf.read("city16")


@pytest.mark.parametrize("seed", range(20))
def test_json_is_lossless(seed, tmp_path):
    rf.write(tiny_problem(seed), tmp_path / "saved.json")
    assert rf.read(tmp_path / "saved.json") == tiny_problem(seed)


def test_an_unlimited_value_that_is_no_default_survives_json(tmp_path):
    problem = line_problem(a={"latest": 5, "delay_margin": math.inf})
    rf.write(problem, tmp_path / "saved.json")
    assert rf.read(tmp_path / "saved.json") == problem


@pytest.mark.parametrize(("sample", "ending"), [(SOLOMON, ".sol"), (FLEET, ".sol")])
def test_vrplib_output_values_a_solution_alike(sample, ending, tmp_path):
    rf.write(rf.read(sample), tmp_path / "saved.vrp")
    original, saved = (
        rf.check(rf.read(path), sample.with_suffix(ending)) for path in (sample, tmp_path / "saved.vrp")
    )
    assert saved.plan.objectives == pytest.approx(original.plan.objectives)


def test_vrplib_output_refuses_to_lose_features(tmp_path):
    with pytest.raises(rf.InputError, match="cannot hold hubs, speeds"):
        rf.write(rf.read("city-16"), tmp_path / "saved.vrp")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "kept.json"
    target.write_text("old")

    def fail_midway():
        with file_io.replacing(target) as scratch:
            scratch.write_text("ne")
            raise OSError(28, "No space left on device")

    with pytest.raises(rf.InputError, match="No space left"):
        fail_midway()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 9", "line 1: unknown customer 9"),
        ("Route #1: 1 2\nRoute #2", "line 2: .* no whole route"),
        ('{"plans": [{"routes": [{"vehicle": "vehicel", "customers": []}]}]}', "did you mean 'vehicle'"),
        ('{"plans": [{"routes": [{"vehicle": "vehicle", "customers": "12"}]}]}', "give a list of ids"),
        ('{"plans": [{}]}', "plan 1: routes is missing"),
        ('{"format": 7, "plans": []}', "newer"),
    ],
)
def test_a_faulty_plan_is_refused_by_name(text, message, tmp_path):
    (tmp_path / "plans").write_text(text)
    with pytest.raises(rf.InputError, match=f"plans: .*{message}"):
        rf.check(rf.read(SOLOMON), tmp_path / "plans")
