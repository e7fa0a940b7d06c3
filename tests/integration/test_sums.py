"""Several processes in one run. The expected values are those of the single runs."""

import csv
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from support import assert_chances, document, refusal, run

import wsu2

ZH, WW, WWZ = "e+ e- > z h", "e+ e- > w+ w-", "e+ e- > w+ w- z"
CUT = "pt(w+) > 200"
OPTIONS = {"seed": 1, "jobs": 1, "vary": "kappa_V=2"}


def assert_agree(value, error, parts):
    expected, variance = np.sum(parts, axis=0)
    assert abs(value - expected) < 4 * math.sqrt(error**2 + variance)


def pair(result):
    return result.cross_section_pb, result.error_pb**2


@pytest.fixture(scope="module")
def singles():
    histograms = [("pt(z)", 0, 200, 2)]
    return [
        wsu2.Process(ZH).cross_section(500, histograms=histograms, **OPTIONS),
        wsu2.Process(WWZ).cross_section(500, cuts="pt(w+) > 50", histograms=histograms, **OPTIONS),
    ]


def test_totals_histograms_and_variations_add_up(singles):
    total = wsu2.Process([ZH, WWZ]).cross_section(
        500, cuts="pt(w+) > 50", histograms=[("pt(z)", 0, 200, 2), ("pt(h)", 0, 500, 1)], **OPTIONS
    )
    assert_agree(total.cross_section_pb, total.error_pb, list(map(pair, singles)))
    assert total.error_pb < 0.01 * total.cross_section_pb
    (varied,) = total.variations
    assert_agree(varied.cross_section_pb, varied.error_pb, [pair(each.variations[0]) for each in singles])
    bins = [each.histograms["pt(z)"][1] for each in singles]
    found = total.histograms["pt(z)"][1]
    assert_agree(found.value, found.variance**0.5, [(each.value, each.variance) for each in bins])
    first, _ = total.processes.values()
    assert total.histograms["pt(h)"].sum().value == pytest.approx(first.cross_section_pb)
    assert any("Z H lacks the legs of 'pt(w+) > 50'" in note for note in total.notes)
    assert pickle.loads(pickle.dumps(total)).processes.keys() == total.processes.keys()


def test_a_cut_holds_with_the_part_whose_legs_a_process_has():
    total = wsu2.Process([ZH, WWZ]).cross_section(500, cuts="pt(z) > 150 and pt(w+) > 50", **OPTIONS)
    alone = wsu2.Process(ZH).cross_section(500, cuts="pt(z) > 150", **OPTIONS)
    first, _ = total.processes.values()
    assert_agree(first.cross_section_pb, first.error_pb, [pair(alone)])


def test_the_command_reports_each_share():
    arguments = ("xsec", ZH, WW, "--sqrts=500", "--cut", CUT, "--seed=1")
    found = document(*arguments)
    assert found["process"] == "e+ e- -> Z H + e+ e- -> W+ W-"
    assert list(found)[-1] == "processes"
    for each in found["processes"]:
        assert float(each["share"] * found["cross_section_pb"]) == pytest.approx(
            float(each["cross_section_pb"])
        )
    rows = list(csv.DictReader(run(*arguments, "--format=csv").stdout.splitlines()))
    assert [row["process"] for row in rows] == [found["process"], "e+ e- -> Z H", "e+ e- -> W+ W-"]
    assert f"{float(found['processes'][0]['share']):.2%}" in run(*arguments).stdout


@pytest.mark.slow
def test_events_are_mixed_by_their_cross_sections(singles):
    events = wsu2.Process([f"{ZH} @7", WWZ]).events(500, 3000, cuts="pt(w+) > 50", **OPTIONS)
    is_zh = events.process_numbers == 7
    assert set(events.process_numbers) == {7, 2}
    share = singles[0].cross_section_pb / sum(each.cross_section_pb for each in singles)
    assert_chances(is_zh[:1500], share)
    assert_chances(is_zh[1500:], share)
    assert (events.pdg[is_zh] == [-11, 11, 23, 25, 0]).all()
    assert (events.pdg[~is_zh] == [-11, 11, 24, -24, 23]).all()
    assert events.momenta[:, 2:].sum(axis=1) == pytest.approx(np.tile([500, 0, 0, 0], (3000, 1)), abs=1e-8)
    assert events.weights["kappa_V=2"][is_zh] == pytest.approx(4 * events.cross_section_pb)


@pytest.mark.usefixtures("in_tmp")
def test_an_event_file_has_a_line_for_each_number():
    pylhe = pytest.importorskip("pylhe")
    texts = (f"{ZH} @1", f"{WWZ} @2", "e+ e- > z z h @1")
    made = run("events", *texts, "--sqrts=500", "--count=200", "--seed=1", "--vary=kappa_V=2", "-o", "a.lhe")
    assert made.exit_code == 0
    file = pylhe.LHEFile.fromfile("a.lhe", with_attributes=True)
    events = list(file.events)
    assert [each.procId for each in file.init.procInfo] == [1, 2]
    total = sum(each.xSection for each in file.init.procInfo)
    assert [each.eventinfo.weight for each in events] == pytest.approx([total] * 200)
    numbers = Counter((each.eventinfo.pid, 25 in [leg.id for leg in each.particles]) for each in events)
    assert numbers.keys() == {(1, True), (2, False)}
    again = document("reweight", "a.lhe", "--vary=again:kappa_V=2", "--helicities=sum", "-o", "b.lhe")
    assert again["events"] == 200
    for each in pylhe.LHEFile.fromfile("b.lhe", with_attributes=True).events:
        assert each.weights["again"] == pytest.approx(each.weights["kappa_V=2"])


@pytest.mark.slow
@pytest.mark.usefixtures("in_tmp")
@pytest.mark.parametrize(
    "texts",
    [
        ("e+ e- > w+{0} w-, w+ > l+ vl", "e+ e- > w+{T} w-, w+ > l+ vl", ZH),
        ("e+ e- > w+{0} w-", "e+ e- > w+{T} w-"),
        ("u u~ > t t~ h QCD=0", "u u~ > t t~ h"),
    ],
)
def test_reweighting_takes_each_event_for_one_of_its_own_process(texts):
    pylhe = pytest.importorskip("pylhe")
    change = "cW=1 kappa_V=2"
    options = ("--sqrts=700", "--count=300", "--seed=1", "--rel-error=0.05")
    assert run("events", *texts, *options, f"--vary=made:{change}", "-o", "a.lhe").exit_code == 0
    document("reweight", "a.lhe", f"--vary=again:{change}", "--helicities=sum", "-o", "b.lhe")
    events = list(pylhe.LHEFile.fromfile("b.lhe", with_attributes=True).events)
    assert len({each.eventinfo.pid for each in events}) > 1
    for each in events:
        assert each.weights["again"] == pytest.approx(each.weights["made"])


def test_a_single_process_keeps_its_number():
    lines = run("events", f"{ZH} @ 5", "--sqrts=500", "--count=1").stdout.splitlines()
    assert lines[lines.index("<init>") + 2].split()[-1] == lines[lines.index("<event>") + 1].split()[1] == "5"


def test_a_chain_beside_an_ordinary_process_takes_its_window():
    total = wsu2.Process([WW, f"{ZH}, z > mu+ mu-"]).cross_section(500, mass_window=0, seed=1)
    assert total.mass_window == 0
    assert len(total.processes) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((ZH, f"{ZH} @2"), "is given twice"),
        ((ZH, "mu+ mu- > z h"), "must share their beams"),
        ((ZH, WW, "--cut=pt(t) > 1"), "'t' is no outgoing leg"),
        ((ZH, "e+ e- > z a"), "e+ e- -> Z A: "),
        ((ZH, "e+ e- > z x"), "e+ e- > z x: "),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("xsec", *arguments, "--sqrts=500")


@pytest.mark.parametrize(
    ("first", "second", "overlaps"),
    [
        ("z z, z > l+ l-", "z z, z > e+ e-", True),
        ("z z, z > e+ e-", "z z", True),
        ("z{0} z{T}", "z{T} z{0}", True),
        ("z{0} z{0}", "z{T} z{0}", False),
        ("z z, z > e+ e-, z > mu+ mu-", "z z, z > e+ e-", False),
        ("z z, z > mu+ mu-", "z z, z > e+ e-", False),
    ],
)
def test_processes_that_share_events_are_noted(first, second, overlaps):
    processes = wsu2.Process([f"e+ e- > {first}", f"e+ e- > {second}"])
    notes = processes.cross_section(500, rel_error=0.5, seed=1).notes
    assert any("counts twice" in note for note in notes) == overlaps
