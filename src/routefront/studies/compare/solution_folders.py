"""A folder of solution files, taken as a method."""

from dataclasses import dataclass
from pathlib import Path

from routefront.errors import InputError
from routefront.instances.file_io import read_text
from routefront.instances.formats.claimed_plan_values import Claim
from routefront.instances.formats.json_documents import looks_like_json, parse_document
from routefront.instances.formats.solution_files import as_plans, stated_cost
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem
from routefront.models.evaluation import evaluate
from routefront.runtime.options import Listener
from routefront.solvers.stated_value_notes import customary_scale
from routefront.studies.compare.jobs import Outcome
from routefront.studies.compare.scoring import score
from routefront.studies.compare.user_function_process import Answer, unpack
from routefront.studies.solve_front_or_goals import Question
from routefront.text import figure

SOLUTION_ENDINGS = (".json", ".sol", ".res")


@dataclass(frozen=True)
class SolutionFolder:
    """A problem's file is NAME-SEED or else NAME, with an ending of `SOLUTION_ENDINGS`.

    How long its solutions took to find is unknown.
    """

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
                return score(problem, question, [answer], seconds=None, fault=None)
            return _score_stated_cost(problem, question, as_plans(problem, path), stated_cost(text))
        except (InputError, OSError) as error:
            return Outcome(status="crashed", note=f"{path.name} cannot be read: {error}")


def solution_file(folder: Path, *stems: str) -> Path | None:
    """The first file there with one of these names, in any letter case."""
    files = {path.name.casefold(): path for path in folder.iterdir() if path.is_file()}
    names = ((stem + ending).casefold() for stem in stems for ending in SOLUTION_ENDINGS)
    return next((files[name] for name in names if name in files), None)


def _score_stated_cost(
    problem: Problem, question: Question, plans: list[Plan], stated: tuple[float, float] | None
) -> Outcome:
    """Such a file does not say which objective its cost is, so any likely one will do."""
    outcome = score(problem, question, [Answer(0.0, plans, [{}])], seconds=None, fault=None)
    if stated is None or outcome.value is None:
        return outcome
    cost, rounding = stated
    values = outcome.plans[0]["objectives"]
    if any(abs(cost - value) <= rounding for value in (outcome.value, values["cost"], values["distance"])):
        return outcome
    if customary_scale(problem, evaluate(problem, plans[0]), Claim(0, None, *stated)):
        return outcome
    return outcome.replace(
        status="wrong_claim", note=f"it claimed {cost:.10g}, but the plan's value is {figure(outcome.value)}"
    )
