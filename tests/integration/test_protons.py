"""Proton beams, on a small set of densities that is known in closed form."""

import pickle

import numpy as np
import pylhe
import pytest
import toy_densities
from support import document, refusal, run

import wsu2
from wsu2.beams.parton_densities import parton_densities

DRELL_YAN = wsu2.Process("p p > e+ e-")
WINDOW = "60 < m(e+,e-) < 120"
JETS = ["pt(j) > 30", "m(j,j) > 200"]


@pytest.fixture
def toy(tmp_path):
    return toy_densities.write_set(tmp_path)


def quark_annihilation(code, mass):
    """q q~ -> e+ e- in pb, in the complex-mass scheme."""
    model = DRELL_YAN.model
    mW2 = model.mW**2 - 1j * model.mW * model.width_W
    mZ2 = model.mZ**2 - 1j * model.mZ * model.width_Z
    sw2 = 1 - mW2 / mZ2
    e2 = model.g**2 * (1 - model.mW**2 / model.mZ**2)
    charge, isospin = (2 / 3, 0.5) if code % 2 == 0 else (-1 / 3, -0.5)
    z_over_photon = mass**2 / (mass**2 - mZ2) / (sw2 * (1 - sw2))
    squares = sum(
        abs(-charge + quark * electron * z_over_photon) ** 2
        for quark in (isospin - charge * sw2, -charge * sw2)
        for electron in (-0.5 + sw2, sw2)
    )
    return 0.3893793721e9 * e2**2 / (12 * np.pi * mass**2) * squares / 4 / 3


def direct_integral(code, sqrts, most_rapidity=np.inf):
    """Over the pair's mass and rapidity, at the scale of its mass, for both orders of the beams."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    mass = (90 + 30 * nodes)[:, np.newaxis]
    edge = np.minimum(np.log(sqrts / mass), most_rapidity)
    x1 = mass / sqrts * np.exp(edge * nodes)
    x2 = mass / sqrts * np.exp(-edge * nodes)
    luminosity = 2 * toy_densities.xf(code, x1, mass) * toy_densities.xf(-code, x2, mass)
    return 30 * weights @ (2 / mass * edge * luminosity * quark_annihilation(code, mass)) @ weights


def test_drell_yan_against_a_direct_integral(toy):
    found = DRELL_YAN.cross_section(
        2000,
        cuts=WINDOW,
        histograms=[("y(e+,e-)", [-1, 0, 1])],
        pdf=toy,
        scale="shat",
        rel_error=3e-3,
        seed=1,
    )
    expected = {
        f"{name} {name}~ -> e+ e-": direct_integral(code, 2000) for code, name in enumerate("dusc", 1)
    }
    assert found.subprocesses.keys() == expected.keys()
    for text, each in found.subprocesses.items():
        assert abs(each.cross_section_pb - expected[text]) < 4 * each.error_pb
    assert abs(found.cross_section_pb - sum(expected.values())) < 4 * found.error_pb
    central = sum(direct_integral(code, 2000, most_rapidity=1) for code in range(1, 5))
    histogram = found.histograms["y(e+,e-)"]
    assert (abs(histogram.values() - central / 2) < 4 * histogram.variances() ** 0.5).all()


def test_a_member_a_name_and_an_object_give_the_same_densities(toy, monkeypatch):
    class Formula:
        def xfxQ2(self, code, x, scale2):
            return toy_densities.xf(code, x, scale2**0.5)

    monkeypatch.setenv("LHAPDF_DATA_PATH", f"/nowhere:{toy.parent}")
    x = np.array([1e-4, 0.01, 10**-0.2])
    scales = np.array([3.0, 80.0, 900.0])
    expected = toy_densities.xf(-1, x, scales) / x
    for given, factor in ((toy, 1), ("toy", 1), ("toy/1", 2), (f"{toy}/1", 2), (Formula(), 1)):
        np.testing.assert_allclose(parton_densities(given).at([-1], x, scales)[-1], factor * expected, 1e-9)
    assert parton_densities("toy/1").lhapdf_id == 901


def test_densities_travel_without_their_files(toy):
    packed = pickle.dumps(parton_densities(toy))
    for file in toy.iterdir():
        file.unlink()
    found = pickle.loads(packed).at([2], np.array([0.1]), np.array([50.0]))[2]
    np.testing.assert_allclose(found, toy_densities.xf(2, 0.1, 50) / 0.1, 1e-9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--pdf", "absent"), "were not found"),
        (("--pdf", "toy/2"), "lack toy_0002.dat"),
        (("--pdf", "toy/1"), "are damaged"),
        (("--pdf", "toy", "--scale", 1), "the scale 1 GeV is outside the grid"),
        (("--pdf", "toy", "--sqrts", 1e5), "of the cross section lies outside the grid"),
        ((), "need parton densities"),
    ],
)
def test_faults_say_where_sets_come_from(options, words, toy, in_tmp):
    second = toy / "toy_0001.dat"
    second.write_text(second.read_text()[:-700])
    energy = () if "--sqrts" in options else ("--sqrts", 2000)
    message = refusal("xsec", DRELL_YAN, "--cut", WINDOW, "--seed", 1, *energy, *options)
    assert words in message and "lhapdf.hepforge.org" in message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("e+ e- > z h", "--pdf", "toy"), "pdf is for proton beams"),
        (("l- p > l- j", "--pdf", "toy"), "so it is no beam"),
        (("l+ l- > z h",), "is no beam"),
        (("p p > z h", "--pdf", "toy", "--scale", "mt"), "mt takes one or more legs"),
        (("p p > z h", "--pdf", "toy", "--polarization", 1, 0), "only lepton and photon beams"),
        (("p p > h j", "--pdf", "toy"), "loops, such as"),
        (("p p > w+ w+ j j", "--pdf", "toy", "--cut", "pt(u) > 9"), "has the legs of"),
    ],
)
def test_refusals(arguments, words, toy, in_tmp):
    assert words in refusal("xsec", *arguments, "--sqrts", 2000)


def test_the_report_lists_subprocesses_and_tells_of_qcd(toy):
    options = ["--sqrts", 1000, "--pdf", toy, "--rel-error", 0.1, "--seed", 1]
    found = document("xsec", "p p > w+ h", *options)
    assert [each["process"] for each in found["subprocesses"]] == ["u d~ -> W+ H", "c s~ -> W+ H"]
    total = sum(each["cross_section_pb"] for each in found["subprocesses"])
    assert abs(total / found["cross_section_pb"] - 1) < 1e-12
    assert (found["pdf"], found["scale"]) == ("toy", "ht/2")
    options += ["--cut", "pt(j) > 100"]
    assert "diagrams with gluons" in run("xsec", "p p > j j", *options).stderr
    quiet = run("xsec", "p p > j j QCD=0", *options)
    assert "gluons" not in quiet.stderr and "u u -> u u" in quiet.stdout


def test_pylhe_reads_events_whose_colours_and_flavours_flow(toy, in_tmp):
    events = wsu2.Process("p p > h j j").events(1000, 400, cuts=JETS, pdf=toy, rel_error=0.05, seed=1)
    wsu2.write_events("a.lhe", events)
    file = pylhe.LHEFile.fromfile("a.lhe")
    beams = file.init.initInfo
    assert (beams.beamA, beams.beamB, beams.energyA, beams.PDFsetA) == (2212, 2212, 500, 900)
    for event, pdg in zip(file.events, events.pdg.tolist(), strict=True):
        legs = [each for each in event.particles if each.status != 2]
        assert [each.id for each in legs] == pdg
        assert legs[0].pz > 0 > legs[1].pz
        assert all(
            abs(sum(each.status * getattr(each, part) for each in legs)) < 1e-8 for part in ("e", "pz")
        )
        half_ht = sum(np.sqrt(each.m**2 + each.px**2 + each.py**2) for each in legs[2:]) / 2
        assert abs(event.eventinfo.scale / half_ht - 1) < 1e-8
        for tag in (501, 502):
            a, b = (each for each in legs if tag in (each.color1, each.color2))
            assert all((each.color1 == tag) == (each.id > 0) for each in (a, b))
            assert a.status * np.sign(a.id) == -b.status * np.sign(b.id)
            assert (abs(a.id) + 1) // 2 == (abs(b.id) + 1) // 2  # a line keeps its generation
            assert a.spin * np.sign(a.id) == b.spin * np.sign(b.id)  # and its chirality
    is_first = events.pdg[:, 0] > events.pdg[:, 1]
    is_second = events.pdg[:, 0] < events.pdg[:, 1]
    assert abs(int(is_first.sum()) - int(is_second.sum())) < 4 * 400**0.5
