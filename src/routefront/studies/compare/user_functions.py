"""A user's own function as a compared method, run in a child process."""

import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routefront.errors import InputError
from routefront.instances.problem import Problem
from routefront.runtime.child_process import ENDED, Child
from routefront.runtime.options import Listener, Progress
from routefront.studies.compare.function_loading import (
    fingerprint,
    module_fingerprints,
    parameters_of,
    pickled,
    signature_of,
)
from routefront.studies.compare.jobs import Outcome
from routefront.studies.compare.returned_plans import Answer
from routefront.studies.compare.scoring import score
from routefront.studies.compare.time_limits import overrun, time_limit_of, with_grace
from routefront.studies.solve_front_or_goals import Question

# What a function is told, if it has a parameter of that name.
OFFERED = ("seed", "time_limit", "iterations", "threads", "objective", "objectives", "goals")
LOADING_SECONDS = 300.0


@dataclass(frozen=True)
class UserFunction:
    """It runs in a process of its own, so that it can neither hang nor crash the campaign."""

    label: str
    setup: Mapping[str, Any]
    pickled: bytes
    takes: tuple[str, ...]
    paths: tuple[str, ...]
    needs_arrays: bool = False

    @classmethod
    def of(
        cls,
        label: str,
        function: Callable[..., Any],
        effort: Mapping[str, Any],
        params: Mapping[str, Any],
        *,
        is_remote: bool,
    ) -> "UserFunction":
        """With `is_remote` it is sent to other machines, which may lack its module."""
        parameters = list(signature_of(function).parameters.values())[1:]
        needs_arrays = False
        for each in parameters:
            is_required = each.default is each.empty and each.kind not in (
                each.VAR_POSITIONAL,
                each.VAR_KEYWORD,
            )
            if is_required and each.name == "arrays" and each.name not in params:
                needs_arrays = True
            elif is_required and each.name not in (*OFFERED, *params):
                raise InputError(
                    f"method {label} needs the argument {each.name}; give it as a parameter, or a default"
                )
        if not signature_of(function).parameters:
            raise InputError(f"method {label} takes no argument; its first must be the problem")
        takes = tuple(parameters_of(function, OFFERED))
        setup = {
            **effort,
            "time_limit": time_limit_of(effort),
            "params": dict(params),
            "source": fingerprint(function),
            "modules": module_fingerprints(function),
        }
        paths = tuple(str(Path(path).resolve()) for path in sys.path)
        return cls(label, setup, pickled(label, function, is_remote), takes, paths, needs_arrays)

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
        child = Child(
            "-c",
            "from routefront.studies.compare.user_function_process import serve; serve()",
            paths=self.paths,
        )
        try:
            child.send((self.pickled, problem, keywords, self.needs_arrays))
            answers, seconds, fault = self._listen(child, progress)
        finally:
            child.stop()
        return score(problem, question, answers, seconds, fault)

    def _listen(
        self, child: Child, progress: Listener | None
    ) -> tuple[list[Answer], float, tuple[str, str] | None]:
        """The answers that came in time, the seconds taken, and any fault with its note."""
        limit, answers = self.setup["time_limit"], []
        started, allowed = time.perf_counter(), LOADING_SECONDS
        while (seconds := time.perf_counter() - started) < allowed:
            kind, content = child.receive()
            if kind == "started":
                started, allowed = time.perf_counter(), with_grace(limit)
            elif kind == "answer":
                answers.append(content)
            elif kind == "finished":
                return answers, content, None
            elif kind in ("crashed", ENDED):
                return answers, seconds, ("crashed", str(content))
            if progress is not None:
                progress(Progress("searching", seconds))
        return answers, seconds, overrun(seconds, limit)
