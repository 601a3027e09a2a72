"""Goal studies at the `priority` paper's sizes, and its Tables 4, 5, 6 and 9 on generated problems."""

import argparse
from collections.abc import Iterator
from statistics import fmean

from scipy import stats

import routefront as rf
from benchmarks.common import log, print_table

GOALS = [rf.Goal("cost", weight=0.8), rf.Goal("priority_gap", weight=0.2)]
# Customers and vehicles, with the printed gaps in percent: of SA and GA, and of GA to SA.
SMALL = {
    (8, 3): (0, 0),
    (10, 3): (0, 0.002),
    (12, 4): (0.002, 0.004),
    (14, 4): (0.004, 0.012),
    (20, 4): (0.012, 0.02),
    (25, 5): (0.014, 0.032),
    (30, 5): (0.028, 0.048),
}
LARGE = {
    (40, 6): 3.12,
    (45, 6): 3.26,
    (50, 7): 3.82,
    (60, 9): 4.06,
    (70, 10): 4.59,
    (80, 12): 5.17,
    (85, 13): 5.32,
    (90, 14): 6.24,
    (100, 16): 7.03,
    (120, 18): 7.82,
    (140, 20): 9.24,
    (145, 22): 10.36,
    (160, 25): 11.59,
}
METHODS = ("sa", "ga")
# Under Table 1's windows 25 customers need seven vehicles or more. A longer day lets five do.
LONGER_DAY = 4.0


def case_sized() -> rf.Problem:
    drawn = rf.generate("priority", 25)
    customers = [row.replace(latest=row.latest + LONGER_DAY) for row in drawn.customers]
    return drawn.replace(customers=customers, vehicles=[drawn.vehicles[0].replace(count=5)])


def studies() -> None:
    rows = []
    problems = [
        case_sized(),
        rf.generate("satisfaction", 25, depots=1, vehicles=5),
        rf.generate("priority", 160),
    ]
    for problem in problems:
        study = rf.GoalStudy(problem, time_limit=60)
        first = study.solve()
        second = study.solve(weights={"cost": 0.3})
        proved = [flag for row in first.payoff for flag in row["proved"].values()]
        cells = [
            f"{each.achievement:.4f}, gap {each.gap:.2%}, {each.seconds:.1f} s" for each in (first, second)
        ]
        rows.append(
            [f"`{problem.name}`", problem.vehicles[0].count, f"{sum(proved)} of {len(proved)}", *cells]
        )
        log(rows[-1])
    print_table(["problem", "vehicles", "payoff entries proved", "achievement", "with other weights"], rows)


def sized(sizes: dict) -> list[rf.Problem]:
    return [rf.generate("priority", customers, vehicles=vehicles) for customers, vehicles in sizes]


def method_cells(comparison: rf.Comparison, problem: rf.Problem) -> Iterator[str]:
    for method in METHODS:
        runs = [run for run in comparison.runs if (run.problem, run.method) == (problem.name, method)]
        values = [run.value for run in runs if run.value is not None]
        failed = f" ({len(runs) - len(values)} failed)" if len(values) < len(runs) else ""
        yield f"{fmean(values):.4f}{failed}" if values else "no plan"
        yield f"{fmean(run.seconds for run in runs):.1f} s"


def comparison_table(sizes: dict, exact_time_limit: float, printed: str) -> rf.Comparison:
    problems = sized(sizes)
    comparison = rf.compare(problems, METHODS, goals=GOALS, seeds=5, exact_time_limit=exact_time_limit)
    rows = []
    for problem, ((customers, vehicles), figures) in zip(problems, sizes.items(), strict=True):
        run = next(run for run in comparison.runs if run.problem == problem.name)
        reference = f"{run.reference:.4f} ({run.reference_kind})"
        fleet = f"{problem.vehicles[0].count} ({vehicles})"
        shown = " / ".join(map(str, figures)) if isinstance(figures, tuple) else figures
        rows.append([customers, fleet, reference, *method_cells(comparison, problem), shown])
    print_table(
        ["customers", "vehicles (printed)", "reference", "`sa`", "time", "`ga`", "time", printed], rows
    )
    return comparison


def tables() -> None:
    small = comparison_table(SMALL, 30, "printed gaps, %")
    large = comparison_table(LARGE, 10, "printed gap of GA, %")
    both = rf.Comparison(small.runs + large.runs)
    times = both.to_frame().groupby(["method", "problem"]).seconds.mean()
    paired = next(row for row in both.rows("tests") if row["measure"] == "seconds")
    welch = stats.ttest_ind(times["sa"], times["ga"], equal_var=False)
    means = [f"{times[method].mean():.2f} s" for method in METHODS]
    print_table(
        ["test of the times", "mean of SA", "mean of GA", "t", "p"],
        [
            ["printed", "143.2 s", "179.15 s", "-0.85", "0.40"],
            ["Welch's", *means, f"{welch.statistic:.2f}", f"{welch.pvalue:.2g}"],
            ["paired", *means, f"{paired['t']:.2f}", f"{paired['t_p']:.2g}"],
        ],
    )
    shares = [0.8, 0.7, 0.6, 0.5, 0.4, 0.3]
    cases = rf.sweep(case_sized(), {"fleet": [5, 6], "share.cost": shares}, goals=GOALS, time_limit=30).cases
    print_table(
        ["vehicles", "W₁", "cost", "priority gap", "status"],
        [
            [
                case["fleet"],
                case["share.cost"],
                f"{case['cost']:.2f}",
                f"{case['priority_gap']:.2f}",
                case["status"],
            ]
            for case in cases
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["studies", "tables"])
    {"studies": studies, "tables": tables}[parser.parse_args().part]()


if __name__ == "__main__":
    main()
