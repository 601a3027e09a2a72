"""Reading a result document, which may have been damaged or edited since it was saved."""

from collections.abc import Iterable, Mapping
from typing import Any

from routefront.errors import InputError
from routefront.instances.file_io import naming
from routefront.instances.formats.json_documents import (
    require_known_format,
)
from routefront.instances.formats.problem_json import problem_from_document
from routefront.instances.formats.solution_files import plans_from_document
from routefront.instances.problem import Problem
from routefront.instances.roads.shapes import with_saved_shapes
from routefront.models.evaluation import EvaluatedPlan, evaluate, left_out_of
from routefront.solvers.result_schema import Summary

VERDICT_KEYS = ("status", "bound", "best_found", "gap")
CURE = "solve it again, or give it to check"


def fields_in(document: dict[str, Any], summary_names: Iterable[str]) -> dict[str, Any]:
    """The fields of a `Result` that a document states, with its plans recomputed."""
    require_known_format(document)
    _require_result_keys(document)
    problem = with_saved_shapes(problem_from_document(document["problem"]), document.get("roads"))
    if isinstance(document.get("remarks"), list):
        problem = problem.replace(remarks=map(str, document["remarks"]))

    def evaluated(key: str) -> tuple[EvaluatedPlan, ...]:
        plans = plans_from_document({"plans": document[key]}) if document.get(key) else []
        return tuple(evaluate(problem, plan) for plan in plans)

    plans = {key: evaluated(key) for key in ("plans", "alternatives")}
    start = _start_of(document, problem)
    stated = {**_summary_of(document, summary_names), **plans, "start": start, "problem": problem}
    _require_all_parts(stated)
    return stated


def _require_result_keys(document: Mapping[str, Any]) -> None:
    shapes = {"status": str, "method": str, "objectives": list, "plans": list, "problem": dict}
    for key, shape in shapes.items():
        if not isinstance(document.get(key), shape):
            raise InputError(f"{key} is missing or damaged; give a result that routefront saved")


def _start_of(document: Mapping[str, Any], problem: Problem) -> EvaluatedPlan | None:
    if document.get("start") is None:
        return None
    with naming("start"):
        return evaluate(problem, plans_from_document({"plans": [document["start"]]})[0])


def _summary_of(document: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    verdicts = ({key: entry[key] for key in VERDICT_KEYS if key in entry} for entry in document["plans"])
    stated = {name: document[name] for name in names if document.get(name) is not None}
    stated["verdicts"] = list(filter(None, verdicts))
    Summary(**stated)
    if "lower_bound_set" in stated:
        stated["lower_bound_set"] = list(map(tuple, stated["lower_bound_set"]))
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stated.items()}


def _require_all_parts(stated: Mapping[str, Any]) -> None:
    is_front, is_goal_study, verdicts = "complete" in stated, "approach" in stated, stated["verdicts"]
    if len(stated["objectives"]) < (2 if is_front else not is_goal_study):
        raise InputError(f"its objectives are missing; {CURE}")
    if (verdicts or is_front) and len(verdicts) != len(stated["plans"]):
        raise InputError(f"some plans lack their status; {CURE}")


def require_true_to_its_plans(stated: Mapping[str, Any], gap: float | None) -> None:
    """A verdict must not outlive an edit of the plans. `stated` is from `fields_in`."""
    if fault := _fault_of_partial(stated, gap) or _fault_of_status(stated, gap):
        raise InputError(f"{fault}; {CURE}")


def _fault_of_partial(stated: Mapping[str, Any], gap: float | None) -> str | None:
    status, plans, partial = stated["status"], stated["plans"], stated.get("partial")
    if partial is None:
        return "it says partial, but not who is left out" if status == "partial" else None
    if status != "partial":
        return f"it says {status}, but lists customers who are left out"
    listed = [entry["customer"] for entry in partial["left_out"]]
    if len(plans) != 1 or not listed or left_out_of(plans[0]) != listed:
        return "its plan does not leave out the customers that it lists"
    if len(plans[0].violations) > len(listed):
        return "its plan breaks other rules than that it leaves customers out"
    if partial["best_proved"] and (gap is None or gap > 1e-6):
        return "it says that its plan is proved best, but that is above its bound"
    return None


def _fault_of_status(stated: Mapping[str, Any], gap: float | None) -> str | None:
    status, plans = stated["status"], stated["plans"]
    if status not in ("optimal", "feasible"):
        return None
    broken = [plan.violations[0].message for plan in plans if plan.violations]
    if broken or not plans:
        return f"it says {status}, but {broken[0] if broken else 'it has no plan'}"
    if status == "optimal" and stated["method"] != "check" and (gap or 0.0) > 1e-6:
        return "it says optimal, but its plan is above its bound"
    return None
