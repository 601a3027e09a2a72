"""Bringing all of a problem's figures to one unit of time, of load and of length."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Sequence

from routefront.instances.cautions import ASSUMED
from routefront.instances.sheets.ambiguous_times import doubts
from routefront.instances.sheets.cell_parsing import Figure
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.header_detection import field_of
from routefront.instances.sheets.load_headers import load_unit
from routefront.instances.sheets.row_parsing import MOMENTS, RATES, SPANS, Entry
from routefront.instances.sheets.synonyms import LOADS, MINUTE, UNITS, Unit

MINUTES_PER_DAY = 1440
KILOMETRE = UNITS["km"]
# In km or miles a minute. No van is faster, so a greater speed is one per hour.
FASTEST_PER_MINUTE = 3


class Units:
    """With degrees or clock times, time is in minutes. Otherwise the first unit that is stated holds.

    A figure with no unit is taken to be in the problem's already.
    """

    def __init__(self, entries: Sequence[Entry], findings: Findings, *, has_clock: bool) -> None:
        self._entries, self._findings = entries, findings
        names = dict.fromkeys(name for entry in entries for name in entry.fields)
        # With the ends of later windows, such as "earliest 2".
        self._moments = tuple(
            dict.fromkeys((*MOMENTS, *(name for name in names if field_of(name) in MOMENTS)))
        )
        self.geographic = any("lat" in entry.fields for entry in entries)
        self.has_clock = has_clock or any(figure.is_clock for _, _, figure in self._figures(self._moments))
        in_minutes = (
            self.geographic or self.has_clock or any(each.is_clock for _, _, each in self._figures(SPANS))
        )
        self.time = MINUTE if in_minutes else self._first_unit(self._moments + SPANS, "time")
        self.length = KILOMETRE if self.geographic else self._first_unit(("x", "y"), "length")
        loads = (name for _, name, _ in self._figures() if field_of(name) in LOADS)
        self._stated_loads = {
            kind: self._first_unit(_load_names(kind), "weight", "volume", "pallets")
            for kind in dict.fromkeys(map(_kind_of, loads))
        }
        self.plain_load = self._stated_loads.get("")
        self.has_stated_distances = False
        self._conversions: dict[str, None] = {}

    def settle(self, *, speed_matters: bool) -> None:
        """Replace each entry's figures by plain numbers."""
        self.length = self.length or self._first_unit(["max_distance"], "length")
        self._findings.faults += doubts(
            list(self._figures()), geographic=self.geographic, in_minutes=self.time == MINUTE
        )
        self._remark_on_bare_figures()
        self._remark_on_wages()
        if speed_matters and not self.geographic:
            self._settle_speeds()
        days, zone = (
            self._days(),
            next((each.zone for _, _, each in self._figures(self._moments) if each.zone is not None), 0.0),
        )
        for entry, field, figure in list(self._figures()):
            try:
                value = self._plain(field, figure)
            except ValueError as error:
                self._findings.faults.append(entry.fault(field, error))
                continue
            shift = MINUTES_PER_DAY * days.get(figure.day, 0) + (
                0.0 if figure.zone is None else zone - figure.zone
            )
            entry.fields[field] = value + shift if field in self._moments else value
        if self._conversions:
            self._findings.remarks.append(f"Converted {'; '.join(self._conversions)}.")

    def _settle_speeds(self) -> None:
        speeds = [(entry, figure) for entry, _, figure in self._figures(["speed"])]
        bare = [(entry, figure) for entry, figure in speeds if figure.unit is None]
        hourly = {"km": UNITS["km/h"], "mi": UNITS["mph"]}.get(self.length.name if self.length else "")
        if self.time == MINUTE and hourly and any(each.number > FASTEST_PER_MINUTE for _, each in bare):
            for entry, figure in bare:
                entry.fields["speed"] = figure._replace(unit=hourly)
            self._findings.remarks.append(f"{ASSUMED} a speed with no unit is in {hourly.name}.")
        elif self.has_clock and bare:
            is_odd = any(each.number > FASTEST_PER_MINUTE for _, each in bare)
            self._findings.remarks.append(
                f"{ASSUMED} a speed with no unit is distance per minute. "
                "If it is not, give its unit, as in 40 km/h."
                if is_odd
                else "Times are in minutes, so a speed with no unit is distance per minute."
            )
        if len(bare) < len(speeds) and self.time is None:
            self._findings.remarks.append(f"{ASSUMED} times and distances are in the units of the speed.")

    def of_legs(self, matrix: str, stated: Unit | None) -> Unit | None:
        """Where the tables state no unit, the matrix's first holds."""
        if matrix == "durations":
            self.time = self.time or stated
            return self.time
        self.has_stated_distances |= stated is not None
        self.length = self.length or stated
        return self.length

    def factor(self, name: str, stated: Unit | None, own: Unit | None) -> float:
        """What turns a figure in one unit into the problem's own."""
        if stated is None or own is None or stated == own:
            return 1.0
        if stated.measure != own.measure:
            raise ValueError(
                f"it is in {stated.name}, which cannot be turned into {own.name}; use one kind of unit"
            )
        self._conversions[f"{name} from {stated.name} to {own.name}"] = None
        return stated.size / own.size

    def _plain(self, field: str, figure: Figure) -> float:
        if field in RATES:
            per = self.time if RATES[field] == "time" else self.length
            return figure.number / self.factor(f"the unit in {field}", figure.unit, per)
        own = self.time if field in self._moments + SPANS else None
        if field_of(field) in LOADS:
            own = self._load_unit(_kind_of(field))
        elif field in ("x", "y", "max_distance"):
            own = self.length
        elif field == "speed" and figure.unit is not None:
            own = self._speed_unit()
        factor = self.factor(field, figure.unit, own)
        # Twelve digits take away what the conversion alone has added, as in 0.1 h.
        return figure.number if factor == 1 else float(f"{figure.number * factor:.12g}")

    def _load_unit(self, kind: str) -> Unit | None:
        """A kind that is called by a unit is counted in it."""
        return load_unit(kind) or self._stated_loads[kind]

    def _speed_unit(self) -> Unit | None:
        if self.geographic:
            return UNITS["km/h"]
        if self.time is None:
            return None
        length = self.length or KILOMETRE
        name = f"{length.name}/{self.time.name}"
        return UNITS.get(name) or Unit(name, "speed", 60 * length.size / self.time.size)

    def _figures(self, fields: Sequence[str] | None = None) -> Iterator[tuple[Entry, str, Figure]]:
        for entry in self._entries:
            for field in entry.fields if fields is None else fields:
                if isinstance(figure := entry.fields.get(field), Figure):
                    yield entry, field, figure

    def _first_unit(self, fields: Sequence[str], *measures: str) -> Unit | None:
        units = (figure.unit for field in fields for _, _, figure in self._figures([field]))
        return next((unit for unit in units if unit is not None and unit.measure in measures), None)

    def _remark_on_bare_figures(self) -> None:
        loads = [
            (_load_names(kind), self._load_unit(kind)) for kind, unit in self._stated_loads.items() if unit
        ]
        for fields, own in ((self._moments + SPANS, self.time), *loads):
            bare = {
                field: None
                for _, field, each in self._figures(fields)
                if each.unit is None and 0 < each.number < math.inf
            }
            if bare and own is not None:
                self._findings.remarks.append(
                    f"Figures of {', '.join(bare)} with no unit are taken to be in {own.name}."
                )

    def _remark_on_wages(self) -> None:
        rates = self._figures(("time_cost", "overtime_cost")) if self.time is None else ()
        self._findings.remarks += [
            f"No time has a unit, so {field} is taken as it stands, as if times were in {rate.unit.name}."
            for _, field, rate in rates
            if rate.unit is not None
        ]

    def _days(self) -> dict[dt.date | str | None, int]:
        """How many days each date is after the first."""
        stated = {
            figure.day: (entry, field) for entry, field, figure in self._figures(self._moments) if figure.day
        }
        if len(stated) < 2:
            return {}
        ways = [dates for day_first in (True, False) if (dates := _dates(list(stated), day_first))]
        counts = [{day: (date - min(dates.values())).days for day, date in dates.items()} for dates in ways]
        if not counts or counts[0] != counts[-1]:
            entry, field = next(place for day, place in stated.items() if isinstance(day, str))
            self._findings.faults.append(
                entry.fault(field, "the order of day and month is not clear; write dates as 2026-12-31")
            )
            return {}
        self._findings.remarks.append(
            f"Times count from the start of {min(ways[0].values())}, so the next day begins at 24:00."
        )
        return {**counts[0]}


def _kind_of(name: str) -> str:
    """The kind in a name such as "demand kg", or "" for a plain load."""
    return name.partition(" ")[2]


def _load_names(kind: str) -> list[str]:
    return [f"{field} {kind}" if kind else field for field in LOADS]


def _dates(days: Sequence[dt.date | str], day_first: bool) -> dict[dt.date | str | None, dt.date]:
    """Every date read in one order, or none if some cannot be."""
    dates: dict[dt.date | str | None, dt.date] = {}
    for day in days:
        if isinstance(day, dt.date):
            dates[day] = day
            continue
        first, second, year = map(int, re.split("[-/.]", day))
        try:
            dates[day] = dt.date(
                year + 2000 * (year < 100), *((second, first) if day_first or "." in day else (first, second))
            )
        except ValueError:
            return {}
    return dates
