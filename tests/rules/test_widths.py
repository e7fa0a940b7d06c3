"""Where each scheme puts its widths, in processes whose dependence on them is known in closed form."""

import numpy as np
import pytest

import wsu2
from wsu2.theory.diagrams.lines import lines

MODEL = wsu2.Model.standard()
MW, MZ = float(MODEL.mW), float(MODEL.mZ)


def process_of(text, widths, **changes):
    return wsu2.Process(text, wsu2.Model.standard(widths=widths, width_W=2, width_Z=3, **changes))


def damping(momenta, legs, mass, width):
    """The propagator of these legs with a width, over that without."""
    total = momenta[list(legs)].sum(axis=0)
    distance = total[0] ** 2 - total[1:] @ total[1:] - mass**2
    return distance / (distance + 1j * mass * width)


@pytest.mark.parametrize(
    ("text", "helicities", "changes", "resonating"),
    [
        ("ve ve~ > vm vm~", "-+-+", {}, [((2, 3), MZ, 3)]),
        ("ve vm > ve vm", "----", {}, []),
        ("e+ e- > w+ w-", "+-LL", {}, []),
        ("u d~ > e+ ve h", "-++-0", {}, [((2, 3), MW, 2)]),
        ("u d~ > e+ ve h", "-++-0", {"mH": 20}, [((2, 3), MW, 2), ((2, 3, 4), MW, 2)]),
        ("u d~ > e+ ve h", "-++-0", {"mH": 20, "cHW": 30}, [((2, 3), MW, 2), ((2, 3, 4), MW, 2)]),
        ("u d~ > e+ ve h h h", "-++-000", {"cHW": 3, "fM0": 50, "fS0": 50}, [((2, 3), MW, 2)]),
        ("h > e+ ve mu- vm~", "0+--+", {"cHW": 30}, [((1, 2), MW, 2), ((3, 4), MW, 2)]),
    ],
)
def test_a_line_that_all_diagrams_share_takes_its_width_as_a_factor(text, helicities, changes, resonating):
    stable = process_of(text, "none", **changes)
    point = stable.random_points(125 if text.startswith("h") else 500, seed=1)[0]
    expected = stable.amplitude(point, helicities) * np.prod([damping(point, *line) for line in resonating])
    found = process_of(text, "resonant", **changes).amplitude(point, helicities)
    assert expected != 0
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
def test_a_heavy_higgs_takes_its_width_in_its_propagator_alone(gauge):
    """Only one diagram has a Higgs, so M = rest + residue / (s - mH^2), and two masses fix both numbers."""
    text = "Z Z -> W+ W-"
    sqrts = 310
    point = process_of(text, "none").points_at(sqrts, 0.3)
    masses = np.array([200, 400])
    values = [process_of(text, "none", mH=mass).amplitude(point, "LLLL") for mass in masses]
    residue, rest = np.polyfit(1 / (sqrts**2 - masses**2), values, deg=1)
    expected = rest + residue / (sqrts**2 - 300**2 + 300j * 8)
    found = process_of(text, "resonant", mH=300, width_H=8).amplitude(point, "LLLL", gauge=gauge)
    assert found == pytest.approx(expected, rel=1e-9)


def test_a_line_has_its_width_from_either_side():
    process = process_of("e+ e- > mu+ mu-", "resonant")
    assert lines(process.setup, (0, 1))["Z"].width == lines(process.setup, (2, 3))["Z"].width == 3


@pytest.mark.parametrize(("key", "cosines", "sines"), [("fT8", 4, 0), ("fT5", 2, 2), ("fT0", 0, 4)])
def test_operators_take_the_complex_weinberg_angle(key, cosines, sines):
    """A photon is cw in B and sw in W3, and light by light has only the operator's own vertex."""
    real_cw2 = MW**2 / MZ**2
    complex_cw2 = (MW**2 - 2j * MW) / (MZ**2 - 3j * MZ)
    ratio = (complex_cw2 / real_cw2) ** (cosines // 2) * ((1 - complex_cw2) / (1 - real_cw2)) ** (sines // 2)
    stable = process_of("A A -> A A", "none", **{key: 1})
    point = stable.points_at(1000, 0.3)
    found = process_of("A A -> A A", "complex", **{key: 1}).amplitude(point, "++++")
    assert found == pytest.approx(ratio * stable.amplitude(point, "++++"), rel=1e-10, abs=0)
    assert found != 0


@pytest.mark.parametrize(
    ("text", "helicities", "widths", "changes"),
    [
        ("w+ w- > z z h", "LLLL0", "resonant", {"mH": 300, "width_H": 8}),
        ("w+ w- > z z w+ w-", "LLLLLL", "resonant", {"mH": 300, "width_H": 8}),
        ("e+ e- > a a h h", "+-++00", "complex", {"cHB": 3, "width_H": 8}),
    ],
)
def test_the_gauges_agree_where_a_higgs_resonates_beside_others(text, helicities, widths, changes):
    """A width on H^2 alone, without its share of H^3 and H^4, would grow with the energy."""
    process = process_of(text, widths, **changes)
    point = process.random_points(3000, seed=1)[0]
    feynman, unitary = (
        process.amplitude(point, helicities, gauge=gauge, precision="auto")
        for gauge in ("feynman", "unitary")
    )
    assert unitary == pytest.approx(feynman, rel=1e-9, abs=0)
