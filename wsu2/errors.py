"""The one exception and the one warning that users meet, and help with wording them."""

import difflib
import inspect
import re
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


def misspelled(word: object, choices: Iterable[str]) -> str | None:
    """The choice that `word` is a slip for.

    Only a word that is spelled out can be misspelled. In a symbol or a subscript, another letter means
    another quantity: mt is not m, kappa_W is not kappa_V, and alphas is not alpha.
    """
    stem, _, subscript = str(word)[:40].lower().partition("_")
    by_stem = {}
    for choice in choices:
        own_stem, _, own_subscript = choice.partition("_")
        is_spelled_out = re.fullmatch("[a-z-]{5,}", own_stem)
        adds_a_subscript = stem != own_stem and stem.startswith(own_stem)
        if is_spelled_out and own_subscript.lower() == subscript and not adds_a_subscript:
            by_stem[own_stem] = choice
    nearest = difflib.get_close_matches(stem, by_stem, n=1, cutoff=0.7)
    return by_stem[nearest[0]] if nearest else None


def advice(word: object, choices: Iterable[str]) -> str:
    """Suggest the choice that was misspelled, or list them all."""
    choices = list(choices)
    if meant := misspelled(word, choices):
        return f"did you mean '{meant}'?"
    return f"use one of {', '.join(choices)}"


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
