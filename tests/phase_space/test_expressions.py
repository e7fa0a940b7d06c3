"""Arithmetic, logic and choices of legs in expressions, against scikit-hep's vector."""

import random
from contextlib import suppress

import numpy as np
import pytest
import vector

import wsu2
from wsu2 import limits
from wsu2.phase_space.cuts import bounds_of, parse_cuts
from wsu2.phase_space.observables import parse_observable

PROCESS = wsu2.Process("u u > e+ ve mu+ vm d d", "sm")
REACTION = PROCESS.reaction
MOMENTA = PROCESS.random_points(1000, 300, seed=1)


def as_vector(momenta):
    return vector.array(dict(zip(("E", "px", "py", "pz"), momenta.T, strict=True)))


e, ve, mu, vm, a, b = (as_vector(MOMENTA[:, leg]) for leg in range(2, 8))
j1, j2 = (
    as_vector(np.where((a.pt > b.pt)[:, None], MOMENTA[:, x], MOMENTA[:, y])) for x, y in ((6, 7), (7, 6))
)
missing = ve + vm


def w_mt(lepton):
    return np.sqrt(2 * lepton.pt * missing.pt * (1 - np.cos(lepton.deltaphi(missing))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pt(e+) - pt(mu+) - 3 * E(e+) / 2 / 4", [e.pt - mu.pt - 3 * e.E / 8]),
        ("-eta(e+)^2 + 2^3^2 + 2**-1", [-(e.eta**2) + 512.5]),
        ("pt(e+)/2*10^3", [e.pt * 500]),
        ("pt(e+)^2 + 4 TeV^2", [e.pt**2 + 4e6]),
        ("sqrt(pt(j[1])*pt(j[2]))", [np.sqrt(a.pt * b.pt)]),
        ("sqrt(shat)/2 + 0.1 TeV", [np.full(300, 600)]),
        ("||eta(e+)| - |eta(mu+)||", [abs(abs(e.eta) - abs(mu.eta))]),
        ("phi(e+) / pi", [e.phi / np.pi]),
        ("log(pt(e+) / 1 GeV) * cos(dphi(j,j))", [np.log(e.pt) * np.cos(a.deltaphi(b))]),
        ("mt(l,missing)", [w_mt(e), w_mt(mu)]),
        ("mt(l[*])", [(e + mu).Mt]),
        ("mt(l[*],missing)", [np.sqrt(((e + mu).Mt + missing.pt) ** 2 - (e + mu + missing).pt2)]),
        ("m(l[*],missing)", [(e + mu + missing).mass]),
        ("ht", [e.pt + ve.pt + mu.pt + vm.pt + a.pt + b.pt]),
        ("ht(j,l,missing)", [e.pt + mu.pt + a.pt + b.pt + missing.pt]),
        ("pt(j) / E(j)", [a.pt / a.E, b.pt / b.E]),
        ("pt(j) / m(j,j)", [a.pt / (a + b).mass, b.pt / (a + b).mass]),
        ("pt(j) / sum(pt(j))", [a.pt / (a.pt + b.pt), b.pt / (a.pt + b.pt)]),
        ("min(dR(l,j))", [np.min([x.deltaR(y) for x in (e, mu) for y in (a, b)], axis=0)]),
        ("max(dR(j[1],j))", [a.deltaR(b)]),
        ("max(pt(e+), pt(mu+), 150)", [np.maximum(np.maximum(e.pt, mu.pt), 150)]),
        ("count(pt(j) > 100)", [1.0 * (a.pt > 100) + (b.pt > 100)]),
        (
            "(eta(l) - (eta(j[1]) + eta(j[2]))/2) / deta(j[1],j[2])",
            [(x.eta - (a.eta + b.eta) / 2) / abs(a.eta - b.eta) for x in (e, mu)],
        ),
    ],
)
def test_values(text, expected):
    found = parse_observable(REACTION, text).values(MOMENTA)
    np.testing.assert_allclose(found, np.transpose(expected), rtol=1e-7)


CUTS = [
    ("abs(m(l+,l+) - 200) < 80", abs((e + mu).mass - 200) < 80),
    ("eta(j[1])*eta(j[2]) < 0", a.eta * b.eta < 0),
    ("pt(j[1]) > 2 * pt(j[2])", j1.pt > 2 * j2.pt),
    ("pt(e+) > 90 or pt(mu+) > 90 AND eta(e+) > 0", (e.pt > 90) | (mu.pt > 90) & (e.eta > 0)),
    ("not pt(e+) > 90 and eta(e+) > 0", (e.pt <= 90) & (e.eta > 0)),
    ("not (100 < m(j,j) < 300)", abs((a + b).mass - 200) > 100),
    ("pt(j) > 90 or |eta(j)| > 1", ((a.pt > 90) | (abs(a.eta) > 1)) & ((b.pt > 90) | (abs(b.eta) > 1))),
    ("not pt(j) > 150", j1.pt <= 150),
    ("any(pt(j) > 150)", j1.pt > 150),
    ("not all(pt(j) > 90)", j2.pt <= 90),
    ("count(pt(j) > 100) == 1", (j1.pt > 100) & (j2.pt <= 100)),
    ("dR(all,e+) > 0.3 and pt(all) > 30", None),
    ("100 - 2*sqrt(pt(e+)^2/4) > 10", e.pt < 90),
    ("min(pt(e+), 80) > 70", e.pt > 70),
    ("max(pt(j)) < 150 or min(pt(l)) > 100", (j1.pt < 150) | (e.pt > 100) & (mu.pt > 100)),
    ("(eta(e+) - 1)^2 > 1", abs(e.eta - 1) > 1),
]


@pytest.mark.parametrize(("text", "expected"), CUTS)
def test_cuts_and_their_solved_forms(text, expected):
    if expected is None:  # the electron's own pt counts, though it is not paired with itself
        others = (ve, mu, vm, a, b)
        expected = np.all([(x.deltaR(e) > 0.3) & (x.pt > 30) for x in others], axis=0) & (e.pt > 30)
    (cut,) = parse_cuts(REACTION, text)
    assert cut(MOMENTA).tolist() == expected.tolist() and 10 < expected.sum() < 290
    assert cut.coarsened(1, 1000)(MOMENTA).tolist() == expected.tolist()


def test_no_negation_lets_an_undefined_value_pass():
    (cut,) = parse_cuts(REACTION, "not sqrt(eta(e+)) > 1")
    assert cut(MOMENTA).tolist() == ((e.eta >= 0) & (e.eta <= 1)).tolist()


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("pt(mu+) > 1e9", True),
        ("pt(mu+) + pt(e+) > 1e9", True),
        ("pt(mu+) > 1e9 or pt(e+) > 1e9", False),
        ("pt(mu+) > 1e9 and pt(e+) > 0", True),
        ("max(pt(mu+), pt(e+)) > 1e9", False),
        ("any(pt(mu+) > 0)", False),
        ("count(pt(mu+) > 0) == 0", True),
    ],
)
def test_a_subprocess_without_some_legs(text, passes):
    (cut,) = parse_cuts(wsu2.Process("p p > l+ vl l+ vl j j").reaction, text)
    assert set(cut.of(wsu2.Process("u u > e+ ve e+ ve d d").reaction)(MOMENTA)) == {passes}


def test_direct_legs_are_no_products_of_decays():
    chain = wsu2.Process("u u > w+ w+ d d, w+ > e+ ve, w+ > u d~").reaction
    for text, expected in {
        "pt(direct j)": [a.pt, b.pt],
        "m(direct j[1], direct j[2])": [(a + b).mass],
    }.items():
        np.testing.assert_allclose(parse_observable(chain, text).values(MOMENTA).T, expected, rtol=1e-7)
    assert parse_observable(chain, "pt(j)").values(MOMENTA).shape == (300, 4)
    with pytest.raises(wsu2.InputError, match="comes from a decay"):
        parse_cuts(chain, "pt(direct l) > 10")


@pytest.mark.parametrize(
    ("text", "pt", "mass"),
    [
        ("abs(m(l+,l+) - 91) < 15", {}, {(2, 4): 76}),
        ("pt(j) > 20 and not m(j[1],j[2]) < 300", {6: 20, 7: 20}, {(6, 7): 300}),
        ("pt(e+)^2 > 400 and min(pt(j)) / 2 > 5", {2: 20, 6: 10, 7: 10}, {}),
        ("abs(m(j,j) - 125) < 5 or abs(m(j,j) - 91) < 15", {}, {(6, 7): 76}),
        ("abs(m(j,j) - 91) > 15", {}, {}),
        ("pt(e+) > 20 or pt(mu+) > 20", {}, {}),
        ("max(pt(j)) > 20 and pt(j[1]) > 20 and pt(j[*]) > 20", {}, {}),
        ("not pt(j) > 20", {}, {}),
    ],
)
def test_the_bounds_that_the_sampler_gets(text, pt, mass):
    bounds = bounds_of(parse_cuts(REACTION, text), unit=1, resolution=1)
    assert (bounds.pt, bounds.mass) == (pt, mass)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("pt(j) > eta(j)", r"'pt\(j\)' is in GeV and 'eta\(j\)' has no unit"),
        ("pt(j)^2 + pt(l) > 5", r"is in GeV\^2 and"),
        ("pt(j)/E(j) > 5 GeV", "has no unit"),
        ("log(pt(j)) > 1", "without a unit"),
        ("pt(j)^eta(j) > 1", "plain number"),
        ("2^pt(j) > 1", "exponent has no unit"),
        ("pt(j) > sqrt(-1)", "no finite value"),
        ("pt(j)/0 > 1", "divided by 0"),
        ("pt(j) + 1", "compares nothing"),
        ("2 > 1", "only numbers"),
        ("pt(j) and pt(l) > 1", "takes conditions"),
        ("(pt(j) > 1) + 1 > 0", "takes numbers"),
        ("pt(j) == 20", "for counts"),
        ("pt(j) > 20 && pt(l) > 20", "and, or and not"),
        ("abs(eta(j) < 2", r"'\)' must follow"),
        ("pt(j) > 1 or pt(Z) > 1", "no outgoing leg"),
        ("pt(max(j)) > 1", "names of legs"),
        ("__import__('os') > 1", "no observable"),
        ("(" * 400 + "pt(j)" + ")" * 400 + "> 1", f"at most {limits.EXPRESSION_DEPTH} operations"),
        ("pt(j)" + "+1" * 400 + "> 1", f"at most {limits.EXPRESSION_DEPTH} operations"),
        ("0<count(" * 12 + "pt(j)>1" + ")<2" * 12, "simplify it"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(wsu2.InputError, match=f"the cut .*{words}"):
        parse_cuts(REACTION, [text])


def test_a_mangled_expression_is_parsed_or_refused():
    chance = random.Random(0)
    scraps = [*"<>=()[]|,.-+*/^e09 ", "", "abs(", "max(", " not ", " or ", "TeV", "1e300", "[*]", "ht"]
    for _ in range(1000):
        text = chance.choice(CUTS)[0]
        at = chance.randrange(len(text))
        text = text[:at] + chance.choice(scraps) + text[at + chance.randrange(3) :]
        with suppress(wsu2.InputError):
            (cut,) = parse_cuts(REACTION, text)
            assert cut(MOMENTA[:4]).shape == cut.coarsened(10, 1000)(MOMENTA[:4]).shape == (4,)


def test_the_check_for_divergences_understands_expressions():
    process = wsu2.Process("e+ e- > mu+ mu- h")
    run = {"rel_error": 0.1, "seed": 1, "jobs": 1}
    arithmetic = process.cross_section(500, cuts="abs(m(l+,l-) - 91) < 15", **run)
    window = process.cross_section(500, cuts="76 < m(l+,l-) < 106", **run)
    assert arithmetic.cross_section_pb == window.cross_section_pb
    photon = wsu2.Process("e+ e- > z a")
    assert photon.cross_section(500, cuts="2 * pt(A) > 2e-5 and E(Z) > 0", **run).cross_section_pb > 0
    with pytest.raises(wsu2.InputError, match="diverges"):
        photon.cross_section(500, cuts="pt(A) > 10 or eta(A) > 0", **run)


def test_a_function_fills_a_histogram_as_its_text_does():
    def pt_of_z(momenta):
        return np.hypot(momenta[:, 2, 1], momenta[:, 2, 2])

    observables = ["pt(Z)", pt_of_z, lambda p: p[:, 2:, 0], lambda p: p[:, 2, 0], "E(all)"]
    result = wsu2.Process("e+ e- > z h").cross_section(
        500, histograms=[(each, 0, 300, 6) for each in observables], rel_error=0.1, seed=1, jobs=1
    )
    assert list(result.histograms) == ["pt(Z)", "pt_of_z", "<lambda>", "<lambda> 2", "E(all)"]
    for text, function in (("pt(Z)", "pt_of_z"), ("E(all)", "<lambda>")):
        np.testing.assert_allclose(result.histograms[function].values(), result.histograms[text].values())
    with pytest.raises(wsu2.InputError, match="a real number for each point"):
        wsu2.Process("e+ e- > z h").cross_section(500, histograms=[(lambda p: 1.0, 0, 1, 2)], jobs=1)
