"""Unweighted events, and their Les Houches files as pylhe reads them."""

import gzip
import tracemalloc
from xml.etree import ElementTree

import numpy as np
import pylhe
import pytest
from support import error, mp, refusal, run

import wsu2
from wsu2.integration.unweighting import rounds as unweighting

ZA, CUTS = wsu2.Process("W+ W- -> Z A", "sm"), ["pt(A) > 50", "abs(eta(A)) < 2.5"]
# Counts in samples of 10,000 events at 1 TeV that MadEvent 3.5.7 made; helicities are -, 0 and +.
MADEVENT_ZA = {
    "pt(Z)": ([50, 100, 200, 300, 500], [2157, 5217, 1505, 1121]),
    "eta(A)": ([-2.5, -1.5, -0.5, 0.5, 1.5, 2.5], [3822, 1018, 327, 1028, 3805]),
}
MADEVENT_HELICITIES = {
    "W+ W- -> Z Z": ([], 313.4175, 1.239, [[4276, 1332, 4392], [4352, 1343, 4305]]),
    "W+ W- -> Z A": (CUTS, 77.465, 0.201, [[4308, 1346, 4346], [4961, 0, 5039]]),
}


def chance(counts, others):
    """That of a larger chi-squared between two samples of one distribution."""
    a, b = (np.array(each, float)[np.add(counts, others) > 0] for each in (counts, others))
    chi2 = ((a * b.sum() - b * a.sum()) ** 2 / (a + b)).sum() / (a.sum() * b.sum())
    return mp.gammainc((len(a) - 1) / 2, chi2 / 2, regularized=True)


def pt(momenta):
    return np.hypot(momenta[..., 1], momenta[..., 2])


@pytest.mark.parametrize("text", MADEVENT_HELICITIES)
def test_madevents_helicities_and_cross_sections(text):
    cuts, expected, spread, counts = MADEVENT_HELICITIES[text]
    events = wsu2.Process(text, "sm").events(1000, 50_000, cuts=cuts, seed=1)
    assert abs(events.cross_section_pb - expected) < 3 * np.hypot(spread, events.error_pb)
    for column, theirs in zip(events.helicities.T[2:], counts, strict=True):
        assert chance(np.bincount(column + 1, minlength=3), theirs) > 1e-3


def test_madevents_distributions():
    momenta = ZA.events(1000, 50_000, cuts=CUTS, seed=1).momenta
    for values, (edges, theirs) in zip(
        (pt(momenta[:, 2]), np.arcsinh(momenta[:, 3, 3] / pt(momenta[:, 3]))),
        MADEVENT_ZA.values(),
        strict=True,
    ):
        counts = np.histogram(values, edges)[0]
        assert counts.sum() == 50_000 and chance(counts, theirs) > 1e-3


@pytest.mark.parametrize("convention", ["helas", "paper"])
def test_a_helicity_is_physical_and_belongs_to_its_own_momenta(convention):
    """The chance of each event's configuration has a known mean, which any other labelling misses."""
    process = wsu2.Process("W+ A -> W+ Z H", "sm")
    events = wsu2.Process(str(process), "sm", convention=convention).events(600, 2000, seed=1)
    squares = process.squared(events.momenta, "all", precision="auto")
    shares = squares / squares.sum(axis=1, keepdims=True)
    names = ["".join("-L+"[each + 1] for each in row[:4]) + "0" for row in events.helicities.tolist()]
    excess = shares[range(2000), list(map(process.configurations.index, names))] - (shares**2).sum(axis=1)
    assert abs(excess.mean()) < 3.5 * excess.std() / 2000**0.5


def test_weights_above_the_assumed_maximum_bias_nothing_and_are_told(monkeypatch):
    process, edges = wsu2.Process("A A -> W+ W- Z", "sm"), [0, 50, 100, 200, 300, 500]
    exact = process.cross_section(1000, histograms=[("pt(Z)", edges)], rel_error=3e-3, seed=1)
    monkeypatch.setattr(unweighting, "_most_weight", lambda tails, shares, mean_weight: 0.7 * mean_weight)
    with pytest.warns(wsu2.AccuracyWarning, match="repeat a point"):
        events = process.events(1000, 60_000, seed=2)
    assert events.repeated == (events.momenta[1:] == events.momenta[:-1]).all(axis=(1, 2)).sum() > 10_000
    shares = np.histogram(pt(events.momenta[:, 4]), edges)[0] / 60_000
    np.testing.assert_allclose(
        shares, exact.histograms["pt(Z)"].values() / exact.cross_section_pb, atol=0.012
    )


def test_a_seed_fixes_the_events_for_any_threads_and_count():
    few, many = ZA.events(1000, 300, seed=5, jobs=1), ZA.events(1000, 45_000, seed=5, jobs=3)
    assert (few.momenta == many.momenta[:300]).all() and (few.helicities == many.helicities[:300]).all()
    assert len(np.unique(many.momenta[:, 2, 1])) == 45_000 - many.repeated


@pytest.mark.parametrize("name", ["events.lhe", "events.lhe.gz"])
def test_pylhe_reads_the_file(name, in_tmp):
    cuts = [f"--cut={cut}" for cut in CUTS]
    result = run(
        "events",
        ZA,
        "--model",
        "sm",
        "--kappa-3",
        2,
        "--sqrts",
        1000,
        *cuts,
        "--count",
        50,
        "--seed",
        3,
        "-o",
        name,
    )
    assert (result.exit_code, result.stdout) == (0, "")
    expected = wsu2.Process(str(ZA), wsu2.Model.standard(kappa_3=2)).events(1000, 50, cuts=CUTS, seed=3)
    file = pylhe.LHEFile.fromfile(name)
    beams, (process,), events = file.init.initInfo, file.init.procInfo, list(file.events)
    assert (beams.beamA, beams.beamB, abs(beams.weightingStrategy)) == (24, -24, 4)
    assert error(beams.energyA + beams.energyB, 1000) < 1e-14
    assert [
        [[p.e, p.px, p.py, p.pz] for p in event.particles] for event in events
    ] == expected.momenta.tolist()
    assert [[p.spin for p in event.particles] for event in events] == expected.helicities.tolist()
    assert [(p.id, p.status, p.mother1, p.mother2, p.m) for p in events[0].particles] == [
        (24, -1, 0, 0, ZA.model.mW),
        (-24, -1, 0, 0, ZA.model.mW),
        (23, 1, 1, 2, 91.188),
        (22, 1, 1, 2, 0),
    ]
    weight = np.mean([event.eventinfo.weight for event in events])
    assert max(error(each, expected.cross_section_pb) for each in (weight, process.xSection)) < 1e-9
    text = (gzip.open if name.endswith("gz") else open)(name, "rt").read()
    header = ElementTree.fromstring(text).findtext("header/wsu2")
    assert all(words in header for words in (str(ZA), *CUTS, "seed: 3", "average"))
    assert {"<init>", "</init>"} <= set(text.splitlines())
    (in_tmp / "plain.dat").write_text(
        ElementTree.fromstring(text).findtext("header/slha").split("Block wsu2")[0]
    )
    assert error(wsu2.Model.from_card("plain.dat").g, ZA.model.g) < 1e-12  # as MadGraph would read the card
    assert wsu2.read(name).process.model == expected.process.model


def test_no_beams():
    text = run("events", ZA, "--model", "sm", "--sqrts", 500, "--count", 1, "--no-beams").stdout
    assert text.split("<init>\n")[1].split()[:2] == ["0", "0"]


def test_another_ending_is_refused_and_another_model_is_told(in_tmp):
    options = ("events", "Z Z -> Z Z", "--model", "sm", "--sqrts", 500, "--count", 1)
    assert "name it .lhe" in refusal(*options, "-o", "a.csv")
    assert (
        "replaces the file's <slha> card"
        in run("amp", "-", "--model", "sm", stdin=run(*options).stdout).stderr
    )


def test_memory_does_not_grow_with_the_count(monkeypatch):
    monkeypatch.setattr(unweighting, "_EVENTS_AT_ONCE", 2000)
    process, peaks = wsu2.Process("W+ W- -> H H"), []
    for count in (10, 20_000, 200_000):
        tracemalloc.start()
        assert sum(map(len, process.event_stream(500, count, "LL00", seed=1, jobs=1))) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("W1 W1 -> W2 W2",), "events need particles with charges"),
        (("Z Z -> Z H",), "has no events, since it vanishes"),
        (("Z Z -> Z Z", "--count", 10**9 + 1), "from 1 to 1,000,000,000"),
        (("W+ W- -> W+ W-", "--model", "sm"), "diverges"),
    ],
)
def test_refusals_leave_no_file(arguments, words, in_tmp):
    assert words in refusal("events", *arguments, "--sqrts", 500, "-o", "a.lhe")
    assert not list(in_tmp.iterdir())


def test_the_init_block_has_each_beams_energy_and_the_error(in_tmp):
    process = wsu2.Process("A W+ -> W+ Z", "sm")
    events = process.events(500, 2, seed=1)
    wsu2.write_events("a.lhe", events)
    init = pylhe.LHEFile.fromfile("a.lhe").init
    photon = (500**2 - float(process.model.mW) ** 2) / (2 * 500)
    assert (init.initInfo.beamA, init.initInfo.beamB) == (22, 24)
    assert error(init.initInfo.energyA, photon) < 1e-13
    assert error(init.initInfo.energyB, 500 - photon) < 1e-13
    assert error(init.procInfo[0].error, process.cross_section(500, seed=1).error_pb) < 1e-9
    assert "DECAY" not in (in_tmp / "a.lhe").read_text()  # a zero width makes a particle stable in Pythia


@pytest.mark.parametrize(
    ("process", "changes", "words"),
    [
        (wsu2.Process("W+ W- -> Z Z", "sm"), {}, "processes"),
        (wsu2.Process(str(ZA), wsu2.Model.standard(kappa_3=2)), {}, "models"),
        (ZA, {"sqrts": 600}, "energies"),
        (ZA, {"helicities": "LLUU"}, "helicities"),
        (ZA, {"cuts": CUTS}, "cuts"),
    ],
)
def test_different_runs_are_not_joined(process, changes, words, in_tmp):
    run = {"sqrts": 500, "count": 2, "seed": 1}
    with pytest.raises(wsu2.InputError, match=f"different {words}"):
        wsu2.write_events("a.lhe", [ZA.events(**run), process.events(**run | changes)])
    assert not list(in_tmp.iterdir())


def test_runs_that_differ_in_their_seeds_are_joined(in_tmp):
    runs = [wsu2.Process(str(ZA), "sm").events(500, 2, seed=seed) for seed in (1, 2)]
    wsu2.write_events("a.lhe", runs)
    assert len(wsu2.read("a.lhe")) == 4
    assert "the seeds 1, 2" in (in_tmp / "a.lhe").read_text()
