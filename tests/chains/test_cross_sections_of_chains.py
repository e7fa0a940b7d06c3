"""Cross sections of decay chains, against laws, textbook widths and MadEvent."""

import math

import numpy as np
import pytest
from support import document, refusal, run

import wsu2

WW = "e+ e- > w+ w-, w+ > e+ ve, w- > mu- vm~"
SM = wsu2.Model.standard()
MW, MZ, G = float(SM.mW), float(SM.mZ), float(SM.g)
W_TO_ONE_LEPTON = G**2 * MW / (48 * math.pi) / float(SM.width_W)


def z_branching(isospin, charge, colors=1):
    sw2 = 1 - (MW / MZ) ** 2
    couplings = (isospin - charge * sw2) ** 2 + (charge * sw2) ** 2
    return colors * G**2 / (1 - sw2) * MZ / (24 * math.pi) * couplings / float(SM.width_Z)


Z_TO_ONE_LEPTON = z_branching(-0.5, -1)
Z_TO_JETS = 2 * z_branching(0.5, 2 / 3, 3) + 2 * z_branching(-0.5, -1 / 3, 3)


def xsec(text, sqrts, model=SM, **keywords):
    return wsu2.Process(text, model).cross_section(sqrts, **{"seed": 1, "jobs": 1} | keywords)


def assert_equal(found, expected, error=0.0):
    assert abs(found.cross_section_pb - expected) < 4 * math.hypot(found.error_pb, error)


def assert_same(found, other, factor=1.0):
    assert_equal(found, factor * other.cross_section_pb, factor * other.error_pb)


@pytest.mark.parametrize(
    ("production", "decays", "ratio"),
    [
        ("w+ w-", "w+ > l+ vl, w- > j j", 2 * 6 * W_TO_ONE_LEPTON**2),
        ("w+{0} w-", "w+ > e+ ve, w+ > j j", 7 * W_TO_ONE_LEPTON),
        ("z z", "z > mu+ mu-", Z_TO_ONE_LEPTON**2),
        ("z z", "z > e+ e-, z > mu+ mu-", 2 * Z_TO_ONE_LEPTON**2),
        ("z z", "z > l+ l-, z > e+ e-", 3 * Z_TO_ONE_LEPTON**2),
        ("z z", "z > l+ l-, z > j j", 4 * Z_TO_ONE_LEPTON * Z_TO_JETS),
        pytest.param(
            "z z z", "z > e+ e-, z > j j", (Z_TO_ONE_LEPTON + Z_TO_JETS) ** 3, marks=pytest.mark.slow
        ),
    ],
)
def test_with_no_window_it_is_the_production_times_the_branching_ratios(production, decays, ratio):
    whole = xsec(f"e+ e- > {production}", 400)
    assert_same(xsec(f"e+ e- > {production}, {decays}", 400, mass_window=0), whole, ratio)


@pytest.mark.slow
@pytest.mark.parametrize("decay", ["h > e+ ve mu- vm~", "h > b b~"])
def test_a_higgs_decay_has_its_partial_width(decay):
    ratio = wsu2.Process(decay).width(seed=1, jobs=1, rel_error=0.003).width_gev / float(SM.width_H)
    within_window = 2 / math.pi * math.atan(30)
    assert_same(xsec(f"e+ e- > z h, {decay}", 250), xsec("e+ e- > z h", 250), ratio * within_window)


@pytest.mark.slow
def test_a_nested_chain():
    top = wsu2.Process("t > b w+").width(seed=1, jobs=1).width_gev / float(SM.width_t)
    found = xsec("e+ e- > t t~, (t > b w+, w+ > l+ vl), t~ > b~ w-", 500, mass_window=0)
    assert_same(found, xsec("e+ e- > t t~", 500), top**2 * 2 * W_TO_ONE_LEPTON)


@pytest.mark.parametrize(("sqrts", "expected", "error"), [(500, 0.0856, 0.0005), (170, 0.1669, 0.0009)])
def test_a_separate_integration_of_the_pole_approximation(sqrts, expected, error):
    found = document("xsec", WW, "--sqrts", sqrts, "--seed", 1, "--jobs", 1, "--rel-error", 0.005)
    assert abs(found["cross_section_pb"] - expected) < 3 * math.hypot(found["error_pb"], error)
    assert found["mass_window"] == 15


@pytest.mark.slow
def test_the_phase_space_against_flat_points():
    """Three legs are scaled, and a cut on a stable one holds for its real momentum."""
    text = "e+ e- > z z a, z > mu+ mu-"
    wide = wsu2.Model.standard(width_Z=25)
    cuts = ["pt(a) > 30", "m(z) > 40", "m(z) < 140"]
    found = xsec(text, 300, wide, cuts=cuts, mass_window=3)
    points = wsu2.Process("e+ e- > mu+ mu- mu+ mu- a").random_points(300, 60_000, seed=1)
    passing = np.hypot(*points[:, 6, 1:3].T) > 30
    for pair in (points[:, 2] + points[:, 3], points[:, 4] + points[:, 5]):
        passing &= abs(np.sqrt(pair**2 @ [1, -1, -1, -1]) - 90) < 50
    volume = (math.pi / 2) ** 4 * 300**6 / (24 * 6) / (2 * math.pi) ** 11
    weights = np.zeros(len(points))
    weights[passing] = wsu2.Process(text, wide).squared(points[passing], averaged=True, jobs=1)
    weights *= volume / (2 * 300**2) * 0.3893793721e9
    assert weights.std() / math.sqrt(len(weights)) < 0.02 * weights.mean()
    assert_equal(found, weights.mean(), weights.std() / math.sqrt(len(weights)))


def test_a_single_resonance():
    """Without the photon, the full amplitude is this one."""
    assert_same(xsec("ve ve~ > z, z > mu+ mu-", 88), xsec("ve ve~ > mu+ mu-", 88), (MZ / 88) ** 2)


@pytest.mark.parametrize(
    ("state", "shape"),
    [("0", lambda c: 3 * c - c**3), ("+", lambda c: (1 + c) ** 3), ("-", lambda c: (c - 1) ** 3)],
)
@pytest.mark.parametrize("frame", ["cm", "w+,w-"])
@pytest.mark.slow
def test_the_shapes_of_cos_theta_star(state, shape, frame):
    """`shape` is the integral of the distribution."""
    text = f"e+ e- > w+{{{state}}} w- z, w+ > e+ ve"
    found = xsec(text, 600, frame=frame, mass_window=0, histograms=[("cos_theta_star(e+)", -1, 1, 4)])
    histogram = found.histograms["cos_theta_star(e+)"]
    expected = np.diff(shape(np.linspace(-1, 1, 5)))
    expected *= found.cross_section_pb / expected.sum()
    assert (abs(histogram.values() - expected) < 4 * np.sqrt(histogram.variances())).all()


@pytest.mark.slow
def test_polarized_cross_sections_add_up_in_each_frame():
    def parts(decays, frame):
        return [xsec(f"e+ e- > w+{{{state}}} w- z{decays}", 600, frame=frame) for state in "0T"]

    whole = xsec("e+ e- > w+ w- z, w+ > e+ ve", 600)
    shares = {}
    for frame in ("cm", "w+,z", "w+"):
        longitudinal, transverse = parts(", w+ > e+ ve", frame)
        error = math.hypot(longitudinal.error_pb, transverse.error_pb)
        assert_equal(whole, longitudinal.cross_section_pb + transverse.cross_section_pb, error)
        stable = [each.cross_section_pb for each in parts("", frame)]
        shares[frame] = stable[0] / sum(stable)
        assert longitudinal.cross_section_pb / whole.cross_section_pb == pytest.approx(
            shares[frame], rel=0.05
        )
    assert shares["w+"] > 1.2 * shares["cm"]


@pytest.mark.slow
def test_cuts_tell_flavours_apart():
    cuts = ["pt(e+) > 60"]
    found = xsec("e+ e- > w+ w-, w+ > l+ vl", 300, cuts=cuts)
    parts = xsec("e+ e- > w+ w-, w+ > e+ ve", 300, cuts=cuts), xsec("e+ e- > w+ w-, w+ > mu+ vm", 300)
    assert_equal(found, sum(each.cross_section_pb for each in parts), parts[1].error_pb)
    assert list(found.subprocesses) == ["e+ e- -> W+ W-, W+ -> l+ vl"]


@pytest.mark.slow
def test_cuts_on_resonances():
    cuts = ["pt(z[2]) > 60", "m(z,z) > 250"]
    found = xsec("e+ e- > z z a, z > e+ e-", 400, cuts=[*cuts, "pt(a) > 20"], mass_window=0)
    assert_same(found, xsec("e+ e- > z z a", 400, cuts=[*cuts, "pt(a) > 20"]), Z_TO_ONE_LEPTON**2)


@pytest.mark.slow
def test_variations_and_expansion_with_an_operator_in_production_and_decay():
    text = "e+ e- > z h, h > e+ e- mu+ mu-"
    keywords = {"cuts": ["m(e+,e-) > 12", "m(mu+,mu-) > 12"]}
    found = xsec(text, 250, vary=["cHW=0.5", "kappa_V=0.9"], expand=["cHW"], **keywords)
    assert_same(found.variations[0], xsec(text, 250, wsu2.Model.standard(cHW=0.5), **keywords))
    terms = [found.expansion[term].cross_section_pb for term in ("1", "cHW", "cHW*cHW")]
    assert np.dot(terms, [1, 0.5, 0.25]) == pytest.approx(found.variations[0].cross_section_pb, rel=1e-9)
    assert found.variations[1].cross_section_pb == pytest.approx(0.9**4 * found.cross_section_pb, rel=1e-2)


@pytest.mark.slow
def test_the_note_on_unitarity_uses_the_resonances():
    found = xsec("a a > w+ w-, w+ > l+ vl", 3000, wsu2.Model.standard(fT0=5), rel_error=0.05)
    assert any("m(W+,W-) <" in note and "100%" in note for note in found.notes)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("e+ e- > z a, z > mu+ mu-", (), "diverges"),
        ("e+ e- > z h, z > mu+ mu- a", ("--cut", "pt(a) > 10"), "collinear"),
        (WW, ("--frame", "w+,z"), "does not make"),
        (WW, ("--frame", "e+"), "massless"),
        (WW, ("--frame", "3,9"), "the legs 1 to 6"),
        ("e+ e- > w+ w-, w+ > l+ vl", ("--frame", "e+,w-"), "some events"),
        ("e+ e- > z z, z > e+ e-", ("--frame", "z"), "has 2"),
        (WW, ("--mass-window", "-1"), "from 0 on"),
        ("e+ e- > w+ w-", ("--mass-window", "3"), "decay chain"),
        ("e+ e- > z, z > mu+ mu-", (), "outside the mass window"),
        ("e+ e- > z{0} z, z > mu+ mu-", (), "count twice"),
        ("e+ e- > z h, z > mu+ mu-", ("--cut", "cos_theta_star(h) > 0"), "comes from a resonance"),
    ],
)
def test_refusals(text, options, words):
    assert words in refusal("xsec", text, "--sqrts", 500, "--jobs", 1, *options)


@pytest.mark.parametrize("factor", [0.7, 10, 300])
def test_each_variation_has_the_window_of_its_own_width(factor):
    """The same share of each narrow peak lies within it, so the result goes like the branching ratio."""
    vary = [{"width_H": factor * float(SM.width_H)}]
    total = xsec("e+ e- > z h, h > b b~", 400, vary=vary, mass_window=2, rel_error=0.02)
    narrow = xsec("e+ e- > z h, h > b b~", 400, mass_window=0, rel_error=0.02)
    expected = narrow.cross_section_pb * math.atan(4) / (math.pi / 2)
    for found, scale in ((total, 1), (total.variations[0], factor)):
        assert abs(scale * found.cross_section_pb - expected) < 4 * math.hypot(
            scale * found.error_pb, narrow.error_pb
        )


def test_a_formation_must_lie_in_the_window_of_each_variation():
    with pytest.raises(wsu2.InputError, match="outside the mass window of Z"):
        xsec("e+ e- > z, z > mu+ mu-", 125, vary=["width_Z=2"])


def test_the_projection_makes_no_hard_photon_soft():
    """A Z that is 10 GeV too light leaves the photon no energy on shell, where |M|^2 is infinite."""
    run = {"isr": True, "rel_error": 0.01, "time_limit": 20}
    chain = xsec("e+ e- > z a, z > vm vm~", 110, cuts=["pt(a) > 10"], **run)
    whole = xsec("e+ e- > vm vm~ a", 110, cuts=["pt(a) > 10", "m(vm,vm~) > 54.6"], **run)
    assert chain.finished
    assert chain.cross_section_pb == pytest.approx(whole.cross_section_pb, rel=0.1)


def test_a_subprocess_without_any_decay_is_refused():
    message = refusal("xsec", "e+ e- > v v, z > e+ e-", "--define", "v = z w+ w-", "--sqrts", 500)
    assert "no leg of the subprocess e+ e- -> W+ W- decays" in message


def test_a_frame_cannot_hold_a_parton_that_changes_its_place():
    options = ("--sqrts", 3000, "--frame", "1,3", "--beams", "e-", "e-")
    assert "holds one incoming leg" in refusal("xsec", "a e- > w-{0} ve", *options)


def test_bosons_as_partons_keep_the_frame_of_their_densities():
    options = ("xsec", "w+ w- > z h", "--sqrts", 3000, "--beams", "mu+", "mu-", "--rel-error", 0.5)
    assert "the densities of W and Z" in refusal(*options, "--frame", "3")
    for frame in ("z,h", "lab"):
        assert document(*options, "--frame", frame)["cross_section_pb"] > 0


def test_a_chain_says_where_its_threshold_spoils_it():
    assert "pole approximation can be off" in xsec(WW, 162, isr=True, rel_error=0.2).notes[0]
    assert not xsec(WW, 172, isr=True, rel_error=0.2).notes
    assert "write the final particles without decays" in refusal("xsec", WW, "--sqrts", 157)


@pytest.mark.slow
def test_a_decay_that_is_electroweak_by_default_gets_the_note():
    text = "e+ e- > z h, z > u u~ d d~"
    keywords = {"cuts": ["m(j,j) > 10"], "rel_error": 0.5}
    (note,) = xsec(text, 250, **keywords).notes
    assert "Z -> u u~ d d~ also has diagrams with gluons" in note
    assert not xsec(f"{text} QCD=0", 250, **keywords).notes
    points = run("points", text, "--sqrts", 250, "--seed", 1).stdout
    assert note in " ".join(run("amp", "-", stdin=points).stderr.split())


@pytest.mark.parametrize(
    ("text", "changes"),
    [
        ("e+ e- > z t t~, z > e+ e-", {"mH": 400}),
        ("e+ e- > t t~, t > b e+ ve", {"width_W": 0.1}),
    ],
)
def test_too_small_a_width_within_a_production_or_a_decay_gets_its_warning(text, changes):
    with pytest.warns(wsu2.AccuracyWarning, match="far below the width"):
        xsec(text, 800, wsu2.Model.standard(**changes), rel_error=0.5)


def test_a_narrow_peak_within_the_production_gets_a_note():
    text = "e+ e- > z b b~, z > vm vm~"
    (note,) = xsec(text, 250, rel_error=0.5).notes
    assert "smears the narrow peak of H -> b b~" in note
    assert not xsec(text, 250, rel_error=0.5, mass_window=0).notes
    assert not xsec("e+ e- > z vt vt~, z > vm vm~", 250, rel_error=0.5).notes
