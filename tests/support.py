"""What several test files need: the reference values, the command line, and kinematics of their own."""

import json
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
from click.testing import CliRunner

import wsu2
from wsu2.cli.main import NAMES, commands

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
COMMAND = (sys.executable, "-m", "wsu2")
COMMANDS = {name: commands.get_command(None, name) for name in NAMES}

mp = mpmath.MPContext()
mp.dps = 130


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def run(*arguments, stdin=None):
    return CliRunner().invoke(commands, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def run_apart(*arguments, **options):
    """In a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def document(*arguments, stdin=None):
    """A command's JSON, with every digit kept."""
    result = run(
        *arguments, "--format", "json", stdin=json.dumps(stdin) if isinstance(stdin, dict) else stdin
    )
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_float=mp.mpf)


def results(content, *options):
    return document("amp", "-", *options, stdin=content)["results"]


def refusal(*arguments, stdin=None):
    """The message of a run that must end as bad input does."""
    result = run(*arguments, stdin=stdin)
    assert result.exit_code == 2, result.output
    assert result.stdout == ""
    assert result.stderr.startswith("error: ")
    assert result.stderr.count("\n") == 1
    return result.stderr


def as_complex(pair):
    return mp.mpc(*map(mp.mpf, pair))


def error(found, expected):
    return abs(mp.mpmathify(found) - mp.mpmathify(expected)) / abs(mp.mpmathify(expected))


def boosted(momenta, rapidity, direction=(0, 0, 1)):
    """In mpmath, so that the point stays on shell."""
    n = np.array([mp.mpf(x) for x in direction]) / mp.norm(direction)
    momenta = np.frompyfunc(mp.mpf, 1, 1)(momenta)
    energy, along = momenta[:, 0], momenta[:, 1:] @ n
    cosh, sinh = mp.cosh(rapidity), mp.sinh(rapidity)
    return np.column_stack(
        [energy * cosh + along * sinh, momenta[:, 1:] + np.outer(along * (cosh - 1) + energy * sinh, n)]
    )


def on_shell(three_momenta, masses):
    return np.array(
        [
            [mp.sqrt(mp.fdot(k, k) + mp.mpf(m) ** 2), *map(mp.mpf, k)]
            for k, m in zip(three_momenta, masses, strict=True)
        ]
    )


def all_w(legs, self_coupling):
    """W W -> (n-2) W, with colours that do not vanish."""
    colors = [1, 2, 3] * (legs % 2) + [1 + leg // 2 % 3 for leg in range(legs - 3 * (legs % 2))]
    return wsu2.Process(
        "W W ->" + " W" * (legs - 2), wsu2.Model(higgs_self_coupling=self_coupling), colors=colors
    )


def random_case(seed, legs, self_coupling=False, sqrts=1500):
    """A process with Higgs legs and colours that do not vanish, a point, and helicities."""
    random = np.random.default_rng(seed)
    pool = [["H"], ["W+", "W-"], ["Z", "Z"], ["W1", "W1"], ["W1", "W2", "W3"], ["W+", "W-", "Z"]]
    names = []
    while len(names) != legs or names.count("H") > legs - 2:
        names = (names if len(names) < legs else []) + pool[random.integers(len(pool))]
    names = list(random.permutation(names))
    names[:2] = [{"W+": "W-", "W-": "W+"}.get(name, name) for name in names[:2]]
    process = wsu2.Process(
        " ".join([*names[:2], "->", *names[2:]]), wsu2.Model(higgs_self_coupling=self_coupling)
    )
    helicities = "".join("0" if name == "H" else random.choice(list("+-L")) for name in names)
    return process, process.random_points(sqrts, 1, seed)[0], helicities


def assert_chances(happened, chances):
    """Each event is a trial with its own chance."""
    chances = np.broadcast_to(chances, happened.shape)
    assert abs(happened.sum() - chances.sum()) < 4 * np.sqrt((chances * (1 - chances)).sum())
