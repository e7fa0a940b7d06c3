"""A W or Z leg beside a line that can resonate, where `resonant` widths would break gauge invariance."""

import numpy as np
import pytest
from support import boosted, document

import wsu2

MODEL = wsu2.Model.standard()
MW, MZ = float(MODEL.mW), float(MODEL.mZ)


def process_of(text, **changes):
    return wsu2.Process(text, wsu2.Model.standard(**changes))


def near_pole(process, sqrts, legs, mass):
    """The one of many points at which these legs are nearest to the mass."""
    points = process.random_points(sqrts, count=400, seed=3)
    total = points[:, list(legs)].sum(axis=1)
    return points[np.abs(total[:, 0] ** 2 - (total[:, 1:] ** 2).sum(axis=1) - mass**2).argmin()]


@pytest.mark.parametrize(
    ("text", "sqrts", "legs", "mass"),
    [
        ("w+ > e+ ve a", None, (1, 2), MW),
        ("z > e+ e- a a", None, (1, 2), MZ),
        ("e+ e- > w+ mu- vm~ a", 400, (3, 4), MW),
        ("mu+ mu- > w+ e- ve~ mu+ mu-", 400, (3, 4), MW),
        ("a a > w+ e- ve~", 400, (3, 4), MW),
        ("w+ w- > z e+ e-", 400, (3, 4), MZ),
        ("u d~ > w+ w+ e- ve~ mu+ mu-", 500, (4, 5), MW),
        ("u u > w+ e+ e- u d", 500, (3, 4), MZ),
    ],
)
def test_the_helicity_sum_is_the_same_in_each_frame_and_gauge(text, sqrts, legs, mass):
    process = process_of(text)
    point = near_pole(process, sqrts, legs, mass)
    at_rest = process.squared(point)
    moving = boosted(point, 1.5, direction=(1, 2, 3)).astype(float)
    assert process.squared(moving) == pytest.approx(at_rest, rel=1e-9, abs=0)
    assert process.squared(point, gauge="unitary") == pytest.approx(at_rest, rel=1e-9, abs=0)


def test_each_flow_has_the_factors_of_its_own_lines():
    """Two generations tell the flows apart: the Z resonates in annihilation, and not in fusion."""
    helicities = "+--+L+"
    point = near_pole(process_of("e+ e- > ve ve~ w+ w-"), 400, (2, 3), MZ)
    whole, annihilation = (
        process_of(f"e+ e- > {pair} w+ w-", widths="none").amplitude(point, helicities)
        for pair in ("ve ve~", "vm vm~")
    )
    pair = point[2] + point[3]
    gap = pair[0] ** 2 - pair[1:] @ pair[1:] - MZ**2
    expected = whole - annihilation + annihilation * gap / (gap + 1j * MZ * float(MODEL.width_Z))
    found = process_of("e+ e- > ve ve~ w+ w-", widths="overall").amplitude(point, helicities)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)
    assert abs(found - whole) > 0.1 * abs(found)


@pytest.mark.parametrize("precision", ["double", "auto", "quad"])
def test_a_point_on_the_pole_has_the_value_of_the_resonance(precision):
    """The Z has exactly its mass here, and no other diagram has a neutrino pair."""
    momenta = [[100, 0, 0, 100], [100, 0, 0, -100], [50, 0, 50, 0], [50, 0, -50, 0], [100, 0, 0, 0]]
    overall, resonant = (
        process_of("e+ e- > vm vm~ h", mZ=100, mH=100, widths=scheme).squared(momenta, precision=precision)
        for scheme in ("overall", "resonant")
    )
    assert float(overall) == pytest.approx(float(resonant), rel=1e-12)


def test_a_variation_in_the_other_gauge_does_not_jump():
    report = document(
        *("xsec", "e+ e- > w+{0} w-{0} mu+ mu-", "--sqrts", 1e5, "--cut", "80<m(l,l)<100"),
        *("--vary", "kappa_2V=1.000000001", "--seed", 1, "--rel-error", 0.05),
    )
    assert abs(report["variations"][0]["cross_section_pb"] / report["cross_section_pb"] - 1) < 1e-3


@pytest.mark.parametrize(
    ("text", "sqrts", "keywords"),
    [("w+ > e+ ve a", None, {}), ("e+ e- > z mu+ mu-", 300, {"gauge": "unitary"})],
)
def test_resonant_widths_warn_where_they_do_harm(text, sqrts, keywords):
    process = process_of(text, widths="resonant")
    with pytest.warns(wsu2.AccuracyWarning, match="not gauge invariant"):
        process.squared(process.random_points(sqrts, seed=1), **keywords)
