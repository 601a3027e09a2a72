"""Recognising what --out saved, when it is given where a problem belongs."""

from pathlib import Path

import routefront as rf
from routefront.errors import InputError

STUDY_FILE = "study.toml"


def study_file_in(source: str) -> str:
    """The study in a folder that --out wrote. Any other source is returned as it is."""
    from routefront.instances.file_io import naming

    study = Path(source) / STUDY_FILE
    with naming(source):
        return str(study) if study.is_file() and _has_only_saved_tables(source) else source


def refuse_saved_output(source: str) -> None:
    """Say what to give instead, since the readers would take a timetable for a table of customers."""
    from routefront.instances.file_io import naming

    with naming(source):
        _refuse_saved_output(source)


def _refuse_saved_output(source: str) -> None:
    from routefront.studies.study_result import DOCUMENT

    path = Path(source)
    if path.suffix.lower() == ".toml" and path.is_file():
        from routefront.studies.goal_study_files import problem_file_of

        if (problem := problem_file_of(path)).is_file():
            raise InputError(f"only goals, sweep and export take a study; for its problem, give {problem}")
    if (path / DOCUMENT).is_file() and _has_only_saved_tables(source):
        # The document of a sweep, a comparison or a tuning does not hold the problem.
        has_plan = (path / "timetable.csv").is_file()
        cure = f"{path / DOCUMENT}, which holds their problem" if has_plan else "the problem's own file"
        raise InputError(f"this folder holds saved results, not a problem's tables; give {cure}")


def _has_only_saved_tables(source: str) -> bool:
    """Results may also be saved beside a problem's own tables, or under the name of an example."""
    from routefront.instances.problem_files import is_example
    from routefront.instances.sheets.table_files import TABLE_ENDINGS
    from routefront.report.output_folder import PLAN_FILES

    folder, saved = Path(source), set(PLAN_FILES)
    # Every study of many runs also writes LaTeX. Without it, a name such as cases.csv is the user's.
    if any(folder.glob("*.tex")):
        saved |= {f"{table}.csv" for kind in (rf.Comparison, rf.Sweep, rf.Tuning) for table in kind.TABLES}
    tables = {file.name for file in folder.glob("[!.~]*") if file.suffix.lower() in TABLE_ENDINGS}
    return tables <= saved and not is_example(source)
