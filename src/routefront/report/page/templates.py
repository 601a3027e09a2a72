"""The pages' templates. Jinja escapes every value, so users' text stays text."""

from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from routefront.instances.formats.csv_markdown_latex import columns_of
from routefront.report.cells import word_columns
from routefront.report.itineraries import PAUSES
from routefront.report.verdict_wording import NO_ROUTES
from routefront.text import inert


@cache
def templates() -> jinja2.Environment:
    def source(package: str, name: str) -> Markup:
        return Markup(
            files(package).joinpath(name).read_text(encoding="utf-8").replace("</script", r"<\/script")
        )

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: inert(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "source": source,
        "package": __package__,
        "columns_of": columns_of,
        "word_columns": word_columns,
        "no_routes": NO_ROUTES,
        "pauses": PAUSES,
    }
    return environment
