"""A name is suggested only for a likely typo."""

import pytest

from routefront.errors import suggest

NAMES = ("count", "max_duration", "max_stops", "loaded_at", "fixed_cost", "time_cost", "x", "C12", "van-a")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, "count") for typed in ("Count", "cuont", "cont", "counts", "coun", "ccount", "caunt")),
        *((typed, "fixed_cost") for typed in ("fixedCost", "Fixed cost", "fixd_costs", "cost_fixed")),
        ("c12", "C12"),
    ],
)
def test_a_typo_gets_its_name(typed, meant):
    assert suggest(typed, NAMES) == f"did you mean {meant!r}?"


@pytest.mark.parametrize(
    "typed",
    [
        "min_count",
        "duration_cost",
        "duration",
        "min_stops",
        "unloaded_at",
        "time",
        "cost",
        "z",
        "C13",
        "van-b",
        "",
    ],
)
def test_another_name_gets_the_choices(typed):
    assert suggest(typed, NAMES).startswith("use one of 'count', ")
