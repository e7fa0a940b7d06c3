"""The words of a command line that click would misread, or would refuse without saying what to write."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import click

from wsu2.errors import printable
from wsu2.numerics.units import ENERGY_UNITS
from wsu2.theory.madgraph import in_place_of

_NUMBER = r"[0-9]{1,20}+(?:\.[0-9]{0,20}+)?(?:[eE][+-]?[0-9]{1,3})?"
_ENERGY = rf"[\0=]({_NUMBER})(?:[\0 ]?((?i:{'|'.join(ENERGY_UNITS)})))?"
_SQRTS = re.compile(rf"(?<![^\0])--sqrts(?:{_ENERGY}){{1,2}}(?![^\0])")
_NEGATIVE_CODE = re.compile(r"-[0-9]+\s.*>")
_QUOTES = "Put a process or a cut in quotes, as in 'e+ e- > w+ w-', or the shell takes > for a redirection."


def as_click_reads_them(words: list[str]) -> list[str]:
    """With each --sqrts in GeV, and a space before a process that starts with a negative PDG code."""
    line = _SQRTS.sub(_in_gev, "\0".join(words))  # no word of a command line can hold this character
    return [f" {word}" if _NEGATIVE_CODE.match(word) else word for word in line.split("\0")] if words else []


def _in_gev(option: re.Match[str]) -> str:
    energies = re.findall(_ENERGY, option[0])
    units = [unit.lower() for _, unit in energies]
    if not any(units):
        return option[0]
    if not all(units):
        raise click.UsageError("Give both ends of --sqrts a unit, or neither.")
    in_gev = (Decimal(number).scaleb(ENERGY_UNITS[unit.lower()]) for number, unit in energies)
    return "\0".join(["--sqrts", *map(str, in_gev)])


def _message(error: click.UsageError) -> str:
    message = error.format_message()
    if isinstance(error, click.NoSuchOption) and (instead := in_place_of(error.option_name.lstrip("-"))):
        return f"No such option '{error.option_name}': {instead}."
    if re.match("No such command '(generate|launch|output|import|add|check)'", message):
        return f"{message} No code is generated: give the process to xsec, events or points."
    if message.startswith("Got unexpected extra argument"):
        return f"{message}. {_QUOTES}"
    return message


@contextmanager
def helpful_usage_errors() -> Iterator[None]:
    """They are harmless too: click repeats what the user typed, with any escape sequences."""
    try:
        yield
    except click.UsageError as error:
        if isinstance(error, click.exceptions.NoArgsIsHelpError):
            raise
        raise click.UsageError(printable(_message(error)), error.ctx) from None
