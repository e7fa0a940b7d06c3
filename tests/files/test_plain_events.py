"""Events that are read a block at a time give what they give one by one."""

import gzip
import warnings
from pathlib import Path

import numpy as np
import pytest
from files.lhe_text import event, lhe, points
from support import boosted

import wsu2
from wsu2.files.lhe.plain_events import plain_events
from wsu2.files.reweighting import run as reweight_module

pytestmark = pytest.mark.usefixtures("in_tmp")

BOSONS = (24, -24, 23, 23)
MOMENTA = np.array([boosted(point, 0.7) for point in points(BOSONS, 40)], float)
TAILS = ["", "<rwgt>\n<wgt id='1'> 2.0 </wgt>\n  </rwgt>\n<scales/>\n", "# a remark\n"]


def events():
    found = []
    for at, momenta in enumerate(MOMENTA):
        legs = [1, 0, 3, 2] if at % 4 == 3 else [0, 1, 2, 3]
        spins = [(0, 0, 0, 0), (9, 9, 9, 9)][at % 2]
        codes = [BOSONS[leg] for leg in legs]
        found.append(event(codes, momenta[legs], spins, weight=1 + at / 7, tail=TAILS[at % 3]))
    return found


def outcome(text, output="out.lhe", **options):
    Path("in.lhe").write_text(text)
    with warnings.catch_warnings(action="ignore"):
        try:
            result = wsu2.reweight("in.lhe", output, vary="kappa_V=0.9,1.1", **options)
        except wsu2.InputError as error:
            return str(error)
    ratios = [round(each.ratio, 9) for each in result.weights.values()]
    return Path(output).read_bytes(), result.events, result.notes, ratios


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(reweight_module, "_BLOCK_BYTES", 3000)
    monkeypatch.setattr(reweight_module, "_EVENTS_AT_ONCE", 15)


def one_by_one(text, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(reweight_module, "plain_events", lambda block: None)
        return outcome(text)


@pytest.mark.parametrize("header", ["", "[3, 4] = me_frame\n", "[3] = me_frame\n"])
def test_plain_and_other_blocks_in_one_file(header, monkeypatch):
    texts = events()
    assert len(plain_events("".join(texts).encode())) == len(texts)
    texts[17] = texts[17].replace("e+00 91.188", "D+00 91.188")
    texts[22] = "<!--\n" + texts[22]
    texts[33] += "-->\n"
    text = lhe(*texts, header=header)
    found = outcome(text)
    assert found[1] == 28
    assert found == one_by_one(text, monkeypatch)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 23 1 ", " 99 1 "),
        (" 23 1 ", " 23.0 1 "),
        (" 4 1 ", " 5 1 "),
        (" 4 1 ", " 4.0 1 "),
        (" 1 2 0 0 ", " 1 2 0 0 1-"),
        (" 1 2 0 0 ", " 1 2 0 "),
        (repr(float(MOMENTA[30, 2, 0])), "5.0"),
        ("</event>", "<wgt id='kappa_V=0.9'> 1 </wgt>\n</event>"),
        ("</event>", "<rscale> 2 91.0</rscale>\n</event>"),
        ("</event>", ""),
    ],
)
def test_a_late_fault_has_its_message(old, new, monkeypatch):
    texts = events()
    texts[30] = texts[30].replace(old, new)
    line = lhe(*texts[:30]).count("\n")
    found = outcome(lhe(*texts))
    assert f"line {line}:" in found
    assert found == one_by_one(lhe(*texts), monkeypatch)


def test_any_number_of_jobs_writes_the_same_bytes():
    text = lhe(*events())
    packed = outcome(text, "out.lhe.gz", jobs=1)
    assert outcome(text, "out.lhe.gz", jobs=3) == packed
    assert gzip.decompress(packed[0]) == outcome(text, jobs=2)[0]
