"""The text of a cut is parsed into its bounds, or refused, and is never run."""

import random
from contextlib import suppress

import numpy as np
import pytest

import wsu2
from wsu2 import limits
from wsu2.phase_space.cuts import parse_cuts

REACTION = wsu2.Process("W+ W- -> W+ W- Z").reaction
# Only the Z matters: its pt is 40, 50, 60 and 300 GeV.
MOMENTA = np.zeros((4, 5, 4))
MOMENTA[:, 4, 1] = 40, 50, 60, 300


@pytest.mark.parametrize(
    ("text", "passing"),
    [
        ("pt(Z) > 50", "0011"),
        ("PT( z )>=5e1", "0111"),
        ("50 < pt(Z)", "0011"),
        ("50 >= p_T(23)", "1100"),
        ("pt(Z) \u2265 50 GeV", "0111"),
        ("pt(Z) < 0.06TeV", "1100"),
        ("pt(Z) > 50000 MeV", "0011"),
        ("|pt(Z)| > 5.0D+01", "0011"),
        ("40 < pt(Z) <= 60", "0110"),
        ("0.3 TeV > pt(Z[1]) > 40", "0110"),
        ("pt(Z) > \u22121", "1111"),
    ],
)
def test_bounds(text, passing):
    (cut,) = parse_cuts(REACTION, text)
    assert "".join(str(int(each)) for each in cut(MOMENTA)) == passing


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "write it as"),
        ("pt(Z) = 50", "write it as"),
        ("40 < pt(Z) > 60", "write it as"),
        ("60 < pt(Z) < 40", "window is empty"),
        ("pt(Z) >", "a number or a quantity must follow"),
        ("pt(Z) > 50,5", "decimal point"),
        ("pt(Z) > nan", "not a finite"),
        ("pt(Z) > 1e999", "must lie between"),
        ("eta(Z) < 2 GeV", "has no unit"),
        ("pt(H) > 50", "no outgoing leg"),
        ("print(Z) > 0", "no observable"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(wsu2.InputError, match=f"the cut .*{words}"):
        parse_cuts(REACTION, [text])


def test_the_length():
    assert parse_cuts(REACTION, "pt(Z) > 50".ljust(limits.CUT_LENGTH))
    with pytest.raises(wsu2.InputError, match="short text"):
        parse_cuts(REACTION, "pt(Z) > 50".ljust(limits.CUT_LENGTH + 1))


def test_a_mangled_cut_is_parsed_or_refused():
    chance = random.Random(0)
    scraps = [*"<>=()[]|,.-+e09 ", "", "abs(", "all", "TeV", "1e9999", "Z[1]", "\u00b2"]
    for _ in range(2000):
        text = chance.choice(["5 < m(W+,W-) < 2 TeV", "abs(eta(Z[1])) <= 2.5"])
        for _ in range(2):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(scraps) + text[at + chance.randrange(3) :]
        with suppress(wsu2.InputError):
            assert parse_cuts(REACTION, text)[0](MOMENTA).shape == (4,)
