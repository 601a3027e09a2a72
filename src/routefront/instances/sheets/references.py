"""Cells that name the rows or skills of another table, where people seldom type a name twice alike."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from routefront.errors import quote
from routefront.instances.sheets.cell_parsing import is_blank
from routefront.instances.sheets.faults_and_remarks import Findings
from routefront.instances.sheets.list_cells import EVERYTHING, says_nothing
from routefront.instances.sheets.row_parsing import Entry
from routefront.instances.sheets.synonyms import loosely

# What stands in a cell in place of a blank.
NO_NAMES = {"allowed_vehicles": EVERYTHING, "first_stops": ("no", "false")}


class _Names:
    """The names that a cell may refer to."""

    def __init__(self, names: Iterable[str], findings: Findings) -> None:
        self._findings, self.spellings = findings, defaultdict[str, list[str]](list)
        self.exact = dict.fromkeys(names)
        for name in self.exact:
            self.spellings[loosely(name)].append(name)

    def meant_by(self, name: str, field: str) -> str:
        """The only one that differs from a name in just its case, its spaces or the form of its letters."""
        alike = self.spellings.get(loosely(name), [])
        if name in self.exact or len(alike) != 1:
            return name
        self._findings.remarks.append(f"In {field}, {quote(name)} is taken as {quote(alike[0])}.")
        return alike[0]


def settle_references(entries: Mapping[str, list[Entry]], findings: Findings) -> None:
    """A name that is still unknown afterwards is left for the checks between the tables."""
    depots, vehicles, customers = (
        _Names((entry.fields["id"] for entry in entries[table] if "id" in entry.fields), findings)
        for table in ("depots", "vehicles", "customers")
    )
    skills = _Names(
        (skill for entry in entries["vehicles"] for skill in entry.fields.get("skills", ())), findings
    )
    findings.remarks += [
        f"The skills {' and '.join(map(quote, alike))} count as different; if they are one, spell them alike."
        for alike in skills.spellings.values()
        if len(alike) > 1
    ]
    for entry in entries["customers"]:
        _settle_list(entry, "needs", skills)
        _settle_list(entry, "allowed_vehicles", vehicles)
        _settle_loading(entry, customers, depots)
    for entry in entries["vehicles"]:
        _settle_list(entry, "first_stops", customers)
        end = entry.fields.pop("end_depot", None)
        if end in depots.exact or not is_blank(end):
            entry.fields["end_depot"] = depots.meant_by(end, "end_depot")


def _settle_loading(entry: Entry, customers: _Names, depots: _Names) -> None:
    """Goods that are loaded at the only depot are no shipment."""
    place = entry.fields.pop("loaded_at", None)
    is_none = says_nothing(place) or loosely(place) == "depot" or list(depots.spellings) == [loosely(place)]
    if place in customers.exact or not is_none:
        entry.fields["loaded_at"] = customers.meant_by(place, "loaded_at")


def _settle_list(entry: Entry, field: str, known: _Names) -> None:
    """A cell that is a known name stands for it, even if it has a comma in it, or is "all"."""
    if all(name in known.exact for name in entry.fields.get(field, ())):
        return
    typed = str(entry.typed[field])
    if typed in known.exact:
        entry.fields[field] = [typed]
    elif typed.casefold() in NO_NAMES.get(field, ()):
        del entry.fields[field]
    else:
        entry.fields[field] = [known.meant_by(name, field) for name in entry.fields[field]]
