"""Whether a column that is not read suggests a rule or a cost, by its header or by its cells."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from routefront.instances.sheets import cell_parsing
from routefront.instances.sheets.synonyms import folded, readings, word_breaks
from routefront.instances.sheets.window_cells import holds_windows

CELLS_SAMPLED = 200
DAY = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b")


class Rule(NamedTuple):
    """`words` is a pattern for a header's words. `field` could hold the rule, if any can."""

    tables: str
    words: str
    what: str
    field: str | None = None
    needs_figures: bool = True


_COST = r"costs?|\w*kosten|couts?|cost[eo]s?|custos?|biaya|fees?|tolls?|maut|wages?|salary|penalty|surcharge"
_PRICE = rf"{_COST}|price|rate|tarif\w*|charge|rent\w*|hire|preis|prijs|prix|precio|eur|usd|gbp"
_CAPACITY = r"cap|capaci\w*|\w*kapa[sz]it\w*|payload|\w+last"
_LOAD = (
    r"pall?et\w*|weight|\w*gewicht|poids|peso|berat|volume\w*|vol|kgs?|lbs?|tons?|tonnes?|m3|cbm|litres|liters"
    r"|ldm|loading met\w+|cages|crates|boxes|cartons|parcels|packages|colli|seats|passengers|\w*stellpl\w+"
)
_SKILL = (
    r"skills?|qualifi\w+|certifi\w+|capabilit\w+|equipment|requires?|required|requirements?|needs?|restrict\w+"
    r"|refrigerat\w+|reefer|chilled|frozen|cooled|cooling|temperature|\w*kuhl\w*|\w*koel\w*|frigo\w*|hazmat"
    r"|hazardous|adr|tail ?lift|lift ?gate|hebebuhne|laadklep|crane|forklift|competen\w+|habilidad\w*"
)
_SHIFT = r"shifts?|\w*schicht\w*|dienst\w*|turnos?|jornada|working|\w*arbeitszeit|werktijd\w*|duty"
_TIME = (
    r"time|hours?|hrs|minutes|mins|duration|\w*zeit|\w*dauer|\w*tijd|temps|duree|tiempo|tempo|horas?|waktu"
)
_VEHICLE = (
    r"vehicles?|trucks?|vans|lorry|lorries|fleet|fahrzeug\w*|voertuig\w*|vehicul\w+|veicul\w+|camion\w*"
)
_STOCK = r"stock|inventory|supply|throughput|\w*bestand|voorraad|existencias|inventario|estoque|available"
_RANGE = r"range|autonom\w+|\w*reichweite|\w*radius|bereik|alcance|battery|kwh"

# The first that fits is the one named.
RULES = (
    Rule("depots hubs", rf"{_STOCK}|{_CAPACITY}|{_LOAD}", "a limit on the stock there"),
    Rule("vehicles", rf"(fix\w*|start ?up|daily|day|use|usage) .*({_PRICE})", "a cost", "fixed_cost"),
    Rule("vehicles", rf"({_PRICE}) .*(km|miles?)|(km|mileage|fuel) ({_PRICE})", "a cost", "distance_cost"),
    Rule("vehicles", rf"{_PRICE}|overtime", "a cost"),
    Rule("customers depots hubs legs", rf"{_COST}|prize|profit|reward", "a cost"),
    Rule("vehicles", _RANGE, "a limit on distance", "max_distance", needs_figures=False),
    Rule("vehicles", _SHIFT, "a shift", None, needs_figures=False),
    Rule("vehicles", _SKILL, "a skill", "skills", needs_figures=False),
    Rule("customers", _SKILL, "a need for a skill", "needs", needs_figures=False),
    Rule("vehicles", r"speed|km h|kph|mph", "a speed", "speed"),
    Rule("vehicles", r"distance|km|miles", "a limit on distance", "max_distance"),
    Rule("vehicles", rf"{_CAPACITY}|load|size|(?!weight$)(?:{_LOAD})", "a capacity", "capacity"),
    Rule("vehicles", r"amount|count|units", "a number of vehicles", "count"),
    Rule("vehicles", r"x|y|lat|lon|lng|latitude|longitude", "a place to start or end"),
    Rule(
        "vehicles",
        r"depot|zones?|regions?|territory|^(start|end)( location| address)?$",
        "a rule",
        None,
        False,
    ),
    Rule("vehicles", r"status|active|availability|in service", "a mark of which can be used", None, False),
    Rule("vehicles", rf"{_TIME}|trips|stops|breaks?", "a limit"),
    Rule("customers depots", rf"{_VEHICLE}|{_CAPACITY}|{_RANGE}|speed", "a figure of the fleet"),
    Rule(
        "customers",
        rf"^((allowed|assigned|only) )?({_VEHICLE})( type| id)?$",
        "a rule",
        "allowed_vehicles",
        False,
    ),
    Rule(
        "customers", r"^(assigned |from )?(depot|warehouse)( id)?$", "a depot for each customer", None, False
    ),
    Rule("customers", rf"{_LOAD}|demands?|returns|empties", "a load", "demand"),
    Rule("customers", r"service|unload\w*|dwell", "a service time", "service"),
    Rule("customers depots hubs", r"windows?|tw|deadline|earliest|latest|loading", "a rule on time"),
    Rule("customers depots hubs", _SHIFT, "a shift", None, needs_figures=False),
    Rule("customers", r"preced\w+|predecessor|successor|frequency|incompatible", "a rule", None, False),
    Rule("customers depots hubs vehicles", r"max\w*|minimum|limit|^min", "a limit"),
)
# With one of these, as in Cost centre or Service date, a header is about something else.
LABELS = re.compile(r"\b(cent(re|er)|code|phone|date|year|notes?|comments?|description|co2|odometer)\b")


def rule_suggested(table: str, header: str, cells: Sequence[Any]) -> Rule | None:
    """`cells` are those that say something."""
    words, cells = _words(header), cells[:CELLS_SAMPLED]
    has_figures = are_figures(cells)
    for rule in () if LABELS.search(words) else RULES:
        is_possible = table in rule.tables and (has_figures or not rule.needs_figures)
        if is_possible and re.search(rf"\b(?:{rule.words})\b", words):
            return rule
    return None if table == "legs" else _by_content(table, header, cells)


def are_figures(cells: Sequence[Any]) -> bool:
    """Mostly: a column of numbers may have a word or two in it."""
    sample = cells[:CELLS_SAMPLED]
    return bool(sample) and 2 * sum(map(is_figure, sample)) >= len(sample)


def are_several_days(cells: Sequence[Any]) -> bool:
    """The rows of such a table may not all be for one plan."""
    return len({day[0] for cell in cells if (day := DAY.match(str(cell)))}) > 1


def is_figure(cell: Any) -> bool:
    """A number, a price, a time or a window."""
    text = str(cell)
    if len(text) > 80 or not re.search(r"\d", text):
        return False
    return (
        cell_parsing.is_time(cell)
        or holds_windows(cell)
        or bool(re.fullmatch(r"\W{0,2}[\d.,]+ ?\W\w*", text))
    )


def _by_content(table: str, header: str, cells: Sequence[Any]) -> Rule | None:
    if 2 * sum(map(_is_time_of_day, cells)) > len(cells):
        return Rule(table, "", "a rule on time")
    if table == "customers" and {"pickup", "delivery"} == set(map(folded, cells)):
        return Rule(table, "", "a mark of pickups", "pickup")
    if not are_figures(cells):
        return None
    if table == "vehicles" and re.search("[$€£¥]", f"{header}{cells[0]}"):
        return Rule(table, "", "a cost")
    units = [unit for _, unit in readings(header)]
    units += [cell_parsing.read_number(cell, "*").unit for cell in cells[:5] if cell_parsing.is_number(cell)]
    measures = {unit.measure for unit in units if unit}
    if table == "customers" and measures & {"weight", "volume", "pallets"}:
        return Rule(table, "", "a load", "demand")
    return Rule(table, "", "a rule on time") if "time" in measures else None


def _is_time_of_day(cell: Any) -> bool:
    """A timestamp with its date is more likely a record of when something was done."""
    if not is_figure(cell) or not re.search(r"(?i)\d[:h]\d\d|\d ?[ap]m", str(cell)):
        return False
    return not cell_parsing.is_time(cell) or cell_parsing.read_time(cell, "*").day is None


def _words(header: str) -> str:
    letters = unicodedata.normalize("NFKD", word_breaks(header)).casefold()
    return " ".join(
        re.findall(r"[^\W_]+", "".join(each for each in letters if not unicodedata.combining(each)))
    )
