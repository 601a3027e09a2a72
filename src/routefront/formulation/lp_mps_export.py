"""A Pyomo model as an LP or MPS file, for another solver."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyomo.core import Objective
from pyomo.opt import ProblemFormat

from routefront.errors import InputError
from routefront.instances.file_io import PathLike, replacing

# Pyomo warns unless the format has the very name that it would guess from the ending.
FORMATS = {".lp": ProblemFormat.cpxlp, ".mps": ProblemFormat.mps}
LONGEST_NAME = 200


def format_of_file(path: PathLike) -> Any:
    """The format that a file's ending names."""
    ending = Path(path).suffix.lower()
    if ending not in FORMATS:
        raise InputError(f"{path}: the ending names no format; use .lp or .mps")
    return FORMATS[ending]


def write_model(model: Any, path: PathLike, comments: Sequence[str] = ()) -> None:
    """Save a model under some comments."""
    file_format = format_of_file(path)
    options: dict[str, Any] = {"labeler": _Names()}
    if file_format == ProblemFormat.mps:
        # GLPK reads no file that states the sense, and every reader minimises by default.
        objectives = model.component_data_objects(Objective, active=True)
        options["skip_objective_sense"] = all(each.is_minimizing() for each in objectives)
    with replacing(path) as scratch, _allowing_constant_objective():
        model.write(str(scratch), format=file_format, io_options=options)
        if comments:
            mark = "*" if file_format == ProblemFormat.mps else "\\"
            lines = "".join(f"{mark} {re.sub(r'[^ -~]', '?', comment)}\n" for comment in comments)
            scratch.write_bytes(lines.encode() + scratch.read_bytes())


@contextmanager
def _allowing_constant_objective() -> Iterator[None]:
    """Lateness without windows is a constant. The MPS writer writes that correctly, but warns."""

    def is_shown(record: logging.LogRecord) -> bool:
        return not record.getMessage().startswith("Constant objective detected")

    logger = logging.getLogger("pyomo.core")
    logger.addFilter(is_shown)
    try:
        yield
    finally:
        logger.removeFilter(is_shown)


class _Names:
    """Readable names that LP and MPS files allow, and that differ even where ids are alike once cleaned."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = re.sub(r"[^A-Za-z0-9]", "_", component.name.replace("'", "")).removesuffix("_")[:LONGEST_NAME]
        self._uses[name] = self._uses.get(name, 0) + 1
        return name if self._uses[name] == 1 else f"{name}.{self._uses[name]}"
