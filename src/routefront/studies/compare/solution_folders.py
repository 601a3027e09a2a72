"""A folder of solution files, taken as a method."""

from dataclasses import dataclass
from pathlib import Path

from routefront.errors import InputError
from routefront.instances.file_io import read_text
from routefront.instances.formats.claimed_plan_values import plans_and_claims
from routefront.instances.formats.json_documents import looks_like_json, parse_document
from routefront.instances.problem import Problem
from routefront.runtime.options import Listener
from routefront.studies.compare.jobs import Outcome
from routefront.studies.compare.returned_plans import unpack
from routefront.studies.compare.scoring import score, score_file
from routefront.studies.solve_front_or_goals import Question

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
            return score_file(problem, question, *plans_and_claims(problem, path))
        except (InputError, OSError) as error:
            return Outcome(status="crashed", note=f"{path.name} cannot be read: {error}")


def solution_file(folder: Path, *stems: str) -> Path | None:
    """The first file there with one of these names, in any letter case."""
    files = {path.name.casefold(): path for path in folder.iterdir() if path.is_file()}
    names = ((stem + ending).casefold() for stem in stems for ending in SOLUTION_ENDINGS)
    return next((files[name] for name in names if name in files), None)
