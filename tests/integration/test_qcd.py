"""Cross sections and events with gluons, against closed forms and quadratures."""

import csv
from collections import Counter

import numpy as np
import pylhe
import pytest
import toy_densities
from support import document, refusal, run

import wsu2

PB = 0.3893793721e9
MT = 173
NODES, WEIGHTS = np.polynomial.legendre.leggauss(60)
CENTRAL = "abs(cos_theta(all)) < 0.8"
TERMS = ["QCD^2==0 QED^2==4", "QCD^2==2 QED^2==2", "QCD^2==4 QED^2==0"]


class Densities:
    """The toy set as a formula, with a coupling that runs steeply."""

    def xfxQ2(self, code, x, scale2):
        return toy_densities.xf(code, x, scale2**0.5)

    def alphasQ2(self, scale2):
        return 60 / scale2**0.5


def top_pairs(s, alpha_s):
    """g g -> t t~ and q q~ -> t t~ in pb, after Combridge, Nucl. Phys. B 151 (1979) 429."""
    rho = 4 * MT**2 / s
    beta = np.sqrt(1 - rho)
    unit = PB * np.pi * alpha_s**2 / s
    gluons = (1 + rho + rho**2 / 16) * np.log((1 + beta) / (1 - beta)) - beta * (7 / 4 + 31 * rho / 16)
    return unit * gluons / 3, unit * 8 / 27 * beta * (1 + rho / 2)


def agrees(found, expected):
    return abs(found.cross_section_pb - expected) < 4 * found.error_pb < 0.1 * abs(expected)


def by_quadrature(text, sqrts):
    """Over the angles that CENTRAL leaves."""
    process = wsu2.Process(text)
    squared = process.squared(process.points_at(sqrts, 0.8 * NODES), averaged=True)
    return PB * 0.8 * WEIGHTS @ squared / (32 * np.pi * sqrts**2)


def test_top_pairs_and_a_varied_alpha_s():
    found = wsu2.Process("g g > t t~").cross_section(600, vary=["alpha_s=0.2", "g=0.3"], seed=1)
    assert agrees(found, top_pairs(600**2, 0.118)[0])
    ratios = [each.cross_section_pb / found.cross_section_pb for each in found.variations]
    assert ratios == pytest.approx([(0.2 / 0.118) ** 2, 1], rel=1e-12)


@pytest.mark.slow
def test_protons_take_alpha_s_at_each_points_scale():
    mass = (2 * MT + (1000 - 2 * MT) * ((NODES + 1) / 2) ** 2)[:, np.newaxis]
    edge = np.log(1000 / mass)
    x1, x2 = (mass / 1000 * np.exp(sign * edge * NODES) for sign in (1, -1))
    gluons, quarks = top_pairs(mass**2, 60 / mass)
    xf = toy_densities.xf
    pairs = sum(2 * xf(code, x1, mass) * xf(-code, x2, mass) for code in range(1, 5))
    integrand = 2 / mass * edge * (xf(21, x1, mass) * xf(21, x2, mass) * gluons + pairs * quarks)
    expected = (WEIGHTS * (1000 - 2 * MT) * (NODES + 1) / 2) @ integrand @ WEIGHTS
    options = {"pdf": Densities(), "scale": "shat", "seed": 1}
    assert agrees(wsu2.Process("p p > t t~").cross_section(1000, **options), expected)
    decayed = wsu2.Process("p p > t t~, t > b w+").cross_section(1000, mass_window=0, **options)
    assert agrees(decayed, expected)  # the stock width is that of this decay
    events = wsu2.Process("p p > t t~").events(1000, 20, rel_error=0.1, **options)
    np.testing.assert_allclose(events.alpha_s, 60 / events.scales)


def test_each_order_has_its_own_term():
    found = wsu2.Process("u u > u u QED=2").cross_section(300, cuts=CENTRAL, seed=1)
    assert list(found.coupling_orders) == TERMS
    for orders, term in found.coupling_orders.items():
        assert agrees(term, by_quadrature(f"u u > u u {orders}", 300))
    total = sum(term.cross_section_pb for term in found.coupling_orders.values())
    assert total == pytest.approx(found.cross_section_pb, rel=1e-12)


def test_the_commands_report_the_terms():
    xsec = ("xsec", "u u > u u QED=2", "--sqrts", 300, "--cut", CENTRAL, "--seed", 1, "--rel-error", 0.1)
    amp = ("amp", "-", "--process", "u u > u u QED=2")
    point = run("points", "u u > u u", "--sqrts", 300, "--seed", 1).stdout
    (result,) = document(*amp, stdin=point)["results"]
    assert sum(term["averaged"] for term in result["coupling_orders"]) == pytest.approx(result["averaged"])
    for command, record in ((xsec, document(*xsec)), (amp, result)):
        assert [term["orders"] for term in record["coupling_orders"]] == TERMS
        rows = csv.DictReader(run(*command, "--format", "csv", stdin=point).stdout.splitlines())
        assert [row["term"] for row in rows] == ["", *TERMS]
        assert TERMS[1] in run(*command, stdin=point).stdout
    assert "QED=0 for the QCD diagrams" in run("amp", "-", stdin=point).stderr


@pytest.mark.slow
def test_a_chain_has_the_terms_of_its_production():
    options = {"sqrts": 500, "seed": 1}
    chain = wsu2.Process("b b~ > t t~ QED=2, t > b w+").cross_section(mass_window=0, **options)
    for orders, term in zip(TERMS, chain.coupling_orders.values(), strict=True):
        alone = wsu2.Process(f"b b~ > t t~ {orders}").cross_section(rel_error=1e-3, **options)
        assert agrees(term, alone.cross_section_pb)


@pytest.mark.slow
def test_an_interference_has_events_with_signs(in_tmp):
    """That of u u -> u u has the other sign than that of u u~ -> u u~."""
    process = wsu2.Process("p p > j j QCD^2==2", define={"p": "u u~", "j": "u u~"})
    options = {"cuts": "pt(j) > 100", "pdf": Densities(), "seed": 1}
    events = process.events(1000, 4000, **options)
    for is_equal, text in ((True, "u u > u u"), (False, "u u~ > u u~")):
        rows = (events.pdg[:, 0] == 2) & ((events.pdg[:, 1] == 2) == is_equal) & (events.pdg[:, 2] == 2)
        expected = np.sign(wsu2.Process(f"{text} QCD^2==2").squared(events.momenta[rows]))
        assert (events.signs[rows] == expected).all()
    assert set(events.signs.tolist()) == {-1, 1}
    wsu2.write_events("a.lhe", events)
    weights = np.array([each.eventinfo.weight for each in pylhe.LHEFile.fromfile("a.lhe").events])
    total = process.cross_section(1000, **options)
    assert abs(weights.mean() - total.cross_section_pb) < 4 * np.hypot(
        weights.std() / 4000**0.5, total.error_pb
    )
    (weight,) = document("reweight", "a.lhe", "--vary", "alpha_s=0.236", "-o", "b.lhe")["weights"]
    assert weight["ratio"] == pytest.approx(2)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["g g > g g", "u g > u g", "u~ d > u~ d g", "g g > t t~ g"])
def test_each_line_of_colour_has_two_ends(text):
    events = wsu2.Process(text).events(900, 50, cuts=["pt(j) > 80", "m(all,all) > 80"], rel_error=0.1, seed=1)
    assert (events.alpha_s == 0.118).all()
    for codes, tags in zip(events.pdg.tolist(), events.colors.tolist(), strict=True):
        for code, (color, anticolor) in zip(codes, tags, strict=True):
            assert (bool(color), bool(anticolor)) == (code > 0, code < 0 or code == 21)
            assert color != anticolor
        outgoing = [*(pair[::-1] for pair in tags[:2]), *tags[2:]]
        starts, ends = (Counter(filter(None, side)) for side in zip(*outgoing, strict=True))
        assert starts == ends and set(starts.values()) == {1}


def test_flows_follow_their_squares():
    """In g g -> u u~, the quark takes the first gluon's colour with the share u^2 / (t^2 + u^2)."""
    events = wsu2.Process("g g > u u~").events(100, 3000, cuts="0.49 < cos_theta(u) < 0.51", seed=1)
    share = (events.colors[:, 0, 0] == events.colors[:, 2, 0]).mean()
    assert abs(share - 0.9) < 4 * (0.09 / 3000) ** 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "subprocess", "is_there"),
    [
        ("p p > j j", "g g -> g g", False),
        ("p p > j j WEIGHTED=least", "g g -> g g", True),
        ("p p > j j WEIGHTED=least", "u d~ -> c s~", False),
        ("p p > w+ j", "u g -> W+ d", True),
    ],
)
def test_the_default_orders_hold_for_all_subprocesses(text, subprocess, is_there, tmp_path):
    pdf = toy_densities.write_set(tmp_path)
    found = wsu2.Process(text).cross_section(1000, cuts="pt(j) > 100", pdf=pdf, rel_error=0.2, seed=1)
    assert (subprocess in found.subprocesses) == is_there
    assert not found.coupling_orders


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("g g > t t~ g",), "a soft gluon; close it with a cut such as --cut 'pt(j) > 10'"),
        (("g g > g g",), "forward gluon exchange"),
        (("e+ e- > u u~ g", "--cut", "pt(j) > 10"), "--cut 'm(j,j) > 10'"),
        (("u u > u u QCD==1",), "its diagrams have QCD=2 QED=0 or QCD=0 QED=2"),
        (("p p > t t~ QED==1", "--pdf", "toy"), "its diagrams have QCD=2 QED=0 or QCD=0 QED=2"),
        (("u u > u u QDC=0",), "names no coupling"),
        (("g g > h",), "loops"),
        (("p p > 8j QED=0", "--pdf", "toy"), "362,880 colour flows"),
        (("p p > t t~ 5j", "--pdf", "toy"), "5,040 colour flows"),
        (("p p > t t~", "--pdf", "toy", "--vary", "alpha_s=0.1"), "that of the parton densities"),
    ],
)
def test_refusals(arguments, words, in_tmp):
    toy_densities.write_set(in_tmp)
    assert words in " ".join(refusal("xsec", *arguments, "--sqrts", 1000).split())
