"""The wsu2 command, and how each of its runs ends."""

import importlib
import signal
import warnings
from typing import Any

import click

from wsu2.cli.arguments import as_click_reads_them, helpful_usage_errors
from wsu2.cli.streams import tell
from wsu2.errors import AccuracyWarning, InputError
from wsu2.files.guard import guarded_run
from wsu2.version import __version__

# In the order of --help, with what a newcomer needs first.
NAMES = ("xsec", "events", "launch", "reweight", "width", "amp", "points", "ward", "scan", "waves", "bench")
_BAD_INPUT = 2
_INTERRUPTED = 130  # as a shell reports SIGINT
_CLOSED_PIPE = 141  # as a shell reports SIGPIPE


class _Commands(click.Group):
    """Each command is imported when it is asked for, so that a run pays for no other."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in [cmd_name] if cmd_name in NAMES else NAMES:  # a mistyped name is compared with them all
            command = getattr(importlib.import_module(f"wsu2.cli.{name}"), name)
            command.short_help = command.help.partition("\n")[0]  # click would cut it off
            self.add_command(command)
        return super().get_command(ctx, cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with helpful_usage_errors():
            return super().parse_args(ctx, as_click_reads_them(args))

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings(), helpful_usage_errors(), guarded_run():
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
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, message="wsu2 %(version)s")
def commands() -> None:
    """Tree-level amplitudes, cross sections and events of the Standard Model and effective operators.

    Processes are written as in MadGraph, with QCD, decay chains and polarizations. There are no loops, no
    UFO models and no jet matching. Energies are in GeV.

    A process of only W, Z and H takes the broken SU(2) of arXiv:1201.1523, "the paper", unless --model sm is
    given.

    \b
    Examples:
      wsu2 xsec 'e+ e- > z h' --sqrts 250
      wsu2 events 'e+ e- > z h, h > b b~' --sqrts 250 --count 100 -o zh.lhe
      wsu2 points 'W+ W- -> W+ W- Z' --model sm --sqrts 1000 --seed 1 | wsu2 amp -
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no partial output stays behind
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # unlike under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    commands(prog_name="wsu2")
