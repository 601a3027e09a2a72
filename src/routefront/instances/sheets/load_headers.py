"""What a header says of a kind of load, as in Demand (kg), pallet capacity or pickup "crates"."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from routefront.instances.sheets.synonyms import (
    LOADS,
    STOP_LOADS,
    Unit,
    folded,
    names_of,
    unit_named,
    word_breaks,
)

MEASURES = {
    **dict.fromkeys(("weight", "mass", "gewicht", "poids", "peso"), "weight"),
    **dict.fromkeys(("volume", "vol", "volumen"), "volume"),
    **dict.fromkeys(("pallets", "paletten", "palettes"), "pallets"),
}
FILLERS = frozenset(
    ("in", "of", "no", "number", "count", "total", "gross", "load", "qty", "quantity", "spaces", "places")
)
BOUNDS = frozenset(("max", "maximum", "limit", "min", "low", "high"))
QUOTED = re.compile(r'([^"]+)"(.+)"', re.S)
MOST_WORDS = 8


class Kind(NamedTuple):
    """Headers with one `key` are of one kind: kg and t are both weight, and box is boxes."""

    name: str
    key: str
    unit: Unit | None

    @property
    def is_measure(self) -> bool:
        return self.key in MEASURES


class LoadHeader(NamedTuple):
    """`field` and its name's `rank` are None if the header does not name one. `words` are all the others."""

    field: str | None
    rank: int | None
    words: list[str]
    leads_with_field: bool = False


def split_header(table: str, header: str) -> LoadHeader:
    """By the longest name of a field that the header begins or ends with."""
    words, names = _words(header), _field_names(table)
    if table == "vehicles" and folded(header) == "payload":
        return LoadHeader(*names["payload"], ["weight"])
    for size in range(len(words) if len(words) <= MOST_WORDS else 0, 0, -1):
        if meaning := names.get(folded(words[:size])):
            return LoadHeader(*meaning, words[size:], leads_with_field=True)
        if meaning := names.get(folded(words[-size:])):
            return LoadHeader(*meaning, words[:-size])
    return LoadHeader(None, None, words)


def quoted_kind(table: str, header: str) -> tuple[str, str] | None:
    """The field and the kind of a header such as demand "kg", whose kind is taken to the letter."""
    match = QUOTED.fullmatch(header)
    meaning = _field_names(table).get(folded(match[1])) if match else None
    return (meaning[0], match[2]) if match and meaning else None


def kind_in(words: Sequence[str], field: str) -> Kind | None:
    """None if the words name no kind."""
    fillers = FILLERS if field in STOP_LOADS else FILLERS | BOUNDS
    words = [word for word in words if word.casefold() not in fillers]
    unit_word = next((word for word in reversed(words) if load_unit(word)), "")
    unit, others = load_unit(unit_word), " ".join(word for word in words if word != unit_word)
    measure = MEASURES.get(others.casefold())
    if unit is not None and (not others or measure == unit.measure):
        return Kind(unit_word.casefold(), unit.measure, unit)
    if measure is not None:
        return Kind(measure, measure, unit)
    return Kind(others, re.sub(r"(?<=[xh])es$|(?<=..)s$", "", folded(others)), unit) if others else None


def exact_kind(name: str) -> Kind:
    similar = kind_in(_words(name), "demand")
    return Kind(name, similar.key if similar else name, None)


def load_unit(word: str) -> Unit | None:
    unit = unit_named(word)
    return unit if unit is not None and unit.measure in MEASURES else None


def kind_suffixes(kinds: Sequence[str]) -> dict[str, str]:
    """What to write after a field's name for each kind: (kg) if that reads back as it is, and else "kg"."""
    read_back = [_read_back(kind) for kind in kinds]
    keys = {each.key for each, kind in zip(read_back, kinds, strict=True) if each and each.name == kind}
    form = "({})" if len(keys) == len(kinds) > 1 else '"{}"'
    return {kind: form.format(kind) for kind in kinds}


def _read_back(kind: str) -> Kind | None:
    is_simple = re.fullmatch(r"[a-z][a-z0-9]*", kind) and not any(
        split_header(table, f"{field} {kind}").words != [kind]
        for table in ("customers", "vehicles")
        for field in LOADS
        if folded(field) in _field_names(table)
    )
    return kind_in([kind], "capacity") if is_simple else None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", word_breaks(unicodedata.normalize("NFKC", text)))


@cache
def _field_names(table: str) -> dict[str, tuple[str, int]]:
    """Less those such as weight and kg, which name a kind."""
    return {
        name: meaning
        for name, meaning in names_of(table).items()
        if meaning[0] in LOADS and name.removeprefix("max") not in MEASURES and not load_unit(name)
    }
