"""Cards in files, and what `launch` makes of them."""

import shlex
from pathlib import Path

from support import refusal, run

ZH = "generate e+ e- > z h\n"
LEPTONS = "0 = lpp1\n0 = lpp2\n250 = ebeam1\n250 = ebeam2\n"


def files(script, run_card=None):
    """The arguments that name them."""
    Path("proc.dat").write_text(script)
    if run_card is None:
        return ["proc.dat"]
    Path("run.dat").write_text(run_card)
    return ["proc.dat", "--run-card", "run.dat"]


def dry_run(script, run_card=None, *options):
    """The words of the command that means the same, and the notes."""
    result = run("launch", *files(script, run_card), "--dry-run", *options)
    assert result.exit_code == 0, result.stderr
    return shlex.split(result.stdout)[1:], result.stderr


def given(words, flag):
    return [words[at + 1] for at, word in enumerate(words) if word == flag]


def refused(script, run_card=None, *options):
    return refusal("launch", *files(script, run_card), "--dry-run", *options)
