"""Lines of whitespace-separated numbers, as the benchmark formats hold them."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from routefront.errors import InputError, quote
from routefront.instances.input_limits import MAX_ROWS, require_rows_within_limit


class Line(NamedTuple):
    """A line that knows its number, so that its faults can name it."""

    number: int
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    def fault(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def value(self, word: str, field: str) -> float:
        """One word as a finite number."""
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or "_" in word:
            raise self.fault(f"{field} is {quote(word)}; give a number such as 12 or 12.5")
        return value

    def whole(self, word: str, field: str) -> int:
        """One word as a whole number that is not negative."""
        value = self.value(word, field)
        if value < 0 or value % 1:
            raise self.fault(f"{field} is {quote(word)}; give a whole number, 0 or more")
        return int(value)

    def fields(self, names: Sequence[str], words: Sequence[str] | None = None) -> dict[str, float]:
        """The line's words, or some of them, as exactly these numbers."""
        words = self.words if words is None else words
        if len(words) != len(names):
            is_short = len(words) < len(names)
            cure = (
                "is the file truncated?"
                if is_short
                else "further values are not supported, so check the line"
            )
            raise self.fault(f"expected {len(names)} values ({', '.join(names)}), found {len(words)}; {cure}")
        return {name: self.value(word, name) for name, word in zip(names, words, strict=True)}


def content_lines(text: str) -> Iterator[Line]:
    """The lines that are neither blank nor comments, one at a time, so that a header is judged first."""
    start = number = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        content = text[start:end].strip()
        start, number = end + 1, number + 1
        if content and not content.startswith("#"):
            yield Line(number, content)


def next_line(lines: Iterator[Line], expected: str) -> Line:
    """The next line, which must be there."""
    line = next(lines, None)
    if line is None:
        raise InputError(f"the file ends before {expected}; it looks truncated, so copy it again")
    return line


def customer_lines(lines: Iterator[Line]) -> list[Line]:
    """All that are left, of which there must be some, and no more than a problem may have."""
    rows = [next_line(lines, "the customers"), *islice(lines, MAX_ROWS["customers"])]
    require_rows_within_limit("customers", len(rows))
    return rows
