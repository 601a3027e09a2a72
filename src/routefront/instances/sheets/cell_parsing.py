"""What one cell says: a number, a time, a window, a flag or an id. Each raises ValueError with the cure."""

import contextlib
import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from routefront.instances.sheets.raw_grid import Unreadable
from routefront.instances.sheets.synonyms import MINUTE, Unit, folded, unit_named

BLANKS = ("-", "--", "–", "—", "n/a", "na", "nan", "none", "null", "any", "anytime", "any time", "all day")
UNLIMITED = ("inf", "+inf", "infinity", "unlimited", "no limit", "never", "∞")
FLAGS = {
    **dict.fromkeys(
        ["yes", "y", "true", "t", "1", "x", "ja", "oui", "si", "sim", "ya", "wahr", "vrai", "on"], True
    ),
    **dict.fromkeys(
        ["no", "n", "false", "f", "0", "nein", "nee", "non", "nao", "tidak", "falsch", "faux", "off"], False
    ),
}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
COMPASS_POINTS = {"lat": ("N", "S"), "lon": ("E", "W")}
FIGURE = re.compile(r"[$€£¥]? ?([+-]?[\d.,]+(?:[ '’]\d{3}[\d.,]*)*)(e[+-]?\d{1,3})? ?([^\d]*3?)", re.I)
COULD_BE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
CLOCK = re.compile(
    r"(\d{1,4})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|\.(\d\d)(?= ?[ap]))? ?(?:([ap])\.? ?m\.?|h|hrs|uhr)?",
    re.I,
)
DATED = re.compile(r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}),?[ T]+(.+?) ?(Z|UTC|[+-]\d\d:?\d\d)?", re.I)
# Spreadsheets keep a time past 24:00 as a moment just after their first day.
EPOCH, LAST_EPOCH_YEAR = dt.datetime(1899, 12, 31), 1904


class Figure(NamedTuple):
    """A number, with its unit if the cell has one. A time of day is in minutes, and may have a `day`."""

    number: float
    unit: Unit | None = None
    is_clock: bool = False
    day: dt.date | str | None = None
    zone: float | None = None  # Minutes ahead of UTC.


def without_unit(value: Any) -> Any:
    """A figure's number, or any other value as it is."""
    return value.number if isinstance(value, Figure) else value


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in BLANKS)


def read_id(cell: Any) -> str:
    """Text stays as typed, and a whole number has no decimals."""
    _require_readable(cell)
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise ValueError(
            "the spreadsheet has made a date of it; format the column as text, and type it again"
        )
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def read_label(cell: Any) -> str:
    """As `read_id`, but empty for a cell that holds none."""
    with contextlib.suppress(ValueError):
        return "" if cell is None else read_id(cell)
    return ""


def read_flag(cell: Any) -> bool:
    _require_readable(cell)
    word = folded(read_id(cell))
    if word not in FLAGS or str(cell).startswith(("-", ".")):
        raise ValueError("give yes or no")
    return FLAGS[word]


def decimal_marks(cells: Iterable[Any], *, never_grouped: bool = False) -> set[str]:
    """The marks that some cells show to be decimal ones."""
    marks = set()
    for cell in cells:
        if (
            isinstance(cell, str)
            and ("," in cell or "." in cell)
            and (match := FIGURE.fullmatch(_tidied(cell)))
        ):
            marks.add(_own_mark(match[1], never_grouped or bool(match[2])))
    return marks - {""}


def read_number(cell: Any, mark: str | None) -> Figure:
    """`mark` is the decimal one, for a cell such as 1,234 that does not show it. "*" takes either."""
    _require_readable(cell)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return Figure(float(cell))
    text = _tidied(cell) if isinstance(cell, str) else ""
    if text.casefold() in UNLIMITED:
        return Figure(math.inf)
    match = FIGURE.fullmatch(text)
    unit = unit_named(match[3]) if match else None
    if match is None or (unit is None and match[3] not in ("", "€", "$", "£")):
        raise ValueError("give a number")
    digits = re.sub("[ '’]", "", match[1])
    own = _own_mark(match[1], mark == "*" or bool(match[2])) or mark
    if own is None and COULD_BE_GROUPED.fullmatch(digits):
        ways = f"{re.sub('[.,]', '', digits)} or {digits.replace(',', '.')}"
        raise ValueError(
            f"it could be {ways}, and the file does not settle which; give the decimal mark with --decimal"
        )
    return Figure(float(_plain_digits(digits, own or ".") + (match[2] or "")), unit)


def is_number(cell: Any) -> bool:
    try:
        read_number(cell, "*")
    except ValueError:
        return False
    return True


def read_rate(cell: Any, mark: str | None) -> Figure:
    """A price, perhaps with the unit that it is per, as in €30/h."""
    return read_number(re.sub(r" ?[€$£]? ?(/|\bper )", " ", cell) if isinstance(cell, str) else cell, mark)


def _plain_digits(digits: str, mark: str) -> str:
    whole, _, fraction = digits.partition(mark)
    is_grouped = re.fullmatch(r"[+-]?\d{1,3}([.,]\d{2,3})*[.,]\d{3}", whole)
    if not re.fullmatch(
        r"[+-]?(\d+\.\d*|\.\d+)", plain := f"{re.sub('[.,]', '', whole) if is_grouped else whole}.{fraction}"
    ):
        raise ValueError("give a number")
    return plain


def _own_mark(digits: str, never_grouped: bool) -> str:
    """The decimal mark that a number itself shows, or ""."""
    marks = re.findall("[.,]", digits)
    if not marks or (COULD_BE_GROUPED.fullmatch(digits) and not never_grouped):
        return ""
    return str(marks[-1]) if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def read_degrees(cell: Any, axis: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds, perhaps with N, S, E or W. `axis` is lat or lon."""
    if not isinstance(cell, str):
        return read_number(cell, "*").number
    text, point = _without_compass_point(cell)
    if point and point not in COMPASS_POINTS[axis]:
        raise ValueError(f"it can be only {' or '.join(COMPASS_POINTS[axis])}; are lat and lon swapped?")
    parts = [part for part in re.split(r"[°º'′’\"”]+ ?", text) if part]
    if not 1 <= len(parts) <= 3:
        raise ValueError("give a number")
    sizes = [abs(read_number(part, "*").number) for part in parts]
    if max(sizes[1:], default=0) > 60:
        raise ValueError("its minutes or seconds are over 60; correct them, or give decimal degrees")
    size = sum(each / 60**place for place, each in enumerate(sizes))
    return -size if text.startswith("-") or point in ("S", "W") else size


def read_position(cell: Any) -> tuple[float, float]:
    """A latitude and a longitude in one cell, in that order unless their compass points say otherwise."""
    parts = re.split(
        r";\s*|,\s+|(?<=\d)\s+(?=[-\d])" if str(cell).count(",") != 1 else ",", str(cell).strip("()[] ")
    )
    if len(parts) != 2:
        raise ValueError("give a latitude and a longitude, as in 51.92, 4.47")
    first, second = (_without_compass_point(part)[1] for part in parts)
    is_reversed = first in COMPASS_POINTS["lon"] or second in COMPASS_POINTS["lat"]
    lat, lon = reversed(parts) if is_reversed else parts
    return read_degrees(lat, "lat"), read_degrees(lon, "lon")


def _without_compass_point(cell: str) -> tuple[str, str]:
    """The rest, and the point in capitals or "". The s of "degrees" is not south."""
    text = re.sub(r"(?i) ?deg(rees?)?\.?", "°", _tidied(cell))
    match = re.fullmatch(r"([NSEW])? ?(.*?) ?([NSEW])?", text, re.I)
    return (match[2], (match[1] or match[3] or "").upper()) if match else (text, "")


def read_time(cell: Any, mark: str | None) -> Figure:
    """A moment or a span: a number, a clock's time, a timestamp, or a spreadsheet's own cell."""
    if isinstance(cell, dt.datetime) and cell.year <= LAST_EPOCH_YEAR:
        cell = max(cell - EPOCH, cell - cell.replace(hour=0, minute=0, second=0, microsecond=0))
    if isinstance(cell, dt.timedelta):
        if cell.days > 1 and not cell % dt.timedelta(days=1):
            raise ValueError(f"a spreadsheet takes a bare {cell.days} for days; write it as H:MM")
        return Figure(round(cell.total_seconds(), 2) / 60, MINUTE, True)
    if isinstance(cell, dt.datetime | dt.time):
        minutes = round(3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6, 2) / 60
        offset = cell.utcoffset()
        zone = None if offset is None else offset.total_seconds() / 60
        return Figure(minutes, MINUTE, True, cell.date() if isinstance(cell, dt.datetime) else None, zone)
    text = _tidied(cell) if isinstance(cell, str) else ""
    text = {"noon": "12:00", "midnight": "24:00"}.get(text.lower(), text)
    if re.fullmatch(r"0\d[0-5]\d", text) and int(text):
        raise ValueError(
            f"it could be a time of day, or a number; write {text[:2]}:{text[2:]} or {int(text)}"
        )
    if spelled := re.fullmatch(r"(?:(\d+) ?h(?:ours?|rs?)? )?(\d+) ?m(?:in(?:ute)?s?)?", text, re.I):
        return Figure(60.0 * int(spelled[1] or 0) + int(spelled[2]), MINUTE)
    dated = DATED.fullmatch(_with_month_as_number(text))
    if (clock := _clock_minutes(dated[2] if dated else text)) is None:
        try:
            return read_number(cell, mark)
        except ValueError as error:
            raise ValueError(
                str(error).replace("give a number", "give a number, or a time such as 8:30")
            ) from None
    return Figure(clock, MINUTE, True, *(_day_and_zone(dated[1], dated[3]) if dated else ()))


def is_time(cell: Any) -> bool:
    try:
        read_time(cell, "*")
    except ValueError:
        return False
    return True


def _with_month_as_number(text: str) -> str:
    """4 Mar 2026 and March 4, 2026 become 2026-3-4."""
    match = re.match(r"(?:(\d\d?)[ -])?([a-z]{3})[a-z]*\.?[ -](?:(\d\d?),? )?(\d{4})", text, re.I)
    if match is None or match[2].lower() not in MONTHS or bool(match[1]) == bool(match[3]):
        return text
    return f"{match[4]}-{MONTHS.index(match[2].lower()) + 1}-{match[1] or match[3]}{text[match.end() :]}"


def _clock_minutes(text: str) -> float | None:
    match = CLOCK.fullmatch(text)
    if match is None or not (match[2] or match[5]):
        return None
    hours, minutes = int(match[1]), int(match[2] or match[4] or 0)
    seconds = float((match[3] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match[5] and hours > 12):
        raise ValueError("there is no such time")
    if match[5]:
        hours = hours % 12 + 12 * (match[5].lower() == "p")
    return (3600 * hours + 60 * minutes + seconds) / 60


def _day_and_zone(date: str, zone: str | None) -> tuple[dt.date | str, float | None]:
    """A date that does not begin with its year stays text, since its order is not yet known."""
    parts = re.split("[-/.]", date)
    day = dt.date(*map(int, parts)) if len(parts[0]) == 4 else date
    if zone is None or zone[0] not in "+-":
        return day, zone and 0.0  # type: ignore[return-value]
    return day, (60 * int(zone[1:3]) + int(zone[-2:])) * (-1 if zone[0] == "-" else 1)


def read_window(cell: Any, mark: str | None) -> tuple[Figure | None, Figure | None]:
    """Both ends from one cell, such as 13:20-13:50. One moment alone is both."""
    _require_readable(cell)
    if isinstance(cell, list | tuple) and len(cell) == 2:
        return read_time(cell[0], mark), read_time(cell[1], mark)
    if not isinstance(cell, str):
        return (read_time(cell, mark),) * 2
    text = re.sub(r"(?i)^(?:from|between) (?=.+ (?:to|and) )", "", _tidied(cell).strip("[]() "))
    dated = re.fullmatch(r"(\S+,?) (\d\d?:\d\d) ?[-–] ?(\d\d?:\d\d)", text)
    if dated and DATED.fullmatch(f"{dated[1]} {dated[2]}"):
        # Here the second time is no offset from UTC.
        text = f"{dated[1]} {dated[2]} - {dated[1]} {dated[3]}"
    if half := re.fullmatch(r"(?:(after|from)|before|by|until) (.+)", text, re.I):
        return (read_time(half[2], mark), None) if half[1] else (None, read_time(half[2], mark))
    ends = [
        end.strip("[]() ") for end in re.split(r" - |[–—~;&|\n]| to | and | s/d |\.\.|, |(?<=[\])]),", text)
    ]
    if not any(DATED.fullmatch(end) for end in ends):
        ends = [
            part.strip()
            for end in ends
            for part in re.split(
                "[-/,]" if ":" in end or (cell[0] in "[(" and len(ends) == 1) else "[-/]", end
            )
        ]
    if len(ends) > 2:
        raise ValueError("that is two windows, and only a customer can have several; keep one")
    first, last = (None if is_blank(end or None) else read_time(end, mark) for end in (ends[0], ends[-1]))
    return _with_shared_noon(first, last, ends), last


def _with_shared_noon(first: Figure | None, last: Figure | None, ends: list[str]) -> Figure | None:
    """In 1:00-3:00 PM and 9-11 am, the ending is of both."""
    if (
        first is None
        or last is None
        or [bool(re.search(r"[ap]\.? ?m", end, re.I)) for end in ends] != [False, True]
    ):
        return first
    minutes = first.number if first.is_clock else 60 * first.number
    minutes %= 720
    return Figure(minutes + 720 if minutes + 720 <= last.number else minutes, MINUTE, True, first.day)


def _tidied(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("″", '"'))
    return plain.replace("−", "-").lstrip("'").strip()


def _require_readable(cell: Any) -> None:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
