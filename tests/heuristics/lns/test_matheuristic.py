import pytest

import routefront as rf
from routefront.instances.objective_names import OBJECTIVES
from tests.oracle import optimum, tiny_problem
from tests.support import (
    BENCHMARKS,
    REFERENCE_NAMES,
    line_problem,
    needs_benchmarks,
    reference_optimum,
    reference_path,
    status_without_a_plan,
)


def search(problem, objective=None, **options):
    return rf.solve(problem, objective, **{"method": "lns", "iterations": 4000, "threads": 1, **options})


@pytest.mark.parametrize("name", REFERENCE_NAMES)
def test_reference_optima_are_reached(name):
    problem = rf.read(reference_path(name))
    for objective in problem.settings.objectives:
        assert search(problem, objective).value == pytest.approx(reference_optimum(name, objective), abs=1e-7)


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(25))
def test_exhaustive_optima_are_reached_for_every_objective(seed):
    problem = tiny_problem(seed, 4)
    for objective in OBJECTIVES:
        result, best = search(problem, objective), optimum(problem, objective)
        assert result.status == (status_without_a_plan(problem) if best is None else "feasible")
        assert result.value == pytest.approx(best, abs=1e-7)


def test_the_papers_cases():
    assert search(rf.read("city-16"), iterations=20_000).value == pytest.approx(411.1959, abs=5e-5)
    assert search(rf.read("satisfaction-48"), iterations=200_000).value <= 1980.94


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_and_iterations_give_the_same_plan(threads):
    problem = rf.generate("satisfaction", 80)
    first, again, other = (search(problem, iterations=600, threads=threads, seed=seed) for seed in (5, 5, 6))
    assert first.plan == again.plan != other.plan
    assert first.stopped == "iterations"


@pytest.mark.parametrize("iterations", [0, 3, 300])
def test_the_answer_is_never_worse_than_the_start(iterations):
    problem = rf.generate("city", 60)
    good = search(problem, iterations=20_000)
    assert search(problem, iterations=iterations, start=good, seed=9).value <= good.value


def test_a_broken_start_is_mended():
    problem = line_problem(van={"count": 1})
    result = search(problem, start=[("van", ["c", "c"]), ("van", ["a"])])
    assert result.value == 60
    assert "The start was repaired" in result.notes[-1]


def test_a_fleet_that_fits_with_nothing_to_spare():
    """Eight vans of 100, each filled exactly by three loads that lie far apart."""
    triples = [(20 + step, 33 + 2 * step, 47 - 3 * step) for step in range(8)]
    loads = [load for column in zip(*triples, strict=True) for load in column]
    customers = [
        {"id": str(at), "x": at * 7 % 24, "y": at * 5 % 11, "demand": load} for at, load in enumerate(loads)
    ]
    fleet = [{"id": "van", "depot": "D", "count": 8, "capacity": 100}]
    problem = line_problem().replace(customers=customers, vehicles=fleet)
    assert search(problem, iterations=30_000).status == "feasible"


@needs_benchmarks
def test_a_tight_public_fleet():
    assert search(rf.read(BENCHMARKS / "cordeau-mdvrptw/pr17.txt"), iterations=20_000).status == "feasible"


@pytest.mark.slow
@needs_benchmarks
def test_the_least_fleet_known_for_rc106_is_found_from_most_seeds():
    problem = rf.read(BENCHMARKS / "solomon/RC106.txt")
    problem = problem.replace(vehicles=[problem.vehicles[0].replace(count=11)])
    statuses = [search(problem, iterations=600_000, seed=seed).status for seed in range(3)]
    assert statuses.count("feasible") >= 2


def test_among_equally_good_plans_a_short_one_is_chosen():
    assert search(line_problem(), "lateness").plan.objectives["distance"] == 60


@pytest.mark.slow
def test_an_unknown_parameter_is_refused():
    with pytest.raises(rf.InputError, match="method lns: unknown field 'removal'; did you mean 'removals'"):
        search(line_problem(), params={"removal": 3})


@pytest.mark.slow
def test_an_objective_that_is_blind_to_detours_still_fits_a_tight_fleet():
    reports = []
    result = search(rf.generate("priority", 800), "priority_gap", iterations=100_000, progress=reports.append)
    assert result.status == "feasible"
    assert min(each.value for each in reports if each.value is not None) == pytest.approx(result.value)
