"""The wsu2 command, and how each of its runs ends."""

import signal
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from wsu2.cli.amp import amp
from wsu2.cli.bench import bench
from wsu2.cli.events import events
from wsu2.cli.points import points
from wsu2.cli.scan import scan
from wsu2.cli.streams import tell
from wsu2.cli.ward import ward
from wsu2.cli.waves import waves
from wsu2.cli.xsec import xsec
from wsu2.errors import AccuracyWarning, InputError, printable
from wsu2.version import __version__

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141  # the last two as a shell reports those signals


@contextmanager
def _harmless_usage_errors() -> Iterator[None]:
    """click repeats what the user typed, escape sequences too."""
    try:
        yield
    except click.UsageError as error:
        if isinstance(error, click.exceptions.NoArgsIsHelpError):
            raise
        raise click.UsageError(printable(error.format_message()), error.ctx) from None


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _harmless_usage_errors():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), _harmless_usage_errors():
            warnings.simplefilter("always", AccuracyWarning)
            warnings.showwarning = lambda message, *place, **more: tell("warning", message)
            try:
                return super().invoke(ctx)
            except InputError as error:
                tell("error", error)
                ctx.exit(_BAD_INPUT)
            except MemoryError:
                tell("error", "this job needs more memory than there is; take fewer points, legs or threads")
                ctx.exit(_BAD_INPUT)
            except KeyboardInterrupt:
                tell("error", "interrupted")
                ctx.exit(_INTERRUPTED)
            except BrokenPipeError:
                ctx.exit(_CLOSED_PIPE)


@click.group(
    "wsu2",
    cls=_Commands,
    commands=[amp, ward, bench, points, scan, waves, xsec, events],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="wsu2 %(version)s")
def commands() -> None:
    """Tree amplitudes of the electroweak bosons, in the Standard Model and in broken SU(2).

    \b
    Example:
      wsu2 points 'W+ W- -> W+ W- Z' --model sm --sqrts 1000 --seed 1 | wsu2 amp -
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no partial output stays behind
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # unlike under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    commands(prog_name="wsu2")
