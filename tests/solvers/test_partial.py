import json
from itertools import product

import pytest

import routefront as rf
from routefront.instances.objective_names import PROVABLE_OBJECTIVES
from routefront.models.evaluation import evaluate
from routefront.runtime.clock import Clock
from routefront.solvers.diagnosis.diagnose import PARTIAL_OFFER
from routefront.solvers.partial import weighted_sum
from routefront.solvers.partial.insertions import Insertions
from routefront.solvers.trimmed_plan import trimmed
from tests.oracle import all_values, feasible_plans, is_about_the_route, tiny_day, tiny_itinerary_day
from tests.support import line_problem

SEARCH = {"method": "lns", "iterations": 1500, "threads": 1}
# Room for two of the three. Leaving out the farthest is cheapest.
TOO_HEAVY = {"van": {"count": 1, "capacity": 9}, **{name: {"demand": 4} for name in "abc"}}


def all_optional(day):
    return day.replace(customers=[row.replace(skip_cost=row.skip_cost or 0) for row in day.customers])


def best_partial_plan(day, objective):
    """By exhaustive search: the fewest required customers left out, and then the least value."""
    optional, required = all_optional(day), {row.id for row in day.customers if row.skip_cost is None}
    values = all_values(optional)[:, PROVABLE_OBJECTIVES.index(objective)]
    counts = (
        len(required.difference(*(each.customers for each in plan))) for plan in feasible_plans(optional)
    )
    return min(zip(counts, values.tolist(), strict=True), default=None)


def left_out(result):
    return [entry["customer"] for entry in result.partial["left_out"]] if result.partial else []


def check_against_exhaustive_search(day, objective, **options):
    result, best = (
        rf.solve(day, objective, partial=True, diagnose=False, **options),
        best_partial_plan(day, objective),
    )
    if best is None:
        assert not result.plans
        return result
    assert (len(left_out(result)), result.value) == pytest.approx(best, abs=1e-6)
    assert (result.status == "partial") == (best[0] > 0)
    assert rf.Result.from_dict(json.loads(result.to_json())) == result
    return result


@pytest.mark.slow
@pytest.mark.parametrize(("draw", "size"), [(tiny_day, 4), (tiny_itinerary_day, 3)])
@pytest.mark.parametrize("objective", ["cost", "unserved", "dissatisfaction", "longest_route"])
def test_it_is_proved_as_exhaustive_search_finds_it(objective, draw, size):
    days = [day for seed in range(60) if not feasible_plans(day := draw(seed, size))]
    results = [check_against_exhaustive_search(day, objective, threads=1) for day in days]
    assert {result.stopped for result in results} == {"proved"}
    partials = [result for result in results if result.partial]
    assert len(partials) > 5
    assert all(
        each.partial["fewest_proved"] and each.partial["best_proved"] and each.gap == 0 for each in partials
    )


@pytest.mark.slow
@pytest.mark.parametrize(("draw", "size"), [(tiny_day, 4), (tiny_itinerary_day, 3)])
def test_the_search_finds_the_same(draw, size):
    for seed in range(40):
        check_against_exhaustive_search(draw(seed, size), "cost", **SEARCH)


def reasons_of(problem):
    partial = rf.solve(problem, partial=True, **SEARCH).partial
    return {entry["customer"]: (entry["proved"], entry["reason"]) for entry in partial["left_out"]}


def test_a_delivery_goes_with_its_place_of_loading():
    assert reasons_of(line_problem(a={"demand": 9}, b={"loaded_at": "a"}, van={"capacity": 5}))["b"] == (
        True,
        "Customer b is loaded at a, which cannot be served.",
    )
    crowded = line_problem(b={"loaded_at": "c"}, c={"skip_cost": 1}, van={"count": 1, "max_stops": 2})
    assert reasons_of(crowded) == {"b": (False, "It is loaded at c, which this plan does not serve.")}


def test_an_optional_place_of_loading_does_not_count_as_left_out():
    problem = line_problem(b={"loaded_at": "c"}, c={"latest": 5, "skip_cost": 1})
    partial = rf.solve(problem, partial=True, **SEARCH).partial
    assert (len(partial["left_out"]), partial["fewest_possible"]) == (1, 1)


@pytest.mark.parametrize(
    ("van", "ending"),
    [
        ({"max_trips": 2}, "the load would be 3 over the capacity. That route has all its 2 trips."),
        (
            {"max_trips": 3, "shift_end": 100},
            "where the load would be 3 over the capacity.",
        ),
    ],
)
def test_a_reason_tells_that_another_trip_does_not_help(van, ending):
    problem = line_problem(van={"count": 1, "capacity": 5} | van, **{name: {"demand": 4} for name in "abc"})
    _, reason = reasons_of(problem)["c"]
    assert reason.startswith("It fits nowhere in this plan, even with a reload before or after it.")
    assert reason.endswith(ending)


@pytest.mark.parametrize("options", [SEARCH, {"threads": 1}], ids=["lns", "auto"])
def test_the_weighted_sum_of_a_large_problem_serves_as_many_and_bounds_truly(options, monkeypatch):
    monkeypatch.setattr(weighted_sum, "MOST_IN_STAGES", 0)
    days = [tiny_day(seed, 4) for seed in range(60)] + [tiny_itinerary_day(seed, 3) for seed in range(30)]
    for day in (each for each in days if not feasible_plans(each)):
        result, best = (
            rf.solve(day, "cost", partial=True, diagnose=False, **options),
            best_partial_plan(day, "cost"),
        )
        assert (len(left_out(result)), result.value) == pytest.approx(best or (0, None), abs=1e-6)
        assert best is None or (result.bound or 0) <= best[1] + 1e-6


@pytest.mark.parametrize("method", ["auto", "routes", "compact"])
def test_a_total_that_does_not_fit(method):
    result = rf.solve(line_problem(**TOO_HEAVY), method=method, partial=True)
    assert (result.status, result.value, result.bound, result.plan.feasible) == ("partial", 40, 40, False)
    assert result.partial["causes"][0]["message"].startswith("The total demand is 12")
    (entry,) = result.partial["left_out"]
    assert (entry["customer"], entry["proved"], entry["rule"], entry["amount"]) == ("c", False, "capacity", 3)
    assert entry["reason"].endswith("of route 1 (van), where the load would be 3 over the capacity.")


def test_a_heuristic_claims_only_what_the_quick_checks_prove():
    proved = rf.solve(line_problem(c={"latest": 5}), partial=True, **SEARCH).partial
    assert (proved["fewest_proved"], proved["best_proved"], proved["left_out"][0]["proved"]) == (
        True,
        False,
        True,
    )
    assert proved["left_out"][0]["reason"].startswith("Customer c must be reached by 5")
    clash = line_problem(van={"count": 1}, a={"latest": 10, "service": 12}, b={"latest": 20})
    open_ = rf.solve(clash, partial=True, **SEARCH).partial
    assert (open_["fewest_proved"], open_["fewest_possible"], len(open_["left_out"])) == (False, 0, 1)
    assert open_["left_out"][0]["reason"].endswith("would be reached 12 late.")


def test_a_required_customer_goes_before_any_number_of_optional_ones():
    customers = [{"id": str(at), "x": at, "y": 0, "demand": 1, "skip_cost": 1000} for at in range(4)]
    customers += [{"id": name, "x": 9, "y": 0, "demand": 4} for name in "yz"]
    problem = line_problem(van={"count": 1, "capacity": 5}).replace(customers=customers)
    for objective, value in (("cost", 3018), ("unserved", 4)):
        result = rf.solve(problem, objective, partial=True)
        assert (len(left_out(result)), result.value, result.stopped) == (1, value, "proved")


def test_a_day_that_fits_has_its_ordinary_answer():
    problem = rf.generate("city", 40)
    plain, partial = (rf.solve(problem, partial=flag, **SEARCH) for flag in (False, True))
    assert (partial.status, partial.plan, partial.partial) == ("feasible", plain.plan, None)
    assert partial.to_dict()["format"] == 1
    assert rf.solve(line_problem(), partial=True).status == "optimal"


def test_first_stops_are_never_left_out():
    result = rf.solve(line_problem(van={"first_stops": "c"}, c={"latest": 5}), partial=True)
    assert (result.status, result.diagnosis["causes"][0]["rule"]) == ("infeasible", "first_stops")
    assert PARTIAL_OFFER not in result.notes


def test_without_any_time_there_is_still_an_honest_answer():
    result = rf.solve(line_problem(**TOO_HEAVY), method="lns", partial=True, time_limit=1e-6)
    assert (result.status, len(left_out(result)), result.partial["best_proved"]) == ("partial", 1, False)


@pytest.mark.parametrize("method", ["cpsat", "ortools", "sa"])
def test_a_method_without_optional_customers_refuses(method):
    with pytest.raises(
        rf.UnsupportedError, match=f"method {method} cannot state optional customers, which --partial"
    ):
        rf.solve(line_problem(), method=method, partial=True)


def test_the_command_offers_it_and_never_passes_it_for_a_whole_plan(command, tmp_path):
    rf.write(line_problem(**TOO_HEAVY), "day.json")
    refused, shown = command("solve day.json"), command("solve day.json --partial --out plan")
    assert (refused.status, "--partial" in refused.out) == (1, True)
    assert shown.status == 1
    assert "a partial plan that leaves out 1 customer, proved the fewest possible; cost 40" in shown.out
    assert "It fits nowhere in this plan" in shown.out
    assert "3 over the capacity" in (tmp_path / "plan/unserved.csv").read_text()
    assert "a partial plan" in (tmp_path / "plan/report.html").read_text()
    assert json.loads((tmp_path / "plan/result.json").read_text())["format"] == 2
    checked = command("check day.json plan/result.json --json")
    assert (checked.status, checked.document["plans"][0]["violations"][0]["rule"]) == (1, "coverage")
    assert command("solve day.json --start plan/result.json --json").document["status"] == "infeasible"
    assert command("solve day.json --partial --first 2").status == 0


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda document: document.update(status="optimal"), "lists customers who are left out"),
        (lambda document: document.pop("partial"), "not who is left out"),
        (lambda document: document["plans"][0]["routes"][0]["customers"].pop(), "does not leave out"),
        (lambda document: document["problem"]["vehicles"][0].update(capacity=7), "breaks other rules"),
        (lambda document: document.update(bound=1), "above its bound"),
    ],
)
def test_an_edited_result_is_refused(edit, fault):
    document = json.loads(rf.solve(line_problem(**TOO_HEAVY), partial=True).to_json())
    edit(document)
    with pytest.raises(rf.InputError, match=fault):
        rf.Result.from_dict(document)


def test_as_a_start_it_is_completed_or_kept():
    loads = {name: {"demand": 4} for name in "abc"}
    short, enough = (line_problem(van={"count": count, "capacity": 9}, **loads) for count in (1, 2))
    yesterday = rf.solve(short, partial=True)
    completed = rf.solve(enough, start=yesterday, **SEARCH | {"iterations": 0})
    assert (completed.status, "1 customer (c) inserted" in completed.notes[0]) == ("feasible", True)
    kept = rf.solve(short, start=yesterday, partial=True, **SEARCH | {"iterations": 0})
    assert (kept.status, kept.value) == ("partial", yesterday.value)
    assert "only a hint" in kept.notes[0]


def with_customer(day, route, customer):
    """At each position, with or without a reload on either side, and with the break anywhere."""
    has_break = any(row.break_duration for row in day.vehicles if row.id == route.vehicle)
    for at in range(len(route.customers) + 1):
        customers = (*route.customers[:at], customer, *route.customers[at:])
        beside = set(customers[max(0, at - 1) : at + 1]) - {customers[-1]}
        kept = [id_ for id_ in route.reload_after if id_ not in beside]
        for added, rest in product([(), *zip(beside), beside], [None, *customers * has_break]):
            if len(kept) + len(added) >= len(route.reload_after):
                yield rf.Route(route.vehicle, customers, [*kept, *added], rest)


def fits_somewhere(day, plan, customer):
    routes = plan.routes
    return any(
        all(
            each.rule == "coverage"
            for each in evaluate(day, rf.Plan([*routes[:index], changed, *routes[index + 1 :]])).violations
        )
        for index, route in enumerate([*routes, *(rf.Route(row.id, ()) for row in day.vehicles)])
        for changed in with_customer(day, route, customer)
    )


@pytest.mark.slow
@pytest.mark.parametrize("draw", [tiny_day, tiny_itinerary_day])
def test_the_screening_finds_a_position_whenever_the_evaluator_does(draw):
    answers = []
    for seed in range(200):
        day = draw(seed)
        ids = [row.id for row in day.customers][:3]
        start = trimmed(day, rf.Plan([rf.Route(day.vehicles[0].id, ids, ids[:-1][: seed % 2])]))
        if any(map(is_about_the_route, evaluate(day, start).violations)):
            continue
        insertions = Insertions(day, start, Clock())
        for row in day.customers:
            unserved = evaluate(day, insertions.plan).unserved
            if row.id in unserved and row.loaded_at not in unserved:
                answers.append(fits_somewhere(day, insertions.plan, row.id))
                assert insertions.insert(row.id) == answers[-1]
        assert all(each.rule == "coverage" for each in evaluate(day, insertions.plan).violations)
    assert min(answers.count(True), answers.count(False)) > 100


@pytest.mark.parametrize(("latest", "served"), [(50, ("b", "c", "a")), (45, ("b",))])
def test_a_place_of_loading_is_inserted_only_with_its_delivery(latest, served):
    day = line_problem(van={"count": 1}, a={"loaded_at": "c", "latest": latest}, c={"skip_cost": 1})
    insertions = Insertions(day, rf.Plan([("van", ["b"])]), Clock())
    assert insertions.insert("a") == ("a" in served)
    assert sorted(insertions.plan.routes[0].customers) == sorted(served)
