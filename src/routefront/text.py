"""Users' text and numbers as they are shown."""

import re
import unicodedata
from collections.abc import Sequence

# They break lines, or turn the direction of the text that follows.
STEERING = {*map(chr, range(0x2028, 0x202F)), *map(chr, range(0x2066, 0x206A))}


def inert(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs") or letter in STEERING else letter
        for letter in text
    )


def figure(value: float | None, decimals: int = 4) -> str:
    """A number without trailing zeros. What would round to 0 but is not keeps two digits."""
    if value is None:
        return "-"
    if 1e-9 < abs(value) < 10**-decimals:
        return f"{value:.2g}"
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def percent(share: float | None) -> str:
    if share is None:
        return "-"
    return "<0.01%" if 0 < share < 1e-4 else f"{100 * share:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def clock_time(minutes: float) -> str:
    """To the nearest minute. The next day goes on from 24:00."""
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))


def listing(items: Sequence[str], most: int = 12) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def lasting_repr(value: object) -> str:
    """Without addresses, which differ from one process to the next."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))
