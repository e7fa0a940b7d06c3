"""MadGraph's param card as the model."""

import gzip
import json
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
    "cross sections": MASS + "XSECTION 1.3e4 2212 2212 2 23 25\n 0 0 0 1. 1. 0 0.7 code 1\n" + SMINPUTS,
    "couplings at zero": CARD + "Block SMEFT\n 2 0e0 # cW\nBlock SMEFTcutoff\n 1 1e3 # LambdaSMEFT\n",
    "mixing": CARD + "Block wolfenstein\n 1 0.2253 # lamWS\nBlock loop\n 1 91.188 # MU_R\n",
    "ghosts": CARD + "Block mass\n 9000002 91 # ghz : MZ\nBlock QNUMBERS 9000002 # ghz\n 1 0\n 2 1\n",
    "no names": re.sub("#.*", "", CARD),
    "alpha itself": changed("1.300000e+02 # aEWM1", f"{1 / 130!r} # aEW"),
    "GF and mW": changed("    1 1.3", "#") + f"Block mass\n 24 {MW!r} # MW\n",
    "alpha and mW": changed("    2 1.2", "#") + f"Block mass\n 24 {MW!r} # MW\n",
    "mW in sminputs": changed("1.300000e+02 # aEWM1", f"{MW!r} # MW"),
    "mZ in sminputs": changed("   23 ", "#") + "Block sminputs\n 4 91\n",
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
    "lacks mH": changed("   25 1.26", "   15 1.26"),
    "lacks 1/alpha": changed("    1 1.3", "#   1 1.3"),
    "'Block sminput' is 130": changed("Block sminputs", "Block sminput"),
    "lacks GF": CARD[: CARD.index("    2 1.2")],
    "lacks": "",
    "line 7: mH: '' is not a number": changed("1.260000e+02", ""),
    "line 7: mH is the scan .* one value": changed("1.260000e+02", "scan:[120,125,130]"),
    "FM6.* of 'Block anoinputs'": CARD + "Block anoinputs\n 1 0.0 # FS0\n 11 5e-12 # FM6\n",
    "CWWWL2.* of 'Block dim6'": CARD + "Block dim6\n 1 3.0 # CWWWL2\n",
    "'Block frblock'": CARD + "Block mass\n 35 400 # mh2\nBlock frblock\n 1 3.0 # tanbeta\n",
    "'Block alpha'": CARD + "Block alpha\n -0.11\n",
    "c3.* of 'Block other'": CARD + "Block other\n 1 1.0 # c3\n",
    "particle 35": CARD + "Block mass\n 35 400 # mh2\n",
    "particle 9000005": CARD + "Block QNUMBERS 9000005 # zp\n 1 0\n",
    "photon has no mass": CARD + "Block mass\n 22 1.0\n",
    "sw2.* is no input": CARD + "Block sminputs\n 5 0.23 # sw2\n",
    "both give mZ": CARD + "Block sminputs\n 4 92\n",
    "'Blok new' is no entry": CARD + "Blok new\n 1 2.0 # CV\n",
    "'25 130' is no entry": CARD + "DECAY 6 1.5\n 25 130\n",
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


def test_keys_supply_what_a_card_lacks(in_tmp):
    path = save(in_tmp, BAD["lacks mH"])
    assert wsu2.Model.from_card(path, mH=130).mH == 130
    assert run(*POINT, "--mh", 130).exit_code == 0
    with pytest.raises(wsu2.InputError, match="lacks mH"):
        wsu2.Model.from_card(path)


def test_another_scheme_is_stated(in_tmp):
    save(in_tmp, CARDS["mW in sminputs"])
    assert re.search("scheme is taken as GF = 1.2e-05 and mW = ", run(*POINT).stderr)


def test_the_kappas_and_the_widths(tmp_path):
    more = "Block new\n 1 0.9 # CV\n 2 0 # C2V\n 3 3 # C3\nDECAY 23 2.5\nDECAY 25 Auto\n"
    model = wsu2.Model.from_card(save(tmp_path, CARD + more))
    assert (model.kappa_V, model.kappa_2V, model.kappa_3, model.kappa_4) == (0.9, 0, 3, 1)
    assert model.width_Z == 2.5
    assert model.width_H == pytest.approx(wsu2.decay_table("h", model).width_gev)


OWN = (
    "Block mass\n 23 91.188\n 24 8.041900e+01\n 25 125.0\nBlock sminputs\n 1 132.507\n 2 1.16639e-05\n"
    "Block wsu2\n 1 80.41900244575616\n 2 91.188\n 3 125.0\n 4 0.65323293034757996\n 5 1\n 6 1\n 7 1\n 8 1\n"
)


@pytest.mark.parametrize(
    ("old", "new"),
    [("25 125.0", "25 150.0"), ("132.507", "132.6"), ("1.16639", "1.16637"), ("3 125.0", "3 126")],
)
def test_an_edit_of_our_own_card_is_not_overridden(old, new, in_tmp):
    assert wsu2.Model.from_card(save(in_tmp, OWN)) == wsu2.Model.standard()
    save(in_tmp, OWN.replace(old, new))
    assert "but 'Block wsu2' gives" in refusal(*POINT)


# The cross sections at 3 TeV were fixed before the reader knew these cards.
@pytest.mark.parametrize(
    ("final", "mass", "sminputs", "more", "picobarn"),
    [
        ("H H", "23 91.1876", "1 127.9\n2 1.16637e-5", "Block new\n1 1 # CV\n2 2 # C2V\n3 1 # C3", 1018.06),
        ("Z Z", "23 91.188\n24 80.377 # MW", "2 1.16639e-5", "", 314.43),
        ("Z Z", "23 91.1876\n24 80.377 # w+ : MW", "1 80.377 # MW\n2 1.166379e-5", "", 314.43),
        ("Z Z", "", "1 127.9\n2 1.16637e-5\n4 91.1876", "", 302.96),
    ],
)
def test_cross_sections(final, mass, sminputs, more, picobarn, tmp_path):
    path = save(tmp_path, f"Block mass\n25 125\n{mass}\nBlock sminputs\n{sminputs}\n{more}\n")
    done = run("xsec", f"W+ W- -> {final}", "--model", path, "--sqrts", 3000, "--seed", 1, "--format", "json")
    assert json.loads(done.stdout)["cross_section_pb"] == pytest.approx(picobarn, rel=0.004)


def test_an_empty_card_is_refused_even_where_nothing_is_lacking(in_tmp):
    with pytest.raises(wsu2.InputError, match="lacks all entries"):
        wsu2.Model.from_card(save(in_tmp, "# a failed copy\n"), mW=80, mZ=91, mH=125, g=0.65)
