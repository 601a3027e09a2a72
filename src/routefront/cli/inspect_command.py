"""The command that shows how files are understood, and writes that as a mapping."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from routefront.cli.saved_output import refuse_saved_output
from routefront.cli.shared_arguments import Reading, with_groups
from routefront.errors import InputError

if TYPE_CHECKING:
    from routefront.instances.mappings.inspection import Inspection

USUAL_MAPPING = Path("mapping.toml")


@with_groups
def inspect(
    files: Annotated[list[str], Argument(metavar="FILES...", help="Workbooks, CSV files or folders.")],
    reading: Reading,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Where to write the mapping. Default: mapping.toml.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a mapping that exists.")] = False,
) -> None:
    """Show how each sheet and column is understood, and write that as a mapping to correct."""
    from routefront.cli.display import show
    from routefront.cli.inspection_wording import described, next_steps
    from routefront.instances.consistency_checks import awaiting_durations
    from routefront.instances.mappings.inspection import inspect_files
    from routefront.instances.sheets.faults_and_remarks import Hints

    if out is not None and out.suffix.lower() != ".toml":
        raise InputError(f"--out {out}: a mapping is a TOML file; give a name that ends in .toml")
    for file in files:
        refuse_saved_output(file)
    given = {key: value for key, value in reading.keywords().items() if key in Hints.model_fields}
    with awaiting_durations(reading.roads is not None):
        inspection = inspect_files(files, Hints(**given), reading.mapping)
    show(described(inspection))
    saved, news = _save(inspection, reading.mapping, out, overwrite) if inspection.has_tables else (None, "")
    show(next_steps(inspection, files, reading, saved, news))
    if isinstance(inspection.outcome, InputError):
        raise InputError(f"{', '.join(files)}: {inspection.outcome}")


def _save(
    inspection: Inspection, given: Path | None, out: Path | None, overwrite: bool
) -> tuple[Path | None, str]:
    """The file that holds this reading's mapping, if one does, and what to tell the user."""
    from routefront.instances.file_io import write_text
    from routefront.instances.mappings.mapping_text import mapping_text

    target = out or given or USUAL_MAPPING
    if given is not None and not inspection.findings.columns:
        # Its corrections cannot be told from the rest of it until the columns are seen.
        return None, f"No column could be read, so {given} is left as it is, and no mapping is written."
    if target.exists() and not overwrite:
        if target == given:
            return None, f"Read with {target}, which is left as it is."
        return None, (
            f"No mapping is written, since {target} exists and may hold your corrections. "
            "Check it with --mapping, replace it with --overwrite, or name another with --out."
        )
    write_text(target, mapping_text(inspection))
    return target, f"Saved the mapping as {target}."
