"""A .vrp file that routefront writes is the same problem to PyVRP, vrplib and routefront."""

import random

import numpy as np
import pytest
import pyvrp
import vrplib
from pyvrp.constants import MAX_VALUE

import routefront as rf
from routefront.instances.formats.vrplib_loads import with_backhauls_last
from tests.support import DATA, line_problem


def writable_problem(seed):
    """Any mix of what the format holds. Three decimals at most, so that PyVRP's thousandths are exact."""
    draw = random.Random(seed)

    def column(count, *choices):
        return (
            [draw.choice(choices) for _ in range(count)]
            if draw.random() < 0.5
            else [draw.choice(choices)] * count
        )

    def rows(prefix, count, /, **fields):
        columns = {name: column(count, *choices) for name, choices in fields.items()}
        return [
            {"id": f"{prefix}{n}", **{name: each[n] for name, each in columns.items()}} for n in range(count)
        ]

    depots = rows("d", draw.randint(1, 3), open=(0, 4.5), close=(None, 150))
    customers = rows(
        "c", draw.randint(1, 5), demand=(0, 3, 4.25), service=(0, 2.5), earliest=(0, 30), latest=(None, 60)
    )
    vehicles = rows(
        "v",
        draw.randint(1, 3),
        depot=[row["id"] for row in depots],
        count=(None, 1, 2),
        capacity=(None, 7, 8.5),
        fixed_cost=(0, 10, 0.125),
        distance_cost=(1, 1, 2, 0.29, 1.5, 0.1, 0),
        max_duration=(None, None, 70),
    )
    size, has_matrix = len(depots) + len(customers), draw.random() < 0.5
    for place in () if has_matrix else (*depots, *customers):
        place.update(x=draw.uniform(-20, 20), y=draw.uniform(-20, 20))
    return rf.Problem(
        name=draw.choice(["day", "GEOFF: A_SECTION", ""]),
        depots=depots,
        customers=customers,
        vehicles=vehicles,
        distances=[[draw.randint(1, 3000) / 100 for _ in range(size)] for _ in range(size)]
        if has_matrix
        else None,
        settings={
            "rounding": "none" if has_matrix else draw.choice(["nearest", "truncate1"]),
            "departure": "flexible" if any(row["max_duration"] for row in vehicles) else "opening",
        },
    )


def with_rules(problem, draw):
    """With some of the planner's rules that the format holds."""
    by_kind, is_vrpb = draw.random() < 0.4, len(problem.depots) == 1 and draw.random() < 0.5
    ids = [row.id for row in problem.vehicles]

    def load(*amounts):
        if by_kind and not is_vrpb:
            return {kind: draw.choice(amounts) for kind in ("kg", "pallets")}
        return draw.choice(amounts)

    def loads():
        if is_vrpb:
            return {"demand": None, draw.choice(["demand", "demand", "pickup"]): load(2, 3.5)}
        return {"demand": load(0, 3, 4.25), "pickup": load(0, 0, 4)}

    vehicles = [
        row.replace(
            capacity=load(7, 8.5, 20), max_distance=draw.choice([None, 75.5]), skills=["lift"] * (not at)
        )
        for at, row in enumerate(problem.vehicles)
    ]
    rules = [{}, {}, {"needs": ["lift"]}, {"allowed_vehicles": ids[-2:]}]
    customers = [
        row.replace(**loads(), **draw.choice(rules), skip_cost=draw.choice([None, 12.5, 40]))
        for row in problem.customers
    ]
    problem = problem.replace(vehicles=vehicles, customers=customers)
    return with_backhauls_last(problem) if is_vrpb else problem


def random_solution(problem, draw):
    """The text of a .sol file, with a line for each vehicle."""
    routes = [
        [] for row in problem.vehicles for _ in range(problem.usable(row) if row.count is None else row.count)
    ]
    routes = routes[: len(problem.customers)] if len(problem.vehicles) == 1 else routes
    nodes = range(len(problem.depots), len(problem.places))
    for node in draw.sample(nodes, len(nodes)):
        if problem.places[node].skip_cost is None or draw.random() < 0.6:
            draw.choice(routes).append(str(node))
    return "".join(f"Route #{number}: {' '.join(route)}\n" for number, route in enumerate(routes, 1))


@pytest.mark.parametrize("seed", range(60))
def test_every_reader_judges_plans_alike(seed, tmp_path):
    problem, path, solution = writable_problem(seed), tmp_path / "day.vrp", tmp_path / "day.sol"
    rf.write(problem, path)
    instance, data, again = vrplib.read_instance(path), pyvrp.read(path, round_func="exact"), rf.read(path)
    places = np.arange(len(problem.places))
    assert np.array_equal(instance["edge_weight"], problem.network.distance(places[:, None], places))
    scale, draw = 1000 * int(instance.get("comment", "1").split()[-1]), random.Random(seed)
    for _ in range(8):
        solution.write_text(random_solution(problem, draw))
        ours, reread = (rf.check(each, solution).plan for each in (problem, again))
        theirs = pyvrp.read_solution(solution, data)
        assert theirs.is_feasible() == reread.feasible == ours.feasible
        assert reread.objectives["cost"] == pytest.approx(ours.objectives["cost"])
        assert (theirs.distance_cost() + theirs.fixed_vehicle_cost()) / scale == pytest.approx(
            ours.objectives["cost"]
        )


@pytest.mark.parametrize("seed", range(60))
def test_every_reader_judges_plans_alike_under_the_planners_rules(seed, tmp_path):
    draw, path, solution = random.Random(seed), tmp_path / "day.vrp", tmp_path / "day.sol"
    problem = with_rules(writable_problem(seed), draw)
    rf.write(problem, path)
    data, again = pyvrp.read(path, round_func="exact"), rf.read(path)
    scale = 1000 * int(vrplib.read_instance(path).get("comment", "1").split()[-1])
    for _ in range(8):
        solution.write_text(random_solution(problem, draw))
        ours, reread = (rf.check(each, solution).plan for each in (problem, again))
        assert [each.rule for each in reread.violations] == [each.rule for each in ours.violations]
        assert reread.objectives["cost"] == pytest.approx(ours.objectives["cost"])
        theirs = pyvrp.read_solution(solution, data)
        # To PyVRP, what is not allowed is only very far.
        assert (theirs.is_feasible() and theirs.distance() < MAX_VALUE) == ours.feasible
        cost = theirs.distance_cost() + theirs.fixed_vehicle_cost() + theirs.uncollected_prizes()
        assert not ours.feasible or cost / scale == pytest.approx(ours.objectives["cost"])


def with_trips(problem, draw):
    return problem.replace(
        vehicles=[row.replace(max_trips=draw.choice([1, 2, 2, 9])) for row in problem.vehicles],
        customers=[row.replace(release=draw.choice([0, 0, 20.5, 45])) for row in problem.customers],
    )


def with_reloads(text, data, draw):
    """No more than a vehicle may have, since PyVRP will not read those."""
    types = {int(number): each for each in data.vehicle_types() for number in each.name.split(",")}
    lines = []
    for number, line in enumerate(text.splitlines()):
        head, *nodes = line.replace("Route ", "").split()
        gaps = range(1, len(nodes))
        most = min(len(gaps), types[number].max_reloads if types[number].reload_depots else 0)
        for gap in sorted(draw.sample(gaps, draw.randint(0, most)), reverse=True):
            nodes.insert(gap, str(types[number].start_depot))
        lines.append(f"Route {head} {' '.join(nodes)}\n")
    return "".join(lines)


@pytest.mark.parametrize("seed", range(40))
def test_every_reader_judges_several_trips_alike(seed, tmp_path):
    draw, path, solution = random.Random(seed), tmp_path / "day.vrp", tmp_path / "day.sol"
    problem = with_trips(writable_problem(seed), draw)
    rf.write(problem, path)
    data, again = pyvrp.read(path, round_func="exact"), rf.read(path)
    scale = 1000 * int(vrplib.read_instance(path).get("comment", "1").split()[-1])
    assert {row.max_trips for row in again.vehicles} == {row.max_trips for row in problem.vehicles}
    for _ in range(8):
        solution.write_text(with_reloads(random_solution(problem, draw), data, draw))
        ours, reread = (rf.check(each, solution).plan for each in (problem, again))
        theirs = pyvrp.read_solution(solution, data)
        assert theirs.is_feasible() == reread.feasible == ours.feasible
        cost = theirs.distance_cost() + theirs.fixed_vehicle_cost()
        assert cost / scale == pytest.approx(ours.objectives["cost"])


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"van": {"shift_end": 90, "max_stops": 2}}, "shifts, stop limits"),
        ({"van": {"time_cost": 1, "first_stops": ["a"]}}, "time costs, first stops"),
        ({"van": {"max_trips": 2, "reload_time": 5}}, "a reload_time"),
        ({"van": {"break_duration": 5}, "a": {"closed": [5, 9]}}, "closed spans, breaks"),
        ({"b": {"loaded_at": "a"}}, "shipments"),
        ({"a": {"skip_cost": 0}}, "a skip_cost of 0"),
        ({"a": {"skip_cost": 5}, "settings": {"objectives": "distance"}}, "the objectives distance"),
        ({"distances": [[0, None, 1, 1], *[[1] * 4] * 3]}, "barred legs other than those of a VRPB"),
        (
            {
                "vehicles": [{"id": "van", "depot": "D"}, {"id": "bike", "depot": "D", "count": 0}],
                "b": {"allowed_vehicles": ["bike"]},
            },
            "customer 'b', whom no vehicle may serve",
        ),
    ],
)
def test_other_rules_are_refused_by_name(parts, message, tmp_path):
    with pytest.raises(rf.InputError, match=f"cannot hold {message}"):
        rf.write(line_problem(**parts), tmp_path / "day.vrp")


def test_convert_says_which_names_are_lost(command):
    stop = {"demand": {"kg": 1.5, "pallets": 1}, "needs": ["cold"], "details": "ring"}
    rf.write(line_problem(a=stop, van={"capacity": {"kg": 9}, "skills": ["cold"]}), "day.json")
    said = command("convert day.json day.vrp").err
    for words in ("They are 'kg', 'pallets'", "no names of skills", "details", "fractions"):
        assert words in said


def test_a_uniform_fleet_has_a_capacity_and_no_sections(tmp_path):
    rf.write(rf.read(DATA / "formats/tiny.solomon.txt"), tmp_path / "day.vrp")
    text = (tmp_path / "day.vrp").read_text()
    assert "\nCAPACITY : 30\n" in text
    assert "CAPACITY_SECTION" not in text
    assert "VEHICLES_" not in text
    assert vrplib.read_instance(tmp_path / "day.vrp")["capacity"] == 30


@pytest.mark.parametrize("rate", [0.29, 1 / 3, 2.5e-7, 1e6])
def test_costs_come_back_unscaled(rate, tmp_path):
    rf.write(line_problem(van={"distance_cost": rate, "fixed_cost": 2e9}), tmp_path / "day.vrp")
    (van,) = rf.read(tmp_path / "day.vrp").vehicles
    assert (van.distance_cost, van.fixed_cost) == pytest.approx((rate, 2e9), rel=1e-15, abs=0)


def test_convert_says_what_pyvrp_needs(command):
    rf.write(line_problem(), "whole.json")
    rf.write(line_problem(a={"x": 10.5}, van={"distance_cost": 1.5}), "fractions.json")
    assert "PyVRP" not in command("convert whole.json day.vrp").err
    said = command("convert fractions.json day.vrp").err
    assert "multiplied by 10," in said
    assert 'round_func="exact"' in said


def test_a_file_with_a_section_for_a_uniform_fleet_is_still_read():
    """Release 0.1.0 wrote this one."""
    problem = rf.read(DATA / "formats/tiny.sections.vrp")
    assert problem.vehicles == (rf.VehicleType(id="vehicle", depot="1", count=2, capacity=30),)
    assert rf.check(problem, DATA / "formats/tiny.solomon.sol").value == pytest.approx(32.8)
