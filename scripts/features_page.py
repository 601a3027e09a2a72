"""Write docs/features.md from the lists of what each method and file format supports."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from routefront.instances.features import FEATURES, Support
from routefront.instances.formats import problem_json, vrplib_writer
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.sheets import problem_workbook
from routefront.solvers.method_table import ALL_METHODS

PAGE = Path(__file__).parents[1] / "docs" / "features.md"
INTRODUCTION = """\
<!-- Written by `python scripts/features_page.py`. Change the lists in the code, not this page. -->
# Features, and what supports them

`problem.features` names the features that a problem uses. A method refuses a problem with a feature or an
objective that it does not list, and names a method that does. A file format refuses it in the same way.

[`ortools`](methods.md#ortools) and [VRPLIB files](files.md) also refuse a few combinations of features.
"""


def page() -> str:
    methods = {f"`{name}`": ALL_METHODS[name].support for name in ALL_METHODS}
    papers = [f"`{name}`" for name, method in ALL_METHODS.items() if method.published_iterations]
    (shared,) = {methods.pop(name) for name in papers}
    methods["[the papers'](published.md)"] = shared
    formats = {
        "JSON": problem_json.SUPPORT,
        "workbook": problem_workbook.SUPPORT,
        "VRPLIB": vrplib_writer.SUPPORT,
    }
    by_feature = (
        [f"`{name}`", _fields(feature.fields), *_marks(methods | formats, [name], [])]
        for name, feature in FEATURES.items()
    )
    by_objective = ([f"`{name}`", *_marks(methods, [], [name])] for name in OBJECTIVES)
    return "\n".join(
        [
            INTRODUCTION,
            _table(["feature", "its fields", *methods, *formats], by_feature),
            _table(["objective", *methods], by_objective),
        ]
    )


def _fields(fields: Iterable[str]) -> str:
    return ", ".join(f"`{field.rpartition('.')[2]}`" for field in fields) or "more than one row"


def _marks(columns: Mapping[str, Support], features: list[str], objectives: list[str]) -> list[str]:
    return ["yes" if support.covers(features, objectives) else "no" for support in columns.values()]


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
