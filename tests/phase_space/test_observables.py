"""Each observable against scikit-hep's vector, and which legs a name stands for."""

import numpy as np
import pytest
import vector

import wsu2
from wsu2.phase_space.cuts import parse_cuts
from wsu2.phase_space.histograms import parse_histograms
from wsu2.phase_space.observables import parse_observable
from wsu2.phase_space.quantities import QUANTITIES

PROCESS = wsu2.Process("W+ W- -> W+ W- Z Z A", "sm")
MOMENTA = PROCESS.random_points(1500, 200, seed=1)
Wp, Wm, Z, other_Z, A = (
    vector.array(dict(zip(("E", "px", "py", "pz"), MOMENTA[:, leg].T, strict=True))) for leg in range(2, 7)
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("E(A)", [A.E]),
        ("pt(W+)", [Wp.pt]),
        ("eta(W-)", [Wm.eta]),
        ("|eta(a)|", [abs(A.eta)]),
        ("abs(y(W+))", [abs(Wp.rapidity)]),
        ("cos_theta(W+)", [Wp.costheta]),
        ("m(W+,W-,A)", [(Wp + Wm + A).mass]),
        ("pt(W+,W-)", [(Wp + Wm).pt]),
        ("dR(W+,A)", [Wp.deltaR(A)]),
        ("pt(Z)", [Z.pt, other_Z.pt]),
        ("m(Z,Z)", [(Z + other_Z).mass]),
        ("m(Z,A)", [(Z + A).mass, (other_Z + A).mass]),
        ("E(all)", [each.E for each in (Wp, Wm, Z, other_Z, A)]),
        ("pt(Z[1])", [np.maximum(Z.pt, other_Z.pt)]),
        ("E(Z[2])", [np.where(Z.pt < other_Z.pt, Z.E, other_Z.E)]),
    ],
)
def test_values(text, expected):
    found = parse_observable(PROCESS.reaction, text).values(MOMENTA)
    np.testing.assert_allclose(found, np.transpose(expected), rtol=1e-10)


ON_MASSIVE_LEGS = {
    "E": ("W+", Wp.E),
    "pt": ("W+,W-", (Wp + Wm).pt),
    "eta": ("W+", Wp.eta),
    "y": ("W+,W-", (Wp + Wm).rapidity),
    "cos_theta": ("W+", Wp.costheta),
    "m": ("W+,W-", (Wp + Wm).mass),
    "dR": ("W+,W-", Wp.deltaR(Wm)),
    "deta": ("W+,W-", abs(Wp.eta - Wm.eta)),
    "dy": ("W+,W-", abs(Wp.rapidity - Wm.rapidity)),
    "phi": ("W+,W-", (Wp + Wm).phi),
    "mt": ("W+", Wp.Mt),
    "ht": ("W+,W-", Wp.Mt + Wm.Mt),
    "dphi": ("W+,W-", abs(Wp.deltaphi(Wm))),
}


@pytest.mark.parametrize("name", [name for name in QUANTITIES if name not in ("shat", "cos_theta_star")])
def test_every_quantity_on_massive_legs(name):
    """Massless legs cannot tell rapidity from pseudorapidity, nor energy from momentum."""
    legs, expected = ON_MASSIVE_LEGS[name]
    found = parse_observable(PROCESS.reaction, f"{name}({legs})").values(MOMENTA)
    np.testing.assert_allclose(found[:, 0], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dy(W+,W-) > 1", abs(Wp.rapidity - Wm.rapidity) > 1),
        ("DeltaY(A,W-) > 1", abs(A.rapidity - Wm.rapidity) > 1),
        ("DeltaEta(A,W-) > 1", abs(A.eta - Wm.eta) > 1),
        ("pt(Z) > 150", (Z.pt > 150) & (other_Z.pt > 150)),
        ("dR(Z[1],Z) > 2", Z.deltaR(other_Z) > 2),  # the leading Z is not paired with itself
        ("0.2 TeV >= E(A)", A.E <= 200),
        ("300 < m(W+,W-) < 500", abs((Wp + Wm).mass - 400) < 100),
    ],
)
def test_each_leg_of_a_kind_must_pass_a_cut(text, expected):
    (cut,) = parse_cuts(PROCESS.reaction, text)
    assert cut(MOMENTA).tolist() == expected.tolist() and 10 < expected.sum() < 190


@pytest.mark.parametrize("text", ["m(all[1],A)", "dR(Z[1],all[2])", "pt(W+,all[5])", "m(Z,Z,all[1])"])
def test_an_observable_that_some_events_lack_is_refused(text):
    with pytest.raises(wsu2.InputError, match=r"the cut .* has no value in events"):
        parse_cuts(PROCESS.reaction, f"{text} > 1e6")


def test_an_undefined_value_passes_no_cut_and_is_not_left_out_of_a_histogram():
    at_rest = MOMENTA.copy()
    at_rest[:, 2, 1:] = 0
    (cut,) = parse_cuts(PROCESS.reaction, "cos_theta(W+) < 2")
    assert not cut(at_rest).any()
    (binning,) = parse_histograms(PROCESS.reaction, [("cos_theta(W+)", -1, 1, 2)])
    with pytest.raises(wsu2.InputError, match="undefined"):
        binning.bins(at_rest)


def test_leptons_jets_and_missing_momentum():
    process = wsu2.Process("u u > e+ ve mu+ vm d d", "sm")
    momenta = process.random_points(1500, 50, seed=1)
    e, ve, mu, vm, j1, j2 = (
        vector.array(dict(zip(("E", "px", "py", "pz"), momenta[:, leg].T, strict=True)))
        for leg in range(2, 8)
    )
    expected = {
        "pt(l)": [e.pt, mu.pt],
        "m(l+,l+)": [(e + mu).mass],
        "pt(missing)": [(ve + vm).pt],
        "m(missing)": [(ve + vm).mass],
        "dphi(mu+,missing)": [abs(mu.deltaphi(ve + vm))],
        "deta(j,j)": [abs(j1.deltaeta(j2))],
        "dy(j[1],j[2])": [abs(j1.rapidity - j2.rapidity)],
        "y(j,j)": [(j1 + j2).rapidity],
        "shat": [np.full(50, 1500)],
    }
    for text, columns in expected.items():
        found = parse_observable(process.reaction, text).values(momenta)
        np.testing.assert_allclose(found, np.transpose(columns), rtol=1e-8, err_msg=text)


def test_the_mass_of_a_collinear_pair_keeps_its_digits():
    """Two massless legs at the small angle theta have the mass sqrt(E E') theta."""
    theta = 1e-10
    momenta = np.zeros((1, 5, 4))
    for leg, energy, angle in ((2, 4000, 0.7), (3, 1000, 0.7 + theta)):
        momenta[0, leg] = energy * np.array([1, np.sin(angle), 0, np.cos(angle)])
    observable = parse_observable(wsu2.Process("e+ e- > mu+ mu- z").reaction, "m(mu+,mu-)")
    assert observable.values(momenta)[0, 0] == pytest.approx(2000 * theta, rel=1e-4)
