"""Text whose columns are separated by spaces."""

import re
from collections import Counter
from collections.abc import Sequence

from routefront.errors import InputError
from routefront.instances.sheets.raw_grid import TOP_LINES, Sheet

NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,:]*(e[+-]?\d+)?", re.I)
DECIMAL_COMMA = re.compile(r"(?<!\S)[+-]?\d[\d.]*,\d+(?!\S)")
QUOTED = re.compile(r'"[^"]*"')


def is_spaced(sample: Sequence[str]) -> bool:
    """Whether most lines are several words with a number among them, and have no other separator."""
    plain = [DECIMAL_COMMA.sub("0", QUOTED.sub('"text"', line)) for line in sample]
    rows = [words for line in plain if not re.search(r"[,;|\t]", line) and len(words := line.split()) > 1]
    counts = [sum(bool(NUMBER.fullmatch(word)) for word in row) for row in rows]
    figures = [row for row, count in zip(rows, counts, strict=True) if count]
    if not figures or 2 * len(rows) <= len(sample) or 3 * len(figures) < len(sample):
        return False
    # With one number to a row, it may be a single column of names such as Stop 1 and Stop 2.
    has_header = len(figures) < len(rows)
    names = [" ".join(row[:-1]) for row in figures if row[0] != '"text"']
    return max(counts) > 1 or (has_header and len(set(names)) == len(names))


def require_even_rows(sheet: Sheet) -> None:
    """A blank cell, or a name with a space in it, would move the later cells under other headers."""
    has_number = [any(NUMBER.fullmatch(cell or "") for cell in line.cells) for line in sheet.lines]
    widths = [sheet.widths[line.number] for line in sheet.lines]
    usual = Counter(width for width, has in zip(widths, has_number, strict=True) if has).most_common(1)
    first = next((at for at, has in enumerate(has_number) if has and widths[at] == usual[0][0]), 0)
    headers = [at for at in range(min(first, TOP_LINES)) if not has_number[at] and widths[at] > 1]
    header = headers[-1] if headers else first
    for line, width in zip(sheet.lines[header:], widths[header:], strict=True):
        if width != widths[header]:
            raise InputError(
                f"{sheet.where(line)}: it has {width} cells between spaces, but row "
                f"{sheet.lines[header].number} has {widths[header]}; put double quotes around a text that "
                "has a space in it, and write - for a blank cell"
            )
