"""Users' own heuristics as contenders: a function, or a folder of solution files."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routefront.errors import InputError
from routefront.instances.files import read_text
from routefront.instances.formats.documents import looks_like_json, parse_document
from routefront.instances.formats.solutions import stated_cost
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.instances.reading import as_plans
from routefront.models.evaluation import EvaluatedPlan, evaluate
from routefront.solvers.children import ENDED, Child
from routefront.solvers.ledger import AGREEMENT
from routefront.solvers.methods import HEURISTIC_SECONDS, PROOF_SECONDS
from routefront.solvers.options import Listener, Progress
from routefront.studies.functions import fingerprint, parameters_of, pickled, signature_of
from routefront.studies.guest_process import VALUE, Answer, unpack
from routefront.studies.outcomes import Outcome, extend_trace, findings
from routefront.studies.questions import Question
from routefront.text import figure

# What a function is told, if it has a parameter of that name.
OFFERED = ("seed", "time_limit", "iterations", "threads", "objective", "objectives", "goals")
# Like any method, a function may pass its time limit by the larger of these.
GRACE_SECONDS, GRACE_SHARE = 1.0, 0.1
LOADING_SECONDS = 300.0
SOLUTION_ENDINGS = (".json", ".sol", ".res")


@dataclass(frozen=True)
class Function:
    """It runs in a process of its own, so that it can neither hang nor crash the campaign."""

    label: str
    setup: Mapping[str, Any]
    pickled: bytes
    takes: tuple[str, ...]
    paths: tuple[str, ...]

    @classmethod
    def of(
        cls,
        label: str,
        function: Callable[..., Any],
        effort: Mapping[str, Any],
        params: Mapping[str, Any],
        *,
        travels: bool,
    ) -> "Function":
        """One that `travels` is sent to other machines, which may lack its module."""
        parameters = list(signature_of(function).parameters.values())[1:]
        for each in parameters:
            is_required = each.default is each.empty and each.kind not in (
                each.VAR_POSITIONAL,
                each.VAR_KEYWORD,
            )
            if is_required and each.name not in (*OFFERED, *params):
                raise InputError(
                    f"method {label} needs the argument {each.name}; give it as a parameter, or a default"
                )
        if not signature_of(function).parameters:
            raise InputError(f"method {label} takes no argument; its first must be the problem")
        takes = tuple(parameters_of(function, OFFERED))
        default = HEURISTIC_SECONDS if effort["iterations"] is None else PROOF_SECONDS
        setup = {
            **effort,
            "time_limit": effort["time_limit"] or default,
            "params": dict(params),
            "source": fingerprint(function),
        }
        paths = tuple(str(Path(path).resolve()) for path in sys.path)
        return cls(label, setup, pickled(label, function, travels), takes, paths)

    def run(self, problem: Problem, question: Question, seed: int, progress: Listener | None) -> Outcome:
        goals = question.programme and question.programme.goals
        offered = {
            **self.setup,
            "seed": seed,
            "objective": question.objectives[0],
            "objectives": question.objectives,
            "goals": goals,
        }
        keywords = {name: offered[name] for name in self.takes} | dict(self.setup["params"])
        child = Child("-c", "from routefront.studies.guest_process import serve; serve()", paths=self.paths)
        try:
            child.send((self.pickled, problem, keywords))
            answers, seconds, fault = self._listen(child, progress)
        finally:
            child.stop()
        return judge(problem, question, answers, seconds, fault)

    def _listen(
        self, child: Child, progress: Listener | None
    ) -> tuple[list[Answer], float, tuple[str, str] | None]:
        """The answers that came in time, the seconds taken, and any fault with its note."""
        limit, answers = self.setup["time_limit"], []
        started, allowed = time.perf_counter(), LOADING_SECONDS
        while (seconds := time.perf_counter() - started) < allowed:
            kind, content = child.receive()
            if kind == "started":
                started, allowed = time.perf_counter(), limit + max(GRACE_SECONDS, GRACE_SHARE * limit)
            elif kind == "answer":
                answers.append(content)
            elif kind == "finished":
                return answers, content, None
            elif kind in ("crashed", ENDED):
                return (
                    answers,
                    seconds,
                    ("crashed", content if kind == "crashed" else f"its process ended with status {content}"),
                )
            if progress is not None:
                progress(Progress("searching", seconds))
        return (
            answers,
            seconds,
            ("overrun", f"it was stopped after {seconds:.1f} s, with a limit of {limit:g} s"),
        )


@dataclass(frozen=True)
class Folder:
    """A problem's file is NAME-SEED or else NAME, with an ending of `SOLUTION_ENDINGS`."""

    label: str
    path: Path
    setup = None

    def run(self, problem: Problem, question: Question, seed: int, progress: Listener | None) -> Outcome:
        path = solution_file(self.path, f"{problem.name}-{seed}", problem.name)
        if path is None:
            return Outcome(status="missing", note=f"{self.path} has no solution file named {problem.name}")
        try:
            text = read_text(path)
            if looks_like_json(text):
                answer = unpack(problem, parse_document(text), 0.0)
                return judge(problem, question, [answer], 0.0, None)
            return _judge_stated_cost(problem, question, as_plans(problem, path), stated_cost(text))
        except (InputError, OSError) as error:
            return Outcome(status="crashed", note=f"{path.name} cannot be read: {error}")


def solution_file(folder: Path, *stems: str, endings: Sequence[str] = SOLUTION_ENDINGS) -> Path | None:
    """The first file there with one of these names, in any letter case."""
    files = {path.name.casefold(): path for path in folder.iterdir() if path.is_file()}
    names = ((stem + ending).casefold() for stem in stems for ending in endings)
    return next((files[name] for name in names if name in files), None)


def judge(
    problem: Problem,
    question: Question,
    answers: Sequence[Answer],
    seconds: float,
    fault: tuple[str, str] | None,
) -> Outcome:
    """Put every plan through the evaluator, and hold each claim against it."""
    plans: list[EvaluatedPlan] = []
    trace: list[tuple[float, float]] = []
    for answer in answers:
        for routes, claims in zip(answer.plans, answer.claims, strict=True):
            plans.append(plan := evaluate(problem, routes))
            fault = fault or next(_faults(question, plan, claims), None)
            if plan.feasible and not question.is_front:
                extend_trace(trace, answer.seconds, question.point_of(plan.objectives)[0])
    status, note = fault or (("feasible", "") if plans else ("unknown", "it gave no plan"))
    return Outcome(status=status, note=note, seconds=seconds, trace=trace, **findings(question, plans))


def _faults(
    question: Question, plan: EvaluatedPlan, claims: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    if not plan.feasible:
        yield "infeasible", f"its plan breaks a rule: {plan.violations[0].message}"
    true = {**plan.objectives, VALUE: question.point_of(plan.objectives)[0]}
    for name, claimed in claims.items():
        if name in true and not abs(claimed - true[name]) <= AGREEMENT * max(1.0, true[name]):
            yield "wrong_claim", f"it claimed {name} {claimed:.10g}, but the plan's is {true[name]:.10g}"


def _judge_stated_cost(
    problem: Problem, question: Question, plans: list[Plan], stated: tuple[float, float] | None
) -> Outcome:
    """Such a file does not say which objective its cost is, so any likely one will do."""
    outcome = judge(problem, question, [Answer(0.0, plans, [{}])], 0.0, None)
    if stated is None or outcome.value is None:
        return outcome
    cost, rounding = stated
    values = outcome.plans[0]["objectives"]
    if any(abs(cost - value) <= rounding for value in (outcome.value, values["cost"], values["distance"])):
        return outcome
    return outcome.replace(
        status="wrong_claim", note=f"it claimed {cost:.10g}, but the plan's value is {figure(outcome.value)}"
    )
