"""Cuts and histograms of a cross section."""

import csv
import math

import numpy as np
import pytest
from support import document, error, refusal, run

import wsu2

ZA, CUTS = wsu2.Process("W+ W- -> Z A", "sm"), ["pt(A) > 50", "abs(eta(A)) < 2.5"]
THREE = wsu2.Process("W+ W- -> W+ W- Z", "sm")


def by_quadrature(low, high):
    """In pb at 1 TeV, over a range of the Z's cos(theta)."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    points = ZA.points_at(1000, (high + low) / 2 + (high - low) / 2 * nodes)
    integral = ZA.squared(points, averaged=True) @ weights * (high - low) / 2
    return 0.3893793721e9 * integral * points[0, 3, 0] / points[0, 0, 3] / (32 * math.pi * 1000**2)


def test_bins_and_their_errors_against_quadrature():
    """Pulls are normal only where many points reach a bin, and the central bins get one point in 3,000."""
    edges = np.linspace(-0.9, 0.9, 61)
    result = ZA.cross_section(1000, histograms=[("cos_theta(Z)", edges)], rel_error=3e-5, seed=1)
    assert result.points > 300_000
    histogram, ends = result.histograms["cos_theta(Z)"], [-1, *edges, 1]
    pulls = (histogram.values(flow=True) - list(map(by_quadrature, ends, ends[1:]))) / histogram.variances(
        flow=True
    ) ** 0.5
    assert 0.7 < np.sqrt(np.mean(pulls**2)) < 1.35
    np.testing.assert_array_equal(histogram.axes[0].edges, edges)


def test_bins_add_up_to_a_total_that_they_do_not_change():
    histograms = [("m(W+,W-)", 200, 600, 7), ("pt(all)", 50, "0.3 TeV", 4)]
    plain, result = (
        THREE.cross_section(900, cuts="pt(all) > 20", seed=2, histograms=each) for each in ((), histograms)
    )
    assert (plain.cross_section_pb, plain.error_pb) == (result.cross_section_pb, result.error_pb)
    masses, momenta = result.histograms.values()
    assert error(masses.values(flow=True).sum(), result.cross_section_pb) < 1e-12
    assert error(momenta.values(flow=True).sum(), 3 * result.cross_section_pb) < 1e-12
    assert masses.values(flow=True).min() > 0


def test_a_histogram_is_in_the_units_of_the_cuts():
    histogram = ZA.cross_section(
        1000, cuts="100 < pt(A) < 101", histograms=[("pt(Z)", 100, 101, 1)], rel_error=0.1, seed=1
    ).histograms["pt(Z)"]
    assert (histogram.values(flow=True) > 0).tolist() == [False, True, False]


def test_a_function_cuts_as_its_text_does():
    def soft(momenta):
        passing = np.hypot(momenta[:, 3, 1], momenta[:, 3, 2]) < 200
        momenta[:] = 0  # that must do no harm
        return passing

    text, function = (ZA.cross_section(1000, cuts=[cut], seed=1) for cut in ("pt(A) < 200", soft))
    assert error(function.cross_section_pb, text.cross_section_pb) < 1e-12
    with pytest.raises(wsu2.InputError, match="one boolean for each point"):
        ZA.cross_section(1000, cuts=lambda momenta: momenta[:, 2, 0])


def test_a_tight_cut_gives_neither_a_zero_nor_a_false_error():
    result = ZA.cross_section(1000, cuts="0.1 < cos_theta(Z) < 0.103", rel_error=0.05, seed=1)
    assert (
        abs(result.cross_section_pb - by_quadrature(0.1, 0.103))
        < 3.5 * result.error_pb
        < 0.2 * result.cross_section_pb
    )


def test_the_command_shows_histograms_in_each_form(in_tmp):
    options = ("xsec", ZA, "--model", "sm", "--sqrts", 1000, "--cut", CUTS[0], "--cut", CUTS[1], "--seed", 1)
    options += ("--histogram", "pt(Z)", 100, 400, 3)
    report = document(*options, "--plot", "a.svg")
    (found,), result = (
        report["histograms"],
        ZA.cross_section(1000, cuts=CUTS, seed=1, histograms=[("pt(Z)", 100, 400, 3)]),
    )
    assert list(found)[:6] == [
        "observable",
        "edges",
        "cross_section_pb",
        "error_pb",
        "underflow_pb",
        "overflow_pb",
    ]
    assert (report["cuts"], found["edges"]) == (CUTS, [100, 200, 300, 400])
    values = list(map(float, [found["underflow_pb"], *found["cross_section_pb"], found["overflow_pb"]]))
    assert values == result.histograms["pt(Z)"].values(flow=True).tolist()
    errors = np.array([found["underflow_error_pb"], *found["error_pb"], found["overflow_error_pb"]], float)
    np.testing.assert_allclose(errors**2, result.histograms["pt(Z)"].variances(flow=True))
    rows = list(csv.DictReader(run(*options, "--format", "csv").stdout.splitlines()))
    assert [float(row["cross_section_pb"]) for row in rows[1:]] == values
    assert "pt(A) > 50" in run(*options).stdout and "pt(A) > 50" in (in_tmp / "a.svg").read_text().replace(
        "&gt;", ">"
    )


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("W+ W- -> W+ W-", (), "forward photon exchange; close it with a cut such as --cut 'pt(W"),
        ("W+ W+ -> W+ W+", ("--cut", "cos_theta(W+) > -2"), "the cuts leave open"),
        ("W+ W- -> Z Z A", (), "soft photon; close it with a cut such as --cut 'pt(A) > 10'"),
        (
            "W+ W- -> Z Z A",
            ("--cut", "abs(eta(A)) < 2.5"),
            "the cuts leave open the singularity of a soft photon",
        ),
        ("W+ W- -> Z A A", ("--cut", "pt(A[1]) > 50"), "soft photon"),
        ("W+ W- -> Z Z", ("--cut", "pt(Z) > 600"), "the cut 'pt(Z) > 600' leaves no phase space"),
        ("W+ W- -> Z Z", ("--cut", "pt(Z) > 300", "--cut", "pt(Z) < 200"), "together the cuts leave no"),
        ("W+ W- -> Z Z", ("--cut", "0.1 < pt(Z) < 0.2 TeV"), "'0.1' could be in GeV or"),
        ("W+ W- -> Z Z", ("--histogram", "pt(Z)", 0.1, "0.2TeV", 5), "'0.1' could be in GeV or"),
        ("W+ W- -> Z Z", ("--cut", "pt(H) > 5"), "'H' is no outgoing leg"),
        ("W+ W- -> Z Z", ("--histogram", "pt(Z)", 0, 1, 10_001), "from 1 to 10,000"),
        ("W+ W- -> Z Z", ("--histogram", "pt(Z)", 1, 0, 5), "edges must rise"),
        ("W+ W- -> Z Z", ("--plot", "a.png"), "nothing to draw"),
        ("W+ W- -> Z Z", ("--helicities", "all"), "one helicity configuration"),
    ],
)
def test_refusals(text, options, words, in_tmp):
    assert words in refusal("xsec", text, "--model", "sm", "--sqrts", 1000, "--seed", 1, *options)
