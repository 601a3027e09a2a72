"""The words in a header that say which window it is about, or which end of a shipment."""

import re
import unicodedata
from collections.abc import Iterator

from routefront.instances.sheets.synonyms import BRACKETED, unit_named, word_breaks

PICKUP, DELIVERY = "pickup", "delivery"
COORDINATES = ("x", "y", "lat", "lon", "position")
PLACE_FIELDS = (*COORDINATES, "id", "details")
OPEN_FIELDS, CLOSED_FIELDS = ("earliest", "latest", "window"), ("closed_from", "closed_to", "closed")
# What each end of a shipment has for itself.
END_FIELDS = (
    *(*PLACE_FIELDS, *OPEN_FIELDS, *CLOSED_FIELDS),
    *("service", "preferred_from", "preferred_to", "preferred"),
)

PARTS_OF_DAY = {"am": 1, "morning": 1, "pm": 2, "afternoon": 2, "evening": 3}
ORDINALS = {
    "first": 1,
    "second": 2,
    "third": 3,
    "a": 1,
    "b": 2,
    "c": 3,
    "again": 2,
    "alt": 2,
    "alternative": 2,
    **PARTS_OF_DAY,
}
ORDINAL = re.compile(
    rf"(?<![\d:])(\d)(?:st|nd|rd|th)?(?![\d:])|(?<![a-z])({'|'.join(ORDINALS)})(?![a-z])", re.I
)

_SURE_WORDS = {
    PICKUP: "pick.?up|collection|collect|origin|orig|source|src|sender|shipper|loading|pick|pu",
    DELIVERY: "delivery|deliver|drop.?off|drop|destination|dest|dst|receiver|recipient|consignee|unloading",
}
# Each end's words, before, in or after a name, and the fields that they can qualify there. The plainer words
# also stand for the ends of a window, as in Window from and Start time.
END_PATTERNS = [
    (end, re.compile(form.format(words[end]), re.I | re.S), fields)
    for words, form, fields in (
        (_SURE_WORDS, r"(?:{})(.*)", END_FIELDS),
        (_SURE_WORDS, r"(.+?)[\W_]+(?:at[\W_])?(?:{})(?![a-z])(.*)", END_FIELDS),
        ({PICKUP: "from", DELIVERY: "to"}, r"(?:{})(.*)", END_FIELDS),
        ({PICKUP: "from|start", DELIVERY: "to|end"}, r"(.+?)[\W_]+(?:{})\W*", PLACE_FIELDS),
        ({PICKUP: "start", DELIVERY: "end"}, r"(?:{})(.+)", PLACE_FIELDS),
    )
    for end in (PICKUP, DELIVERY)
]
PLACE_WORD = re.compile(r"(location|loc|point|place|address|stop|site)[\W_]+(?=\w)", re.I)


def without_ordinal(header: str) -> tuple[int, str] | None:
    """The number and the rest of a header such as TW2 start or Open (PM). A part of the day is a window."""
    text = re.sub(r"(?i)\b([ap])\.m\.?", r"\1m", _spaced(header))
    if text.casefold() in PARTS_OF_DAY:
        return PARTS_OF_DAY[text.casefold()], "slot"
    # Brackets that hold more than the ordinal are a unit or a comment.
    outside = BRACKETED.sub(
        lambda part: (
            part[0] if ORDINAL.fullmatch(part[1]) and not unit_named(part[1]) else " " * len(part[0])
        ),
        text,
    )
    found = list(ORDINAL.finditer(outside))
    if len(found) != 1:
        return None
    (match,) = found
    rest = f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "").strip(" ._")
    return int(match[1]) if match[1] else ORDINALS[match[2].casefold()], rest


def without_end(header: str) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Each way to take a header as an end's: that end, the rest, and the fields that the rest may name."""
    text = _spaced(header)
    for end, pattern, fields in END_PATTERNS:
        if match := pattern.fullmatch(text):
            rest = " ".join(match.groups()).strip(" _.:-")
            yield end, rest, fields
            if placed := PLACE_WORD.match(rest):
                yield end, rest[placed.end() :], fields


def _spaced(header: str) -> str:
    return word_breaks(unicodedata.normalize("NFKC", header)).strip()
