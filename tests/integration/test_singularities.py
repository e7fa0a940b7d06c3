"""Infinite cross sections are refused, and finite ones are not. The verdicts come from power counting."""

import numpy as np
import pytest

import wsu2
from wsu2.beams.kinds import Proton, WholeBeam
from wsu2.beams.pair import Beams
from wsu2.engine.requests import helicity_symbols
from wsu2.errors import InputError
from wsu2.integration.divergences.singularities import require_finite
from wsu2.integration.integrand import Integrand
from wsu2.integration.models import Models
from wsu2.integration.run import Run
from wsu2.phase_space.cuts import FunctionCut
from wsu2.phase_space.quantities import QUANTITIES, eta


def pt(p, *legs):
    return np.hypot(*p[:, legs, 1:3].sum(axis=1).T)


def mass(p, *legs):
    total = p[:, legs].sum(axis=1)
    return np.sqrt(np.maximum(total[:, 0] ** 2 - (total[:, 1:] ** 2).sum(axis=1), 0))


def central(p, *legs):
    return np.logical_and.reduce([abs(p[:, leg, 3]) < 0.95 * p[:, leg, 0] for leg in legs])


def apart(p, a, b):
    return (p[:, a, 1:] * p[:, b, 1:]).sum(axis=1) < 0.95 * p[:, a, 0] * p[:, b, 0]


def separation(p, a, b):
    return QUANTITIES["dR"].formula(p[:, a], p[:, b])


def alike(p, *legs):
    """No leg is much softer than the collision."""
    return np.logical_and.reduce([pt(p, leg) > 0.1 * mass(p, *legs) for leg in legs])


def off_two_body_poles(p):
    return (mass(p, 2, 3) < 240) & (mass(p, 4, 5) < 240)


def no_cut(p):
    return np.ones(len(p), bool)


def check(text, sqrts, cut, keys):
    """It stops before the integration."""
    process = wsu2.Process(text, wsu2.Model.standard(**keys))
    helicities = helicity_symbols(process, None, False)
    if sqrts == LHC:
        sides = (Proton(None, "P"), Proton(None, "P"))
    else:
        sides = tuple(map(WholeBeam, process.reaction.particles[:2], helicities))
    beams = Beams(sides, sqrts)
    run = Run(beams, helicities, Models(process.model), (FunctionCut(cut),), (), 0.01, "feynman")
    require_finite(Integrand(process.setup, run).contributions)


LHC = 13600
NO_WIDTHS = {"widths": "none"}
FUSION = "mu+ mu- > vm vm~ w+ w-"
DIVERGENT = [
    ("e+ e- > e+ e-", 100, no_cut, {}, "forward photon exchange"),
    ("e+ e- > a a", 100, no_cut, {}, "forward fermion exchange"),
    ("e+ e- > z a", 1e5, lambda p: p[:, 3, 0] > 10, {}, "forward fermion exchange"),
    ("a a > mu+ mu-", 100, lambda p: p[:, 2, 3] < 0, {}, "forward fermion exchange"),
    ("e+ e- > w+ w- a", 500, lambda p: central(p, 4), {}, "soft photon"),
    ("e+ e- > mu+ mu- a", 200, lambda p: pt(p, 4) > 10, {}, "collinear pair"),
    ("e+ e- > mu+ mu- z", 500, no_cut, {}, "photon that splits"),
    (
        "e+ e- > mu+ mu- w+ w-",
        500,
        lambda p: apart(p, 2, 3) & central(p, 2, 3),
        {},
        "soft photon that splits",
    ),
    (
        "mu+ mu- > mu+ mu- w+ w-",
        3000,
        lambda p: (mass(p, 2, 3) > 10) & (pt(p, 2) > 10),
        {},
        "mu- along a beam",
    ),
    # Narrow windows elsewhere must not hide an open limit.
    (
        "e+ e- > mu+ mu- ve ve~ a",
        500,
        lambda p: (abs(mass(p, 2, 3) - 60) < 0.2) & (pt(p, 2) > 150),
        {},
        "soft",
    ),
    (FUSION, 3000, no_cut, NO_WIDTHS, "a Z of 91"),
    (FUSION, 3000, lambda p: mass(p, 2, 3) > 91, NO_WIDTHS, "a Z of 91"),
    ("e+ e- > z w+ w-", 1000, no_cut, {"mH": 300, "widths": "none"}, "a Higgs of 300"),
    ("e+ e- > z mu+ mu-", 500, lambda p: separation(p, 3, 4) > 0.4, {}, "mu.,mu. along a beam"),
    ("z ve > z ve", 200, no_cut, {}, "incoming Z can decay"),
    ("e- a > e- h", 500, no_cut, {"cHB": 1}, "forward photon exchange"),
    ("u u~ > e+ e-", LHC, lambda p: central(p, 2, 3), {}, "shat = 0"),
    ("u u~ > a a", LHC, lambda p: central(p, 2, 3), {}, "shat = 0"),
    ("u d~ > e+ ve", LHC, no_cut, NO_WIDTHS, "a W of 80"),
    # The helicities that keep a pole: no flip along a line, and one unit of flip for a W.
    ("e+{R} e-{L} > e+{R} e-{L}", 100, no_cut, {}, "forward photon exchange"),
    ("e+ e- > z{T} a", 1e5, no_cut, {}, "forward fermion exchange"),
    ("w+{+} w+{+} > w+{0} w+{+}", 1e4, no_cut, {}, "forward photon exchange"),
    ("u d~ > w+ a", LHC, lambda p: central(p, 3), {}, "soft photon"),
    ("u d~ > w+{0} a{+}", LHC, lambda p: central(p, 3), {}, "soft photon"),
    ("w- e-{L} > w- e-", 120, lambda p: pt(p, 2) > 1, {}, "incoming W- can decay"),
    ("w- h > w- h h h", 1000, lambda p: pt(p, 2) > 1, {"mH": 300}, "incoming Higgs can decay"),
    ("u u~ > a{+} a{-}", LHC, lambda p: central(p, 2, 3), {"fT8": 1}, "shat = 0"),
    # At an edge of phase space an s wave gives sqrt(x) / x^2. These sums of masses round in float64.
    ("e+ e- > z w+ w-", 1000, no_cut, {"mW": 80.1, "mH": 160.2, "widths": "none"}, "a Higgs of 160.2"),
    ("e+ e- > z w+ w-", 291.288, no_cut, {"mH": 200.1, "widths": "none"}, "a Higgs of 200.1"),
]
FINITE = [
    ("e+ e- > w+ w-", 1e5, no_cut, {}),
    ("e+ e- > z z", 1e5, no_cut, {}),
    ("e+ e- > mu+ mu-", 91, no_cut, {}),
    ("e- a > ve w-", 500, no_cut, {}),
    ("mu+ mu- > vm vm~ h", 1e4, no_cut, {}),
    ("mu+ mu- > mu+ mu- h", 1e4, no_cut, {}),
    ("e+ e- > mu- vm~ u d~", 200, no_cut, {}),
    ("ve vm > ve vm z", 500, no_cut, {}),
    ("u u~ > h u u~", LHC, no_cut, {}),
    ("u u > w+ w+ d d", LHC, no_cut, {}),
    ("u d~ > e+ ve", LHC, no_cut, {}),
    # A soft quark is no singularity, however far a boost turns it towards a beam.
    ("u c > z u c", LHC, lambda p: (abs(eta(p[:, 3])) < 6.5) & (abs(eta(p[:, 4])) < 6.5), {}),
    ("u u~ > e+ e-", LHC, lambda p: pt(p, 2) > 0.1, {}),
    ("e+ e- > z a", 500, lambda p: pt(p, 2) > 1, {}),
    ("e+ e- > e+ e-", 100, lambda p: p[:, 2, 3] < 0.999999 * p[:, 2, 0], {}),
    ("e+ e- > w+ w- a", 500, lambda p: pt(p, 2, 3) > 0.01, {}),
    ("e+ e- > mu+ mu- z", 500, lambda p: p[:, 4, 0] < 255, {}),
    (
        "e+ e- > mu+ mu- a",
        200,
        lambda p: (pt(p, 4) > 5) & apart(p, 2, 4) & apart(p, 3, 4) & apart(p, 2, 3),
        {},
    ),
    (FUSION, 3000, lambda p: abs(mass(p, 2, 3) - 91.188) > 0.5, NO_WIDTHS),
    (FUSION, 240, no_cut, NO_WIDTHS),
    ("e+ e- > z w+ w-", 1000, no_cut, {"mH": 300, "width_H": 8}),
    ("e+ e- > z mu+ mu-", 500, lambda p: mass(p, 3, 4) > 0.001, {}),
    ("z ve > z ve", 110, no_cut, {}),
    # Angular momentum along the beams, or chirality, takes these poles away.
    ("e+{R} e-{L} > e+{L} e-{R}", 100, no_cut, {}),
    ("e+ e- > z{0} a", 500, no_cut, {}),
    ("e-{R} a{-} > e- a", 10, no_cut, {}),
    ("e+{R} e-{R} > a a", 100, no_cut, {}),
    ("w+{+} w+{+} > w+{0} w+{0}", 1000, no_cut, {}),
    ("e+ e- > mu+ mu-{R} vm vm~", 200, lambda p: (mass(p, 2, 3) > 100) & (mass(p, 4, 5) < 80), NO_WIDTHS),
    ("w- e-{R} > w- e-", 120, lambda p: pt(p, 2) > 1, {}),
    ("u u~ > a{+} a{+} a{+}", LHC, lambda p: central(p, 2, 3, 4) & alike(p, 2, 3, 4), {"fT8": 1}),
    # At an edge of phase space a p wave gives x^(3/2) / x^2, and three legs give x^2 / x^2.
    ("e+ e- > h w+ w-", 500, no_cut, {"mW": 40.3, "mZ": 80.6, "widths": "none"}),
    ("ve ve~ > z z w+ w-", 500, off_two_body_poles, {"mW": 80.1, "mZ": 91.3, "mH": 251.5, "widths": "none"}),
    ("e+ e- > z z w+ w-", 2 * 91.25 + 170, no_cut, {"mZ": 91.25, "mH": 170, "widths": "none"}),
]


@pytest.mark.parametrize(("text", "sqrts", "cut", "keys", "words"), DIVERGENT)
def test_a_divergence_is_refused(text, sqrts, cut, keys, words):
    with pytest.raises(InputError, match=f"diverges.*{words}.*--cut"):
        check(text, sqrts, cut, keys)


@pytest.mark.parametrize(("text", "sqrts", "cut", "keys"), FINITE)
def test_a_finite_cross_section_is_not_refused(text, sqrts, cut, keys):
    assert check(text, sqrts, cut, keys) is None


def test_a_very_fine_cut_gives_the_logarithm_of_qed():
    """sigma = (2 pi alpha^2 / s) (2 eta - tanh eta), here down to angles of 4e-9."""
    model = wsu2.Model.standard()
    alpha = float(model.g) ** 2 * (1 - (float(model.mW) / float(model.mZ)) ** 2) / (4 * np.pi)
    expected = 0.3893793721e9 * 2 * np.pi * alpha**2 / 500**2 * (2 * 20 - 1)
    found = wsu2.Process("e+ e- > a a").cross_section(500, cuts=["abs(eta(a)) < 20"], seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


@pytest.mark.parametrize(
    ("text", "coarse", "fine", "others"),
    [
        ("e+ e- > w+ w- a", "1e-3 < E(a) < 1e-1", "1e-9 < E(a) < 1e-7", ["abs(eta(a)) < 2"]),
        ("e+ e- > z mu+ mu-", "1e-2 < m(mu+,mu-) < 1", "1e-7 < m(mu+,mu-) < 1e-5", ["pt(z) > 50"]),
    ],
)
def test_each_decade_near_a_logarithmic_singularity_adds_the_same(text, coarse, fine, others):
    process = wsu2.Process(text)
    a, b = (process.cross_section(500, cuts=[cut, *others], seed=1) for cut in (coarse, fine))
    assert abs(a.cross_section_pb - b.cross_section_pb) < 4 * np.hypot(a.error_pb, b.error_pb)


@pytest.mark.parametrize(
    ("text", "cuts", "words"),
    [
        ("e+ e- > a a", ["abs(cos_theta(a)) < 1"], "fermion exchange"),
        ("e+ e- > a a", ["pt(a) > 0"], "fermion exchange"),
        ("e+ e- > mu+ mu- a", ["pt(a) > 10", "dR(l,a) > 0.4", "E(a) < 100"], "collinear pair"),
        ("e+ e- > w+ w- a", ["1e-9 < E(a) < 1e-7"], "along a beam"),
        ("e+ e- > w+ w- a", ["15 < eta(a) < 20"], "soft photon"),
        ("e+ e- > w+ w- a", ["eta(a) > 18", "eta(a) < 20"], "soft photon"),
        ("e+ e- > w+ w- a", ["E(a) > 1e-6", "m(w+,w-) > 199.9999"], "along a beam"),
        ("e+ e- > a a", ["pt(a) > 1e-12"], "too fine for float64"),
        ("e+ e- > a a", [lambda p: abs(p[:, 2, 3]) < p[:, 2, 0], "E(a) > 1"], "fermion exchange"),
    ],
)
def test_a_fine_cut_hides_no_open_limit(text, cuts, words):
    with pytest.raises(InputError, match=f"diverges.*{words}"):
        wsu2.Process(text).cross_section(200, cuts=cuts)
