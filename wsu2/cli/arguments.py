"""The words of a command line that click would misread, or would refuse without saying what to write."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import click

from wsu2.errors import printable
from wsu2.theory.madgraph import in_place_of

_NEGATIVE_CODE = re.compile(r"-[0-9]+\s.*>")
_QUOTES = "Put a process or a cut in quotes, as in 'e+ e- > w+ w-', or the shell takes > for a redirection."


def with_processes_kept(words: list[str]) -> list[str]:
    """A process that starts with a negative PDG code would be taken for an option."""
    return [f" {word}" if _NEGATIVE_CODE.match(word) else word for word in words]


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
