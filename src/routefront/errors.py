"""The errors that routefront raises, and the wording they share."""

import re
from collections.abc import Iterable, Sequence
from numbers import Integral

MOST_FAULTS_SHOWN, MOST_CHOICES_SHOWN = 200, 30
WORDS = re.compile(r"[^\W\d_]+|\d+")


class InputError(ValueError):
    """A file, field or option is wrong. The message names the cause and how to correct it.

    Examples
    --------
    >>> rf.Customer(id="Mill", demnd=4)
    Traceback (most recent call last):
    routefront.errors.InputError: unknown field 'demnd'; did you mean 'demand'?
    """


class UnsupportedError(InputError):
    """An `InputError` for a problem that the method cannot take. The message names a method that can.

    Examples
    --------
    >>> rf.solve(rf.read("city-16"), method="nsga2")
    Traceback (most recent call last):
    routefront.errors.UnsupportedError: method nsga2 is not for one objective; use one of auto, ...
    """


class MethodError(RuntimeError):
    """A method's answer failed the evaluator's recheck, or its solver broke down.

    This is a fault in routefront or a solver, not in the input.

    Examples
    --------
    >>> issubclass(rf.MethodError, rf.InputError)
    False
    """


def quote(value: object) -> str:
    """A user's value as it may stand in a message: short, and free of control characters."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """The cure for an unknown name: the choice that it is a likely typo of, or else the choices."""
    names = list(choices)
    if (meant := likely_meant(word, names)) is not None:
        return f"did you mean {quote(meant)}?"
    if not names:
        return "there are none to choose from"
    return f"use one of {listed(names)}"


def listed(names: Sequence[str], most: int = MOST_CHOICES_SHOWN) -> str:
    return ", ".join(quote(name) for name in names[:most]) + (", ..." if len(names) > most else "")


def unsupported(word: object, choices: Iterable[str]) -> str:
    """The same for the name of a rule or a feature, where any other choice would give another problem."""
    names = list(choices)
    if likely_meant(word, names) is not None or not names:
        return suggest(word, names)
    return f"it is not supported, unlike {listed(names)}"


def likely_meant(word: object, choices: Iterable[str]) -> str | None:
    """The choice with the same words, but for case, separators, their order, and one slip in each.

    A word more, another word or another number makes another name: min_count is no typo of count.
    """
    typed, nearest = WORDS.findall(str(word)[:100].casefold()), None
    for name in choices if typed else ():
        words = WORDS.findall(name.casefold())
        if "".join(words) == "".join(typed):
            return name
        if nearest is None and len(words) == len(typed):
            is_reordered = sorted(words) == sorted(typed) and all(map(str.isalpha, words))
            nearest = name if is_reordered or all(map(_is_within_one_slip, typed, words)) else None
    return nearest


def _is_within_one_slip(typed: str, word: str) -> bool:
    """A slip is a letter that is added, dropped or changed, or two neighbours that are swapped."""
    if typed == word or max(len(typed), len(word)) < 3 or not (typed + word).isalpha():
        return typed == word
    same = next((at for at, (one, other) in enumerate(zip(typed, word, strict=False)) if one != other), None)
    if same is None:
        return abs(len(typed) - len(word)) == 1
    one, other = typed[same:], word[same:]
    return other in (one[1:], other[0] + one, other[0] + one[1:], one[1::-1] + one[2:])


def require_choice(kind: str, word: object, choices: Iterable[str]) -> None:
    """Refuse a name that is not among the choices."""
    names = list(choices)
    if word not in names:
        raise InputError(f"unknown {kind} {quote(word)}; {suggest(word, names)}")


def raise_faults(faults: Sequence[str]) -> None:
    """Report all faults in one message, so that a file is mended in one go."""
    if len(faults) == 1:
        raise InputError(faults[0])
    if faults:
        lines = [f"{len(faults)} faults:", *(f"  {fault}" for fault in faults[:MOST_FAULTS_SHOWN])]
        if len(faults) > MOST_FAULTS_SHOWN:
            lines.append(f"  and {len(faults) - MOST_FAULTS_SHOWN} more")
        raise InputError("\n".join(lines))


def require_whole(name: str, value: object, *, least: int, most: int = 2**62) -> None:
    """Refuse an option that is not a whole number in range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"{least} or more" if most == 2**62 else f"from {least} to {most:,}"
        raise InputError(f"{name} is {quote(value)}; give a whole number, {span}")
