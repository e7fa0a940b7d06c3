"""Whole runs from cards, through the command and from Python."""

import math
from pathlib import Path

import pytest
from launch.card_files import LEPTONS, ZH, dry_run, files, given
from support import EXAMPLES, document, refusal, run

import wsu2

CARDS = EXAMPLES / "cards"


def test_the_cross_section_is_that_of_the_process():
    found = wsu2.launch(files(f"{ZH}launch\nset ebeam 125\nset mh 120")[0], seed=1)
    expected = wsu2.Process("e+ e- > z h", wsu2.Model.standard(mH=120)).cross_section(250, seed=2)
    assert abs(found.cross_section_pb - expected.cross_section_pb) < 4 * math.hypot(
        found.error_pb, expected.error_pb
    )
    assert found.command == "wsu2 xsec 'e+ e- > z h' --model sm-default --set mH=120 --sqrts 250 --seed 1"
    reported = document("launch", "proc.dat", "--seed=1")["cross_section_pb"]
    assert float(reported) == pytest.approx(found.cross_section_pb, rel=1e-12)


def test_the_printed_command_and_python_give_the_same_events():
    Path("weights.dat").write_text("launch --rwgt_name=strong\nset CV 2\n")
    script = (CARDS / "zh.mg5").read_text() + "set nevents 50\n"
    options = ("--card", "weights.dat", "--cut", "pt(h) > 20", "--output")
    words, _ = dry_run(script, None, *options, "printed.lhe")
    assert not Path("printed.lhe").exists()
    assert run(*words).exit_code == run("launch", "proc.dat", *options, "launched.lhe").exit_code == 0
    wsu2.launch("proc.dat", card="weights.dat", cuts="pt(h) > 20", output="python.lhe")
    text = Path("launched.lhe").read_text()
    assert text == Path("printed.lhe").read_text() == Path("python.lhe").read_text()
    assert text.count("<event>") == text.count("<wgt id='strong'>") == 50
    assert "name='mg_reweighting'" in text


def test_a_banner_gives_its_cards():
    Path("banner.txt").write_text(
        "<LesHouchesEvents>\n<header>\n<MG5ProcCard>\n<![CDATA[\ngenerate e+ e- > z\\\n h\n]]>\n"
        f"</MG5ProcCard>\n<MGRunCard>\n{LEPTONS}20 = ptx\n</MGRunCard>\n</header>\n"
    )
    assert "banner.txt: line 14: 'ptx' is no key" in refusal("launch", "banner.txt")
    Path("banner.txt").write_text(Path("banner.txt").read_text().replace("20 = ptx", ""))
    assert wsu2.launch("banner.txt", dry_run=True).command == (
        "wsu2 xsec 'e+ e- > z h' --model sm-default --sqrts 500"
    )


def test_no_output_replaces_a_card():
    Path("cards.lhe").write_text(ZH)
    assert "cards.lhe" in refusal("launch", "cards.lhe", "--output", "cards.lhe")
    assert Path("cards.lhe").read_text() == ZH


@pytest.mark.slow
def test_the_example_of_vector_boson_scattering():
    script, card = ((CARDS / f"vbs_{kind}_card.dat").read_text() for kind in ("proc", "run"))
    words, _ = dry_run(script, card, "--pdf=toy", "--card", CARDS / "vbs_reweight_card.dat")
    assert given(words, "--vary") == ["fS0_0: fS0=-5", "fS0_1: fS0=5", "fS1_10: fS1=10"]
    assert "eta(j[1]) * eta(j[2]) < 0" in given(words, "--cut")


def test_a_card_that_lacks_a_cut_is_understood_but_not_run():
    cards = ("generate e+ e- > z a\n", f"{LEPTONS}0 = pta\n-1 = etaa\n")
    words, remarks = dry_run(*cards)
    assert words[0] == "xsec" and "warning: these cards are understood" in remarks and "--cut" in remarks
    assert "diverges" in refusal("launch", *files(*cards))
