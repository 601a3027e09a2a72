"""What a file of plans says that they are worth."""

import os
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from routefront.instances.file_io import naming, read_text
from routefront.instances.formats.json_documents import looks_like_json, parse_document
from routefront.instances.formats.solution_files import as_plans, parse_plans, stated_cost
from routefront.instances.objective_names import OBJECTIVES
from routefront.instances.plan import Plan
from routefront.instances.problem import Problem


class Claim(NamedTuple):
    """`plan` counts from 0. A `Cost` line names no `objective`. `step` is the unit of the last digit."""

    plan: int
    objective: str | None
    value: float
    step: float

    def agrees_with(self, value: float) -> bool:
        """Up to the digits printed. Decimals may have been rounded, or cut off."""
        noise = 1e-9 * abs(value)
        is_cut = self.step < 1 and 0 <= value - self.value < self.step - noise
        return is_cut or abs(value - self.value) <= self.step / 2 + noise


def plans_and_claims(problem: Problem, source: Any) -> tuple[list[Plan], list[Claim]]:
    """As `as_plans`. A file is read only once, since it may be a pipe."""
    if not isinstance(source, str | os.PathLike):
        return as_plans(problem, source), document_claims(source) if isinstance(source, Mapping) else []
    with naming(source):
        text = read_text(Path(source))
        if looks_like_json(text):
            return plans_and_claims(problem, parse_document(text))
        stated = stated_cost(text)
        claims = [] if stated is None else [Claim(0, None, *stated)]
        return as_plans(problem, parse_plans(text, problem)), claims


def document_claims(document: Mapping[str, Any]) -> list[Claim]:
    return [
        Claim(index, name, value, 10.0 ** min(0, int(Decimal(str(value)).as_tuple().exponent)))
        for index, entry in enumerate(document.get("plans", [document]))
        if isinstance(stated := entry.get("objectives"), Mapping)
        for name, value in stated.items()
        if name in OBJECTIVES and _is_figure(value)
    ]


def _is_figure(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300
