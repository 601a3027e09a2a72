"""The warning about a place that is far from all the others."""

import numpy as np
import pandas as pd
import pytest

import routefront as rf

TOWN = [(53.82, -1.58), (53.84, -1.5), (53.75, -1.6), (53.8, -1.67), (53.79, -1.39), (53.75, -1.48)]
YARD = (53.78, -1.53)


def day(customers, depot=YARD):
    rows = [("depot", *depot), *((f"c{at}", *point) for at, point in enumerate(customers))]
    return rf.Problem.from_frames(pd.DataFrame(rows, columns=["id", "lat", "lon"]), vehicles=1, speed=30)


def warnings_of(problem):
    return [note for note in rf.check(problem, rf.Plan([])).notes if "coordinates" in note]


@pytest.mark.parametrize(
    ("point", "ending"),
    [
        ((53.9, 1.69), "lon 1.69 is 202 km from the other places. With lon -1.69 it would be among them."),
        ((-53.9, -1.69), "With lat 53.9 it would be among them."),
        ((-53.9, 1.69), "With lat 53.9 and lon -1.69 it would be among them."),
        ((58.84, -1.5), "lat 58.84, lon -1.5 is 556 km from the other places."),
    ],
)
def test_a_far_customer_is_named_with_the_slip_that_explains_it(point, ending):
    (warning,) = warnings_of(day([*TOWN, point]))
    assert warning.startswith("Check the coordinates of 'c6'")
    assert warning.endswith(ending)


def test_an_exchange_too_small_to_be_refused_is_suggested():
    town = [(lat - 47.3, lon + 4.9) for lat, lon in TOWN]
    (warning,) = warnings_of(day([*town, (3.4, 6.5)], depot=(6.48, 3.37)))
    assert warning.endswith("With lat and lon exchanged, it would be among them.")


def test_a_depot_and_neighbours_with_the_same_slip_are_each_named():
    problem = day([*TOWN, *TOWN, (53.8, 1.55)], depot=(53.78, 1.53))
    assert sorted(warning.split("'")[1] for warning in warnings_of(problem)) == ["c12", "depot"]


ORDINARY = {
    "a rural customer": ([*TOWN, (54.6, -2.3)], YARD),
    "a far depot": (TOWN, (51.5, -0.5)),
    "a customer beside a far depot": ([*TOWN, (51.6, -0.5)], (51.5, -0.5)),
    "a second town": ([*TOWN, *TOWN, (55.95, -3.2), (55.9, -3.1)], YARD),
    "a whole country": ([(51.5, -0.1), (52.5, -1.9), (50.4, -4.1), (52.6, 1.3), (57.5, -4.2)], YARD),
    "across Greenwich": ([(51.5, -0.2), (51.52, -0.21), (51.49, -0.19), (51.5, 0.2)], (51.5, -0.22)),
    "across the antimeridian": ([(-16.8, 179.9)] * 4 + [(-16.8, -179.9)], (-16.8, 179.8)),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_day_has_no_warning(name):
    assert warnings_of(day(*ORDINARY[name])) == []


def test_many_slips_give_a_few_lines():
    points = np.random.default_rng(0).normal(YARD, 0.05, (300, 2))
    points[:40, 1] *= -1
    warnings = warnings_of(day(points))
    assert (len(warnings), warnings[-1].endswith("more places are far from the others.")) == (6, True)


def test_the_warning_goes_once_the_place_is_corrected():
    problem = day([*TOWN, (53.9, 1.69)])
    *others, far = problem.customers
    assert warnings_of(problem.replace(customers=[*others, far.replace(lon=-1.69)])) == []
