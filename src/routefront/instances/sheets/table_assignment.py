"""Which sheets and files are which tables: by the user's word, else by their names, else by their content."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from routefront.errors import InputError, quote, raise_faults
from routefront.instances.cautions import NOT_READ
from routefront.instances.sheets.column_choices import IGNORE, as_columns, choices_of
from routefront.instances.sheets.faults_and_remarks import Assignment, Findings, Hints
from routefront.instances.sheets.header_qualifiers import COORDINATES
from routefront.instances.sheets.synonyms import SHEETS
from routefront.instances.sheets.table_contents import (
    data_fields,
    has_ends,
    has_stops,
    likely_tables,
    may_hold_data,
)
from routefront.instances.sheets.table_files import Candidate
from routefront.instances.sheets.table_names import Naming, tables_in_name
from routefront.instances.sheets.table_option import chosen_tables, table_option
from routefront.instances.tables import MATRICES
from routefront.text import listing

BY_OPTION, BY_NAME, BY_CONTENT = "--table says so", "its name says so", "its columns say so"
NO_SUCH_NAME = "no table has such a name"


class Claim(NamedTuple):
    candidate: Candidate
    table: str
    naming: Naming


def assign_tables(
    candidates: Sequence[Candidate], hints: Hints, findings: Findings
) -> dict[str, list[Candidate]]:
    """Each table's sources. `findings.assignments` has every candidate afterwards, even after a fault."""
    assigner = _Assigner(candidates, hints, findings)
    try:
        return assigner.assign()
    finally:
        findings.assignments += assigner.assignments()


class _Assigner:
    def __init__(self, candidates: Sequence[Candidate], hints: Hints, findings: Findings) -> None:
        self._candidates, self._hints, self._findings = candidates, hints, findings
        self._tables: dict[str, list[Candidate]] = {}
        self._reasons: dict[Candidate, str] = {}
        self._doubts: list[str] = []
        self._likely = cache(lambda candidate: likely_tables(candidate.top, hints))

    def assign(self) -> dict[str, list[Candidate]]:
        self._follow_the_option()
        self._ignore_blanks()
        claims = [claim for each in self._undecided() if (claim := self._claim_of(each))]
        self._settle("shipments", claims)
        self._settle("customers", claims + self._unnamed_stops(claims))
        claims = self._without_other_problems(claims)
        for table in SHEETS:
            self._settle(table, claims)
        if "customers" not in self._tables and "shipments" in self._tables:
            self._tables["customers"] = self._tables.pop("shipments")
        raise_faults(self._doubts)
        self._require_customers()
        self._account_for_the_rest(claims)
        order = {candidate: at for at, candidate in enumerate(self._candidates)}
        return dict(sorted(self._tables.items(), key=lambda each: order[each[1][0]]))

    def assignments(self) -> list[Assignment]:
        return [
            Assignment(each.name, each.path, each.sheet, table, self._reasons.get(each, "it is not settled"))
            for each in self._candidates
            for tables in [[table for table, sources in self._tables.items() if each in sources]]
            for table in tables or (None,)
        ]

    def _undecided(self) -> list[Candidate]:
        return [each for each in self._candidates if each not in self._reasons]

    def _follow_the_option(self) -> None:
        chosen = chosen_tables(self._candidates, self._hints)
        self._reasons |= {each: BY_OPTION for sources in chosen.values() for each in sources}
        self._tables = {table: sources for table, sources in chosen.items() if table != IGNORE}
        for table, sources in self._tables.items():
            for each in sources:
                if not each.top.lines:
                    raise each.fault or InputError(f"--table {table}: {each.title} is blank; name another")
                self._findings.remarks.append(f"{each.title} is read as the {table}, as --table says.")
        read = {each for sources in self._tables.values() for each in sources}
        if ignored := [quote(each.name) for each in chosen.get(IGNORE, ()) if each not in read]:
            self._findings.remarks.append(f"Ignored {listing(ignored)}, as --table says.")

    def _ignore_blanks(self) -> None:
        """A blank sheet is usual, but a blank file may be an export that failed."""
        for each in self._undecided():
            if not each.top.lines and not each.fault:
                self._reasons[each] = "it is blank"
                if each.sheet is None:
                    self._ignore(each, "it is blank")

    def _claim_of(self, candidate: Candidate) -> Claim | None:
        """A sheet's own name goes before its file's, unless that is the surer."""
        if candidate.is_the_problem:
            return Claim(candidate, "customers", Naming.EXACT)
        names = [] if candidate.sheet is None else [(candidate.sheet, True)]
        if candidate.file is not None:
            filled = [each for each in self._candidates if each.path == candidate.path and each.top.lines]
            names.append((candidate.path.stem, filled in ([], [candidate])))
        claims = [
            Claim(candidate, table, naming)
            for name, is_its_own in names
            for naming, tables in [tables_in_name(name)]
            for table in tables
            if self._fits(candidate, table, naming if is_its_own else Naming.HINTING, len(tables) == 1)
        ]
        return min(claims, key=lambda claim: claim.naming, default=None)

    def _fits(self, candidate: Candidate, table: str, naming: Naming, is_the_only_one: bool) -> bool:
        if table == "shipments" and not candidate.fault:
            return has_ends(candidate.top, self._hints)
        if naming < Naming.HINTING:
            return True
        likely = self._likely(candidate)
        if table in ("depots", "hubs") and is_the_only_one and likely == ["customers"]:
            fields = data_fields(candidate.top, "customers", self._hints)
            return "demand" not in fields and not fields.isdisjoint(COORDINATES)
        return table in likely

    def _unnamed_stops(self, claims: Sequence[Claim]) -> list[Claim]:
        """Where no name is surely the customers', they are sought among the other sheets too."""
        if any(each.table == "customers" and each.naming == Naming.EXACT for each in claims):
            return []
        claimed = {each.candidate for each in claims}
        rest = [each for each in self._undecided() if each not in claimed and each.top.lines]
        stops = [each for each in rest if "customers" in self._likely(each)]
        if not stops and not any(each.table in ("customers", "shipments") for each in claims):
            unknown = [each for each in rest if not self._likely(each)]
            stops = [each for each in rest if has_stops(each.top, self._hints)]
            stops = stops or next((each for each in (unknown, rest) if len(each) == 1), [])
        return [Claim(each, "customers", Naming.NONE) for each in stops]

    def _settle(self, table: str, claims: Sequence[Claim]) -> None:
        """The surest claim wins. Other stops are joined to it if they say what it does not."""
        rivals = [each for each in claims if each.table == table and each.candidate not in self._reasons]
        if table in self._tables or not rivals:
            return
        first, *others = sorted(rivals, key=self._precedence)
        taken, tied = [first], [first.candidate]
        for claim in others:
            if table == "customers" and self._adds_to(claim.candidate, [each.candidate for each in taken]):
                taken.append(claim)
            elif self._precedence(claim) == self._precedence(first):
                tied.append(claim.candidate)
        if len(tied) > 1:
            self._doubts.append(_rivalry(table, tied))
            self._reasons |= dict.fromkeys(tied, f"it is one of several that could be the {table}")
            return
        self._tables[table] = [each.candidate for each in taken]
        for candidate, _, naming in taken:
            is_by_name = naming != Naming.NONE and not candidate.is_the_problem
            self._reasons[candidate] = BY_NAME if is_by_name else BY_CONTENT
            if naming in (Naming.NUMBERED, Naming.HINTING) or (naming and candidate.file):
                self._findings.remarks.append(f"{candidate.title} is read as the {table}.")

    def _precedence(self, claim: Claim) -> tuple[bool, bool, Naming, bool]:
        """Stops with positions go before a log of orders, and a CSV file before the workbook it came from."""
        fields = data_fields(claim.candidate.top, "customers", self._hints)
        is_exact = claim.naming == Naming.EXACT
        lacks_positions = claim.table == "customers" and not is_exact and fields.isdisjoint(COORDINATES)
        return not is_exact, lacks_positions, claim.naming, claim.candidate.sheet is not None

    def _adds_to(self, candidate: Candidate, others: Sequence[Candidate]) -> bool:
        own, *known = (data_fields(each.top, "customers", self._hints) for each in (candidate, *others))
        return bool(own) and all(map(own.isdisjoint, known))

    def _without_other_problems(self, claims: Sequence[Claim]) -> list[Claim]:
        """A workbook whose customers are not read holds another problem, so its other sheets are left too."""
        used = {each.path for sources in self._tables.values() for each in sources}
        stops = self._tables.get("customers", [])
        others = {
            candidate.path
            for candidate, table, _ in claims
            if stops and table == "customers" and candidate.sheet and candidate.path not in used
            if not self._adds_to(candidate, stops)
        }
        for path in sorted(others):
            reason = f"it has other customers than those of {stops[0].title}"
            self._reasons |= {each: reason for each in self._undecided() if each.path == path}
            self._findings.remarks.append(
                f"{NOT_READ} {quote(path.name)}, since {reason}. "
                "To read a sheet of it, give --table TABLE=FILE:SHEET."
            )
        return [each for each in claims if each.candidate.path not in others]

    def _require_customers(self) -> None:
        if "customers" in self._tables:
            return
        rest = self._undecided()
        raise_faults([str(each.fault) for each in rest if each.fault])
        self._reasons |= dict.fromkeys(rest, NO_SUCH_NAME)
        names = listing([quote(each.name) for each in rest])
        raise InputError(
            f"there is no table of customers{f' among {names}' * bool(names)}; say which sheet or file it is "
            "with --table customers=NAME, and which of its columns is which with --column FIELD=HEADER. "
            f"Or name the sheets or files {', '.join(SHEETS)}"
        )

    def _account_for_the_rest(self, claims: Sequence[Claim]) -> None:
        """One that seems to hold what the problem lacks is a fault, since another problem would be solved."""
        claimed, unnamed = {each.candidate: [each.table] for each in claims}, []
        # A column's position fits any sheet, so it tells nothing about one that is left over.
        choices = choices_of(self._hints.columns or {})
        by_header = self._hints.replace(columns=as_columns(each for each in choices if each.position is None))
        for each in self._undecided():
            likely = claimed.get(each) or likely_tables(each.top, by_header)
            if each.fault:
                self._ignore(each, f"it cannot be read ({each.fault})")
            elif lacking := [table for table in likely if self._would_add(each, table)]:
                self._reasons[each] = f"it looks like the {' or '.join(lacking)}, but is not named so"
                self._findings.faults.append(self._unread(each, lacking))
            elif tables_in_name(each.source.name) == (Naming.EXACT, ["shipments"]) and each not in claimed:
                self._reasons[each] = "its rows do not have two ends"
                self._findings.remarks.append(
                    f"{NOT_READ} {each.title}, since its rows do not have two ends. For shipments, "
                    "name its columns pickup x, pickup y, delivery x and delivery y, or from and to."
                )
            elif likely:
                cure = f"To read it, give {table_option(likely[0], each)}"
                self._ignore(each, f"it looks like {likely[0]}, but those are read from elsewhere", cure)
            elif may_hold_data(each.top):
                cure = f"Say what it is with --table TABLE=NAME, or pass {table_option(IGNORE, each)}"
                self._ignore(each, NO_SUCH_NAME, cure)
            else:
                self._reasons[each] = NO_SUCH_NAME
                unnamed.append(quote(each.name))
        self._findings.remarks += [f"Ignored {listing(unnamed)}: {NO_SUCH_NAME}."] * bool(unnamed)

    def _ignore(self, candidate: Candidate, reason: str, cure: str = "") -> None:
        """With a caution beside the verdict, since it may have been meant as part of the problem."""
        self._reasons[candidate] = reason
        self._findings.remarks.append(
            f"{NOT_READ} {quote(candidate.name)}, since {reason}." + f" {cure}." * bool(cure)
        )

    def _would_add(self, candidate: Candidate, table: str) -> bool:
        if table == "customers":
            return self._adds_to(candidate, self._tables[table])
        if table == "shipments" and any(
            has_ends(each.top, self._hints) for each in self._tables["customers"]
        ):
            return False
        lists = [each.top for name in MATRICES for each in self._tables.get(name, ())]
        is_listed = any(table in data_fields(top, "legs", self._hints) for top in lists)
        return (
            table not in self._tables and not is_listed and (table != "depots" or self._hints.depot is None)
        )

    def _unread(self, candidate: Candidate, tables: Sequence[str]) -> str:
        options = [
            " ".join(table_option(table, each) for each in (*self._tables.get(table, ()), candidate))
            for table in tables
        ]
        return (
            f"{candidate.title} looks as if it held {' or '.join(tables)}, but no table has such a name; "
            f"read it with {' or '.join(options)}, or leave it out with {table_option(IGNORE, candidate)}"
        )


def _rivalry(table: str, rivals: Sequence[Candidate]) -> str:
    *others, last = [each.title for each in rivals]
    both = " ".join(table_option(table, each) for each in rivals[:2])
    return (
        f"{'both' if len(rivals) == 2 else 'each of'} {listing(others)} and {last} could be the {table}; "
        f"choose one, as in {table_option(table, rivals[-1])}"
        + f", or read them as one with {both}"
        * (table not in (*MATRICES, "settings"))
    )
