"""From the methods that a user names to compared methods, each with the parameters that it takes."""

import importlib.util
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routefront.errors import InputError, quote, suggest
from routefront.solvers.method_table import ALL_METHODS, Method
from routefront.studies.compare.builtin_methods import BuiltinMethod
from routefront.studies.compare.command_lines import CommandLine, is_command
from routefront.studies.compare.function_loading import parameters_of, resolve_function
from routefront.studies.compare.jobs import ComparedMethod
from routefront.studies.compare.program_problems import VRPLIB
from routefront.studies.compare.solution_folders import SolutionFolder
from routefront.studies.compare.user_functions import UserFunction
from routefront.studies.compare.user_programs import UserProgram
from routefront.studies.solve_front_or_goals import Question


@dataclass(frozen=True)
class NamedMethod:
    """A method before it has its parameters: one of the package's, a function, a command or a folder."""

    name: str
    method: Method | Callable[..., Any] | CommandLine | Path

    @classmethod
    def of(cls, given: Any, question: Question) -> "NamedMethod":
        if callable(given):
            return cls(getattr(getattr(given, "func", given), "__name__", type(given).__name__), given)
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"a method is {quote(given)}; give a name, a function, a command or a folder")
        name = os.fspath(given)
        if isinstance(given, str) and is_command(name) and not _is_function_of_command_module(name):
            command = CommandLine.parse(name)
            return cls(command.name, command)
        if "{solution}" in name:
            raise InputError(f"method {quote(name)} looks like a command; put command: in front of it")
        if given not in ALL_METHODS and Path(name).is_dir():
            return cls(name, Path(name))
        if name.endswith(".py"):
            raise InputError(f"method {quote(name)} names no function; add its name, as in {name}:FUNCTION")
        if ":" in name:
            return cls(name, resolve_function(name))
        if not isinstance(given, str) or os.sep in name:
            raise InputError(f"method {quote(name)} is no folder; check the path")
        return cls(name, question.method(name))

    def takes(self, names: Iterable[str]) -> list[str]:
        """Those of some parameters that it has."""
        if isinstance(self.method, Method):
            return [name for name in names if name in self.method.parameter_fields]
        return parameters_of(self.method, list(names)) if callable(self.method) else []

    def with_parameters(
        self,
        label: str,
        effort: Mapping[str, Any],
        params: Mapping[str, Any],
        *,
        is_remote: bool,
        problem_format: str = VRPLIB,
    ) -> ComparedMethod:
        if isinstance(self.method, Path):
            return SolutionFolder(label, self.method)
        if isinstance(self.method, CommandLine):
            return UserProgram.of(label, self.method, effort, problem_format, is_remote=is_remote)
        if not isinstance(self.method, Method):
            return UserFunction.of(label, self.method, effort, params, is_remote=is_remote)
        checked = self.method.checked_parameters(params).to_dict()
        return BuiltinMethod(label, {"method": self.name, **effort, "params": checked})


def _is_function_of_command_module(name: str) -> bool:
    """A user's module may itself be named `command`."""
    return re.fullmatch(r"command:\w[\w.]*", name) is not None and (
        any(map(Path.is_file, (Path("command.py"), Path("command/__init__.py"))))
        or getattr(importlib.util.find_spec("command"), "origin", None) is not None
    )


def require_known_parameters(named_methods: Sequence[NamedMethod], names: Iterable[str]) -> None:
    for name in names:
        if not any(named_method.takes([name]) for named_method in named_methods):
            methods = [each.method for each in named_methods if isinstance(each.method, Method)]
            cure = suggest(name, dict.fromkeys(key for method in methods for key in method.parameter_fields))
            raise InputError(
                f"unknown parameter {quote(name)} of {', '.join(each.name for each in named_methods)}; {cure}"
            )


def told_apart(names: Iterable[str]) -> list[str]:
    """The same names, with a number on each repeat."""
    labels: list[str] = []
    for name in names:
        label, number = name, 1
        while label in labels:
            label = f"{name} #{(number := number + 1)}"
        labels.append(label)
    return labels
