"""The words of a command line that click would misread, or would refuse without saying what to write."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import click

from wsu2.errors import misspelled, printable
from wsu2.numerics.units import ENERGY_UNITS, in_gev
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.parameters import ALIASES, PARAMETERS

_NUMBER = r"[0-9]{1,20}+(?:\.[0-9]{0,20}+)?(?:[eE][+-]?[0-9]{1,3})?"
_ENERGY = rf"[\0=]({_NUMBER})(?:[\0 ]?((?i:{'|'.join(ENERGY_UNITS)})))?"
_IN_GEV = [each.flag for each in PARAMETERS.values() if each.has_flag and each.unit == "GeV"]
_ONE_ENERGY = "|".join(["--scale", *_IN_GEV])
_ENERGY_OPTION = re.compile(rf"(?<![^\0])(?:--sqrts(?:{_ENERGY}){{1,2}}|(?:{_ONE_ENERGY}){_ENERGY})(?![^\0])")
_NEGATIVE_CODE = re.compile(r"-[0-9]+\s.*>")
_QUOTES = "Put a process or a cut in quotes, as in 'e+ e- > w+ w-', or the shell takes > for a redirection."


def as_click_reads_them(words: list[str]) -> list[str]:
    """With each energy in GeV, and a space before a process that starts with a negative PDG code."""
    line = _ENERGY_OPTION.sub(_in_gev, "\0".join(words))  # no word of a command line can hold this character
    return [f" {word}" if _NEGATIVE_CODE.match(word) else word for word in line.split("\0")] if words else []


def _in_gev(option: re.Match[str]) -> str:
    energies = re.findall(_ENERGY, option[0])
    units = [unit.lower() for _, unit in energies]
    if not any(units):
        return option[0]
    if not all(units):
        raise click.UsageError("Give both ends of --sqrts a unit, or neither.")
    name = re.split("[\0=]", option[0])[0]
    return "\0".join([name, *(in_gev(number + unit) for number, unit in energies)])


def _harmless_guesses(error: click.NoSuchOption) -> list[str]:
    """Click would offer --kappa-v for --kappa-w, which is another coupling."""
    flags = {key: "--" + key.lower().replace("_", "-") for key in (*PARAMETERS, *ALIASES)}
    meant = flags.get(misspelled(error.option_name.lstrip("-").replace("-", "_"), flags) or "")
    return [flag for flag in error.possibilities or () if flag == meant or flag not in flags.values()]


def _message(error: click.UsageError) -> str:
    if isinstance(error, click.NoSuchOption):
        error = click.NoSuchOption(error.option_name, error.message, _harmless_guesses(error))
    message = error.format_message()
    if isinstance(error, click.NoSuchOption) and (instead := in_place_of(error.option_name.lstrip("-"))):
        return f"No such option '{error.option_name}': {instead}."
    if re.match("No such command '(generate|output|import|add|check)'", message):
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
