"""A page for each driver of a plan, and the folder that holds them."""

import contextlib
import re
import unicodedata
from itertools import count
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from routefront.instances.file_io import naming, write_text
from routefront.report.driver_wording import Directions, warnings_of
from routefront.report.page.templates import templates
from routefront.report.plan_choices import Choices
from routefront.report.table_rows import vehicle_names
from routefront.solvers.result import Result

FOLDER = "drivers"
LONGEST_STEM = 40
# A sheet's mark is within so many bytes of its start.
HEAD_BYTES = 1024


class Sheet(NamedTuple):
    vehicle: str
    file: str
    html: str


def sheets_of(
    result: Result, choices: Choices, index: int, taken: frozenset[str] = frozenset()
) -> list[Sheet]:
    """Of one of the choices. No file gets a name that is `taken`, which are in lower case."""
    problem, plan, sheets = result.problem, choices.plans[index], []
    fleet, template = {row.id: row for row in problem.vehicles}, templates().get_template("driver.html")
    subject = problem.name + f", plan {index + 1}" * (len(choices.plans) > 1)
    routes = zip(vehicle_names(plan), plan.routes, warnings_of(plan), strict=True)
    for number, (name, route, warnings) in enumerate(routes, 1):
        directions = Directions(problem, fleet[route.vehicle], route)
        file = _file_name(f"{number:0{len(str(len(plan.routes)))}}", route.vehicle, taken)
        html = template.render(
            mark=_mark(file),
            vehicle=name,
            subject=f"{subject}, route {number} of {len(plan.routes)}",
            warnings=warnings,
            totals=directions.totals(),
            steps=directions.steps(),
        )
        sheets.append(Sheet(name, file, html))
    return sheets


def write_sheets(answer: object, parent: Path, number: int | None = None) -> list[Path]:
    """Those of a plan, by default the recommended one. Any of an earlier answer go, even if there is none."""
    folder, sheets = parent / FOLDER, []
    with naming(folder):
        present = set(folder.iterdir()) if folder.is_dir() else set()
        earlier = set(filter(_is_sheet, present))
        if isinstance(answer, Result) and answer.plans:
            choices, taken = Choices.of(answer), frozenset(file.name.lower() for file in present - earlier)
            sheets = sheets_of(answer, choices, choices.recommended if number is None else number - 1, taken)
        for file in earlier:
            file.unlink(missing_ok=True)
    if earlier and not sheets:
        # It stays if anything else is in it.
        with contextlib.suppress(OSError):
            folder.rmdir()
    for sheet in sheets:
        write_text(folder / sheet.file, sheet.html)
    return [folder / sheet.file for sheet in sheets]


def _file_name(number: str, vehicle: str, taken: frozenset[str]) -> str:
    """Letters and digits alone are safe everywhere. The route's number keeps names apart."""
    words = re.findall(r"\w+", unicodedata.normalize("NFC", vehicle)[:LONGEST_STEM])
    stem = "-".join([number, *words])
    names = (f"{stem}-{copy}.html" if copy > 1 else f"{stem}.html" for copy in count(1))
    return next(name for name in names if name.lower() not in taken)


def _mark(file: str) -> str:
    """It has the file's name, so that a copy which a user keeps is not taken for ours."""
    return f"routefront: sheet {quote(unicodedata.normalize('NFC', file), errors='replace')}"


def _is_sheet(file: Path) -> bool:
    if file.suffix != ".html" or file.is_symlink() or not file.is_file():
        return False
    with contextlib.suppress(OSError), file.open("rb") as stream:
        return f'content="{_mark(file.name)}"'.encode() in stream.read(HEAD_BYTES)
    return False
