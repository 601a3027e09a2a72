import pytest

import routefront as rf
from routefront.report.study_wording import account_of
from routefront.studies.compare.runs import Run
from tests.report.test_planning_outputs import printed

MEASURED = {"reference": 1378.9832, "reference_kind": "optimum"}
COMPARISON = rf.Comparison(
    tuple(
        Run(f"satisfaction-15-{number}", method, seed, "cost", status, 2044.3351, 0.1, gap=gap, **MEASURED)
        for number in (1, 2)
        for method, status, gap in (("restarts:best_of_20", "feasible", 0.48), ("sa", "infeasible", 0.1))
        for seed in (0, 1)
    )
)


@pytest.mark.parametrize("width", [50, 60, 80, 100, 120])
def test_no_number_or_word_is_broken_or_lost(width):
    rows = [row for table in account_of(COMPARISON).tables.values() for row in table]
    expected = " ".join(text for row in rows for text in (*row, *row.values())).replace("problem", "")
    words = " ".join(printed(COMPARISON, width)).split()
    assert {word.strip(",:") for word in expected.split()} <= {word.strip(",:") for word in words}
    assert words.count("2044.3351") == 8


def test_what_a_problems_rows_share_moves_above_them_only_where_they_do_not_fit():
    title = "satisfaction-15-2, reference: 1378.9832, which is: proved optimum"
    assert {title, "sa 1 infeasible 2044.3351 10.00% 0.1"} <= set(printed(COMPARISON, 80))
    assert title not in printed(COMPARISON, 120)
