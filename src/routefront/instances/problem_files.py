"""The public `read`, `write` and `template`, and finding the file or example that a name stands for."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from routefront.errors import InputError, suggest
from routefront.instances.consistency_checks import awaiting_durations
from routefront.instances.examples import EXAMPLES, example_path
from routefront.instances.file_io import PathLike, naming, write_text
from routefront.instances.format_detection import parse_files
from routefront.instances.formats.json_documents import dump_document
from routefront.instances.formats.problem_json import problem_document
from routefront.instances.formats.vrplib_writer import vrplib_text
from routefront.instances.idle_options import with_idle_options
from routefront.instances.mappings.mapped_reading import attempt
from routefront.instances.mappings.mapping_file import read_mapping
from routefront.instances.presets import apply_preset
from routefront.instances.problem import Problem
from routefront.instances.sheets.faults_and_remarks import Hints
from routefront.instances.sheets.problem_workbook import write_problem
from routefront.instances.unit_labels import SETTING_OF, checked_units

TEMPLATE_EXAMPLE = "harbour-14"


def read(
    source: PathLike,
    *,
    model: str | None = None,
    model_seed: int = 0,
    first: int | None = None,
    rounding: str | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    depot: Any = None,
    vehicles: int | None = None,
    capacity: float | Mapping[str, float] | None = None,
    speed: float | str | None = None,
    roads: PathLike | None = None,
    units: Mapping[str, str] | None = None,
    mapping: PathLike | None = None,
) -> Problem:
    """Read a problem from a file, a folder of CSV files or workbooks, or the bundled examples.

    After reading, `first`, `roads`, `model`, `rounding` and `settings` apply in that order.

    Parameters
    ----------
    source
        A path, or an example's name such as "city-16". A file may be a problem JSON, a workbook, a CSV file,
        VROOM's input, or a Solomon, Cordeau, Li and Lim or VRPLIB file. Its content tells which.
    model
        A paper's preset to apply: "satisfaction" (MVRPCS), "city" (multi-depot and multi-task), "due-time"
        (fuzzy due time, FVRP) or "priority" (possibilistic VRPTW).
    model_seed
        The seed of the data that the preset draws.
    first
        Keep only this many customers.
    rounding
        "none", "nearest" or "truncate1", in place of the file's own rounding of distances.
    settings
        Fields of `Settings` to change.
    columns
        For tables: the header of each field that is not recognised, as in ``{"demand": "Pallets"}``, or
        ``{"demand.kg": "Gewicht"}`` for one kind of load. A number is a column's position, from 1.
    tables
        The sheet, file or "FILE:SHEET" of each table that is not recognised, as in ``{"distances": "km"}``.
        A list is joined into one table, and what is given for "ignore" is left out.
    decimal
        For tables: the decimal mark, "." or ",". By default it is told from the numbers.
    encoding
        A text file's encoding. By default it is detected.
    depot
        For a single table: the id of the depot's row, or its two coordinates. By default it is the row with
        the id "depot". Beside a table of depots: the depot of the vehicles that name none.
    vehicles, capacity, speed
        The `count`, `capacity` and `speed` of every vehicle type, in place of the file's. A type with
        `first_stops` stays one vehicle. For tables, a speed may have a unit, as in "40 km/h".
    roads
        The path of an OpenStreetMap extract, or the address of an OSRM server. The distances (km) and the
        durations (minutes) are then those of the quickest paths, and maps follow the roads.
    units
        Labels as in `Problem`, such as ``{"currency": "EUR"}``, which go before the file's.
    mapping
        A file from ``routefront inspect`` that says how the tables are read. Other arguments go before it.

    Returns
    -------
    Problem
        The problem. Its `remarks` say how a table was understood.

    Raises
    ------
    InputError
        If the file is missing, unreadable or wrong, or an option does not fit it.

    Examples
    --------
    >>> rf.read("city-16", first=5, settings={"waiting_cost": 2})
    <Problem 'city-16': depots=3, hubs=1, vehicles=6, customers=5>
    """
    mapped = None if mapping is None else read_mapping(mapping)
    with naming(source), awaiting_durations(roads is not None):
        fleet = {"depot": depot, "vehicles": vehicles, "capacity": capacity, "speed": speed}
        hints = Hints(
            columns=columns, tables=tables, decimal=decimal, encoding=encoding, units=units, **fleet
        )
        changes = {**({} if rounding is None else {"rounding": rounding}), **(settings or {})}
        for measure, name in SETTING_OF.items():
            if name in changes:
                raise InputError(f"{name} is a unit; give it as --unit {measure}=NAME (units= in Python)")
        parse = partial(
            parse_files, [locate(source)], rounding=changes.get("rounding"), has_roads=roads is not None
        )
        hints, _, problem = attempt(parse, hints, mapped)
        if isinstance(problem, InputError):
            raise problem
        problem = with_idle_options(
            problem, Path(source), hints, has_idle_seed=bool(model_seed) and not model
        )
        if hints.units is not None:
            problem = problem.replace(units={**problem.units, **checked_units(hints.units)})
        if first is not None:
            problem = problem.first(first)
        if roads is not None:
            from routefront.instances.roads.matrices import on_roads

            problem = on_roads(problem, roads, changes)
        if model is not None:
            problem = apply_preset(problem, model, model_seed)
        is_as_read = changes.get("rounding", "none") in ("none", problem.settings.rounding)
        if problem.distances is not None and not is_as_read:
            raise InputError("rounding applies to coordinates, but this problem has distances; round those")
        return problem.with_settings(**changes) if changes else problem


def write(problem: Problem, path: PathLike) -> None:
    """Save a problem, replacing any file of that name.

    Parameters
    ----------
    problem
        The problem.
    path
        The file. Its ending names the format: .json, .xlsx, or .vrp for VRPLIB.

    Raises
    ------
    InputError
        If the ending names no format, the format cannot hold the problem, or the file cannot be written.

    Examples
    --------
    >>> rf.write(rf.read("city-16"), "city.json")
    >>> rf.read("city.json") == rf.read("city-16")
    True
    """
    writers, ending = {".json": problem_text, ".vrp": vrplib_text}, Path(path).suffix.lower()
    if ending == ".xlsx":
        write_problem(problem, path)
        return
    with naming(path):
        if ending == ".sol":
            raise InputError(
                "a .sol file holds a plan, not a problem; write one with result.save, or with "
                "routefront report RESULT FILE.sol"
            )
        if ending not in writers:
            raise InputError("the ending names no format; use .json, .xlsx or .vrp")
        text = writers[ending](problem)
    write_text(path, text)


def template(path: PathLike) -> None:
    """Write a workbook to fill in: an example problem with every column, each explained.

    Parameters
    ----------
    path
        A new file whose name ends in .xlsx.

    Raises
    ------
    InputError
        If the file exists, has another ending, or cannot be written.

    Examples
    --------
    >>> rf.template("orders.xlsx")
    >>> rf.read("orders.xlsx")
    <Problem 'orders': depots=2, hubs=0, vehicles=2, customers=14>
    """
    with naming(path):
        if Path(path).suffix.lower() != ".xlsx":
            raise InputError("a template is a workbook; give a name that ends in .xlsx")
        if Path(path).exists():
            raise InputError("this file exists, and may hold your work; give another name")
    write_problem(read(TEMPLATE_EXAMPLE).replace(name=Path(path).stem), path, every_field=True)


def problem_text(problem: Problem) -> str:
    """A problem in the project's JSON."""
    return dump_document(problem_document(problem))


def is_example(source: PathLike) -> bool:
    """A folder named after an example is most likely where its results went, unless it has customers."""
    path = Path(source)
    return str(source) in EXAMPLES and not path.is_file() and not any(path.glob("[cC]ustomers.*"))


def locate(source: PathLike) -> Path:
    path = Path(source)
    if is_example(source):
        return example_path(str(source))
    if not path.exists():
        cure = "check the path" if path.suffix else f"for a bundled example, {suggest(source, EXAMPLES)}"
        raise InputError(f"no such file; {cure}")
    return path
