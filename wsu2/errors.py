"""The one exception and the one warning that users meet, and help with wording them."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place, the cause and, where one is known, the mend."""


class AccuracyWarning(UserWarning):
    """A result is returned, but its input was moved noticeably or few of its digits hold."""


def warn(message: str) -> None:
    """Raise an AccuracyWarning that points to the caller of this package."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("wsu2."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def note(message: str) -> None:
    """Say that the work goes on in another way than was asked for, with results that are as good."""
    warnings.warn(printable(message), RuntimeWarning, stacklevel=2)


def missing_extra(job: str, package: str, extra: str) -> InputError:
    return InputError(
        f"{job} needs the extra wsu2[{extra}]; to get what it lacks, run: pip install {package}"
    )


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot reach a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """A short, harmless rendering of something that the user wrote."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if value is None:
        return "nothing"
    text = str(value)
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"


def advice(word: object, choices: Iterable[str]) -> str:
    """Suggest the nearest choice, or list them all."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word)[:40].lower(), by_lower, n=1)
    if nearest:
        return f"did you mean '{by_lower[nearest[0]]}'?"
    return f"use one of {', '.join(by_lower.values())}"


def choose(name: str, value: object, choices: Iterable[str]) -> str:
    """The choice that `value` spells, in any letter case."""
    word = value.strip().lower() if isinstance(value, str) else None
    if word is None or word not in choices:
        raise InputError(f"{name} cannot be {quoted(value)}; {advice(value, choices)}")
    return word


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
