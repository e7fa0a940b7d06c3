"""MadGraph's param card as the model."""

import gzip
import math
import re

import pytest
from support import refusal, run

import wsu2

SMINPUTS = "Block sminputs\n    1 1.300000e+02 # aEWM1\n    2 1.200000e-05 # Gf\n    3 1.180000e-01 # aS\n"
MASS = "Block mass\n    6 1.730000e+02 # MT\n   23 9.100000e+01 # MZ\n   25 1.260000e+02 # MH\n"
YUKAWA = "Block yukawa\n    1 5.0 # not alpha\n   25 7.0 # no mass\n"
CARD = f"######\n## PARAM_CARD\n######\n{MASS}\n{SMINPUTS}\n{YUKAWA}"
# The tree-level relations, as MadGraph's sm has them.
MW = math.sqrt(91**2 / 2 + math.sqrt(91**4 / 4 - math.pi / 130 * 91**2 / (math.sqrt(2) * 1.2e-5)))
G = math.sqrt(4 * math.pi / 130 / (1 - MW**2 / 91**2))
POINT = ("points", "W+ W- -> Z Z", "--sqrts", 500, "--model", "card.dat")


def changed(old, new):
    assert old in CARD
    return CARD.replace(old, new)


def save(folder, content):
    (folder / "card.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "card.dat"


CARDS = {
    "plain": CARD,
    "capitals": CARD.upper(),
    "small letters": CARD.lower(),
    "D exponents": re.sub(r"e(?=[+-])", "D", CARD),
    "tabs": changed(" ", "\t"),
    "Windows": changed("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(CARD.encode()),
    "another order": YUKAWA + SMINPUTS + MASS,
    "comments": changed("Block mass\n", "Block mass# poles\n# 25 1.0\n#Block yukawa\n"),
    "a scale": changed("Block mass", "BLOCK MASS Q= 9.1e+01"),
    "branching ratios": MASS + "DECAY 25 0.0\n  1.0 2 5 -5\n  23 2 1 1\n" + SMINPUTS,
    "an entry twice": CARD + "Block mass\n 25 126.0\n",
    "a banner": f"<header>\n<slha>\n{YUKAWA}{MASS}{SMINPUTS}</slha>\n<run>\n 1 = nevents\n</run>\n",
}


@pytest.mark.parametrize("kind", CARDS)
def test_the_parameters(kind, tmp_path):
    model = wsu2.Model.from_card(save(tmp_path, CARDS[kind]))
    found = [float(x) for x in (model.mW, model.mZ, model.mH, model.g, model.kappa_3)]
    assert found == pytest.approx([MW, 91, 126, G, 1], rel=1e-13)


BAD = {
    "lacks mZ": changed("   23 ", "#  23 "),
    "lacks mH": changed("   25 1.26", "   35 1.26"),
    "lacks 1/alpha": changed("Block sminputs", "Block sminput"),
    "lacks GF": CARD[: CARD.index("    2 1.2")],
    "lacks": "",
    "line 7: mH: '' is not a number": changed("1.260000e+02", ""),
    r"line 7: mH: 'scan:\[1,2\]' is not a number": changed("1.260000e+02", "scan:[1,2]"),
    "line 7: .*decimal point": changed("1.260000e+02", "126,0"),
    "line 7: .*'126 .5' is not a number": changed("1.260000e+02", "126 .5"),
    "line 7: .*not a finite": changed("1.260000e+02", "NaN"),
    "line 7: '2S .* is no entry": changed("25 1.26", "2S 1.26"),
    "line 10: 1/alpha must be positive": changed("1.300000e+02", "0"),
    "line 18: mass 25 differs from that of line 7": CARD + "Block mass\n 25 125\n",
    "no W mass fits": changed("1.300000e+02", "7.5e-03"),
}


@pytest.mark.parametrize("words", BAD)
def test_no_value_becomes_a_default(words, in_tmp):
    save(in_tmp, BAD[words])
    assert re.search(f"card.dat: .*{words}", refusal(*POINT))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("DECAY 23 2.4\nDECAY 24 2.0\n", "widths are not used"),
        ("decay 25 Auto\n", "widths are not used"),
        ("Block mass\n 24 79.0\n", "mW = 79 GeV is not used"),
        (f"DECAY 6 1.5\nDECAY 23 0.000000e+00\nBlock mass\n 24 {MW:.6e}\n", None),
    ],
)
def test_what_is_not_used_gets_one_note(more, words, in_tmp):
    save(in_tmp, CARD + more)
    notes = [line for line in run(*POINT).stderr.splitlines() if "card" in line]
    assert [words in note for note in notes] == [True] * bool(words)


def test_a_card_lies_beside_its_file_and_keys_change_it(tmp_path):
    save(tmp_path, CARD + "DECAY 23 2.4\n")
    point = "process: H -> Z Z\nmodel: {name: card.dat, mH: %s}\nmomenta: [1 0 0 0, 1 0 0 0, 1 0 0 0]\n"
    (tmp_path / "a.yaml").write_text(point % 300 + "---\n" + point % 400)
    found = wsu2.read(tmp_path / "a.yaml")
    assert [(each.process.model.mZ, each.process.model.mH) for each in found.samples] == [
        (91, 300),
        (91, 400),
    ]
    assert len(found.notes) == 1


def test_a_missing_card(in_tmp):
    assert "neither a name nor a param card" in refusal(*POINT)
