"""A plan on the globe, as GeoJSON (RFC 7946): a line for each route, a point for each place and pause."""

from collections.abc import Iterator
from typing import Any

from routefront.instances.consistency_checks import PLACES
from routefront.instances.plan import route_document
from routefront.instances.problem import Problem
from routefront.models.evaluation import EvaluatedPlan
from routefront.report.antimeridian import cut_at_antimeridian
from routefront.report.cells import Row, in_columns
from routefront.report.itineraries import PAUSES, calls_of, path_of
from routefront.report.road_lines import RoadLines
from routefront.report.table_rows import Tables
from routefront.report.unit_headings import with_unit_columns


def has_positions(problem: Problem) -> bool:
    return all(place.lat is not None for place in problem.places)


def geojson_document(tables: Tables, plan: EvaluatedPlan) -> dict[str, Any]:
    """Legs follow their roads where those are known, and are otherwise straight."""
    problem = tables.problem
    positions = {
        (table[:-1], row.id): [row.lon, row.lat] for table in PLACES for row in getattr(problem, table)
    }
    by_number, timetable = list(positions.values()), tables.timetable(plan)
    customers = _customer_properties(tables, plan, timetable)
    roads = RoadLines(problem, plan.routes, by_number)
    lines = [
        _feature(
            *_line(roads.through([call.place for call in path_of(problem, route)])),
            in_columns(row) | route_document(route) | {"vehicle": row["vehicle"]},
        )
        for route, row in zip(plan.routes, tables.routes(plan), strict=True)
    ]
    points = [
        _feature(
            "Point",
            position,
            {"id": id_, "kind": kind, **(customers[id_] if kind == "customer" else {})},
        )
        for (kind, id_), position in positions.items()
    ]
    credit = {"attribution": " ".join(roads.caption)} if roads.caption else {}
    features = [*lines, *points, *_pauses(problem, plan, timetable)]
    for feature in features:
        (feature["properties"],) = with_unit_columns(problem, [feature["properties"]])
    return {"type": "FeatureCollection", **credit, "features": features}


def _pauses(problem: Problem, plan: EvaluatedPlan, timetable: list[Row]) -> Iterator[dict[str, Any]]:
    """Each reload and break, with its row of the timetable."""
    calls, places = (call for route in plan.routes for call in calls_of(problem, route)), problem.places
    for call, row in zip(calls, timetable, strict=True):
        if call.stop.kind in PAUSES:
            yield _feature("Point", [places[call.place].lon, places[call.place].lat], row)


def _customer_properties(tables: Tables, plan: EvaluatedPlan, timetable: list[Row]) -> dict[str, Row]:
    """Each one's row of the timetable, or of the unserved. `served` is there wherever it can be false."""
    mark = {"served": True} if plan.unserved or "optional_customers" in tables.problem.features else {}
    visits = {row.pop("place"): mark | row for row in timetable if row["kind"] == "customer"}
    return visits | {
        row.pop("customer"): {"served": False} | in_columns(row) for row in tables.unserved(plan)
    }


def _line(positions: list[list[float]]) -> tuple[str, Any]:
    parts = cut_at_antimeridian(positions)
    return ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)


def _feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
