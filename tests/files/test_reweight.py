"""Reweighting. Each expected weight is a ratio of two direct evaluations."""

import csv
import gzip
import html
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from files.lhe_text import CARD, MODEL, event, lhe, points, text_of
from support import boosted, document, refusal, run

import wsu2
from wsu2.files.reweighting import run as reweight_module

pytestmark = pytest.mark.usefixtures("in_tmp")

BOSONS = (24, -24, 23, 23)
SPINS = [(0, 0, 0, 0), (1, 0, 1, 0), (9, 9, 9, 9), (0, 0, 0, 0), (-1, -1, 0, 0)]
SYMBOLS = ["LLLL", "+L+L", "sum", "LLLL", "--LL"]
OWN = np.array([2.0, -1.0, 2.0, 2.0, 0.5])
MOMENTA = np.array([boosted(point, 0.7) for point in points(BOSONS, 5)], float)
QUARKS = (2, 4, 24, 24, 1, 3)
EARLIER = "<initrwgt>\n<weightgroup name='old'>\n<weight id='1'> mu </weight>\n</weightgroup>\n</initrwgt>\n"


def sample(tail="", **options):
    return lhe(
        *(event(BOSONS, *each, tail=tail) for each in zip(MOMENTA, SPINS, OWN, strict=True)), **options
    )


def direct(symbols=SYMBOLS, **changes):
    process = wsu2.Process(text_of(BOSONS), wsu2.Model.standard(**MODEL, **changes))
    return np.array([process.squared(k, each, frame="cm") for k, each in zip(MOMENTA, symbols, strict=True)])


def weights_in(text):
    found = {}
    for name, value in re.findall(r'<wgt id="([^"]*)">([^<]*)</wgt>', text):
        found.setdefault(html.unescape(name), []).append(float(value))
    return {name: np.array(values) for name, values in found.items()}


def reweighted(text, **options):
    Path("in.lhe").write_text(text)
    wsu2.reweight("in.lhe", "out.lhe", **options)
    return weights_in(Path("out.lhe").read_text())


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_kappas_with_own_and_summed_helicities(monkeypatch):
    monkeypatch.setattr(reweight_module, "_EVENTS_AT_ONCE", 2)
    found = reweighted(sample(), vary=["kappa_V=0.9", "kappa_V=1.1"])
    close(found["kappa_V=0.9"], OWN * direct(kappa_V=0.9) / direct())
    close(found["kappa_V=1.1"], OWN * direct(kappa_V=1.1) / direct())
    found = reweighted(sample(), vary={"kappa_V": 0.9}, helicities="sum")
    close(found["kappa_V=0.9"], OWN * direct(["sum"] * 5, kappa_V=0.9) / direct(["sum"] * 5))


def test_operators_and_terms_around_a_card_with_operators():
    card = CARD + "Block anoinputs\n 1 3e-12 # FS0\n 12 1e-12 # FT0\n"
    found = reweighted(sample(card=card), vary=["fT0=2 cW=1", "fS0=0"], expand="fT0,fM0")
    central = direct(fS0=3, fT0=1)
    close(found["fT0=2 cW=1"], OWN * direct(fS0=3, fT0=2, cW=1) / central)
    close(found["fS0=0"], OWN * direct(fT0=1) / central)
    factors = {"1": 1, "fT0": 2, "fM0": -3, "fT0*fT0": 4, "fT0*fM0": -6, "fM0*fM0": 9}
    total = sum(factor * found[term] for term, factor in factors.items())
    close(total, OWN * direct(fS0=3, fT0=2, fM0=-3) / central)


def test_subprocesses_with_fermions():
    point = np.array(boosted(points(QUARKS)[0], 1.0), float)
    cases = [
        (QUARKS, (-1, -1, 0, 0, -1, -1), "--LL--"),
        ((-1, 2, 24, 24, 1, -2), (1, -1, 1, 0, -1, 1), "+-+L-+"),
    ]
    text = lhe(
        *(event(codes, point, spins) for codes, spins, _ in cases), header="generate p p > w+ w+ j j QCD=0\n"
    )
    found = reweighted(text, vary="kappa_V=0.5")["kappa_V=0.5"]
    for weight, (codes, _, symbols) in zip(found, cases, strict=True):
        # Both take the scheme of widths that the kappa needs.
        models = (wsu2.Model.standard(**MODEL, kappa_V=kappa, widths="overall") for kappa in (0.5, 1))
        varied, central = (
            wsu2.Process(text_of(codes), m).squared(point, symbols, frame="cm") for m in models
        )
        close(weight, 2 * varied / central)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_every_line_is_kept(end):
    text = sample("# caf\u00e9\n<rwgt>\n<wgt id='1'> 3.0 </wgt>\n  </rwgt>\n", header=EARLIER) + "the end"
    given = text.replace("\n", end).encode("latin-1")
    Path("in.lhe.gz").write_bytes(gzip.compress(given))
    wsu2.reweight("in.lhe.gz", "out.lhe.gz", vary="kappa_V=0.9")
    lines = gzip.decompress(Path("out.lhe.gz").read_bytes()).splitlines(keepends=True)
    at = lines.index(f'<weightgroup name="wsu2">{end}'.encode())
    del lines[at : at + 3]
    assert b"".join(line for line in lines if b"kappa_V" not in line) == given


@pytest.mark.parametrize("earlier", [False, True])
def test_pylhe_reads_the_weights(earlier):
    pylhe = pytest.importorskip("pylhe")
    text = sample("<rwgt><wgt id='1'> 3.0 </wgt></rwgt>\n", header=EARLIER) if earlier else sample()
    reweighted(text, vary="kappa_V=0.9", prefix='<a&"%s>')
    events = list(pylhe.LHEFile.fromfile("out.lhe", with_attributes=True).events)
    close([each.weights['<a&"%s>kappa_V=0.9'] for each in events], OWN * direct(kappa_V=0.9) / direct())
    assert all(("1" in each.weights) == earlier for each in events)


def test_the_command_and_its_summary():
    result = run("reweight", "-", "--vary", "kappa_V=0.9", stdin=sample())
    expected = OWN * direct(kappa_V=0.9) / direct()
    close(weights_in(result.stdout)["kappa_V=0.9"], expected)
    ratio, _, sigma, effective = map(float, re.search("(?m)^kappa_V=0.9 (.*)", result.stderr)[1].split())
    assert (ratio, sigma) == pytest.approx(np.array([1, 2]) * expected.sum() / OWN.sum(), rel=1e-4)
    assert effective == pytest.approx(expected.sum() ** 2 / (expected**2).sum(), abs=0.06)


def test_a_model_that_the_events_cannot_represent():
    events = [event(BOSONS, k) for k in (*points(BOSONS, 30, sqrts=200), *points(BOSONS, 1, sqrts=2e4))]
    with pytest.warns(wsu2.AccuracyWarning, match="effective ones for kappa_V=0"):
        reweighted(lhe(*events), vary="kappa_V=0")


def test_a_model_that_lives_in_helicities_which_the_events_lack():
    """cW makes W pairs of equal helicities, which the Standard Model all but forbids at high energy."""
    events = wsu2.Process("e+ e- > w+ w-").events(3000, 1000, seed=1, polarization=(0.3, -0.8))
    wsu2.write_events("in.lhe", events)
    with pytest.warns(wsu2.AccuracyWarning) as caught:  # some samples also have too few effective events
        wsu2.reweight("in.lhe", "out.lhe", vary="cW=1")
    messages = " ".join(str(each.message) for each in caught)
    assert re.search(r"9\d% of cW=1 lies in helicities that these events lack", messages)
    wsu2.reweight("in.lhe", "out.lhe", vary="g=0.7")  # which gets no warning


def quarks(header="", spins=None, **options):
    return lhe(event(QUARKS, points(QUARKS)[0], spins, **options), header=header)


REFUSED = {
    "already has a weight with the id 'kappa_V=2'": lambda: sample("<wgt id='kappa_V=2'>1</wgt>\n"),
    "--prefix": lambda: sample(header=EARLIER.replace("'1'", "'kappa_V=2'")),
    "made with QCD": lambda: quarks(tail="<mgrwt>\n<rscale>  2 0.1E+03</rscale>\n</mgrwt>\n"),
    "fit no process": lambda: sample(header="generate w+ w- > z h, z > e+ e-\n"),
    "only some orders": lambda: sample(header="generate w+ w- > z z NP^2==1\n"),
    "is 0 in the central model": lambda: quarks(spins=(1, -1, 0, 0, 1, -1)),
    "cut off": lambda: sample()[:-100],
    "no Les Houches file": lambda: "1 2 3 4",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_leaves_no_output(words):
    Path("in.lhe").write_text(REFUSED[words]())
    assert words in refusal("reweight", "in.lhe", "--vary", "kappa_V=2", "--output", "out.lhe.gz")
    assert os.listdir() == ["in.lhe"]


def test_the_input_stays_and_an_interrupt_leaves_nothing(monkeypatch):
    Path("in.lhe").write_text(sample())
    assert "is the input file" in refusal("reweight", "in.lhe", "--vary", "kappa_V=2", "-o", "./in.lhe")
    assert "is a mass" in refusal("reweight", "in.lhe", "--vary", "mH=130", "-o", "out.lhe")
    assert "no weights are asked for" in refusal("reweight", "in.lhe", "-o", "out.lhe")

    def interrupt(events, share):
        raise KeyboardInterrupt

    monkeypatch.setattr(reweight_module, "_EVENTS_AT_ONCE", 2)
    with pytest.raises(KeyboardInterrupt):
        wsu2.reweight("in.lhe", "out.lhe", vary="kappa_V=2", progress=interrupt)
    assert os.listdir() == ["in.lhe"]
    assert Path("in.lhe").read_text() == sample()


def test_json_and_csv_hold_the_summary():
    Path("in.lhe").write_text(sample())
    command = ("reweight", "in.lhe", "--vary", "kappa_V=0.9")
    expected = OWN * direct(kappa_V=0.9) / direct()
    (found,) = json.loads(run(*command, "-o", "out.lhe", "--format", "json").stdout)["weights"]
    assert list(found) == ["id", "ratio", "ratio_error", "effective_events", "cross_section_pb"]
    close([found["ratio"], found["cross_section_pb"]], np.array([1, 2]) * expected.sum() / OWN.sum())
    close(found["effective_events"], expected.sum() ** 2 / (expected**2).sum())
    (row,) = csv.DictReader(run(*command, "-o", "out.lhe", "--format", "csv").stdout.splitlines())
    assert row == {key: str(value) for key, value in found.items()}
    assert "--output" in refusal(*command, "--format", "json")


@pytest.mark.parametrize("weights", [(1, -1), (0, 0), (0.1, 0.2, -0.3)])
def test_weights_that_add_up_to_zero_have_no_ratio(weights):
    text = lhe(*(event(BOSONS, k, weight=weight) for k, weight in zip(MOMENTA, weights, strict=False)))
    command = ("reweight", "-", "--vary", "kappa_V=0.9", "-o", "out.lhe")
    said = run(*command, stdin=text).stderr
    assert "add up to 0" in said
    assert "nan" not in said
    (found,) = document(*command, stdin=text)["weights"]
    assert found["ratio"] is found["ratio_error"] is found["cross_section_pb"] is None
