"""The flavours, helicities, colours, resonances and weights of events, against their exact chances."""

import numpy as np
import pylhe
import pytest
from support import assert_chances

import wsu2

MODEL = wsu2.Model.standard(widths="none")
MZ = float(MODEL.mZ)
SW2 = 1 - float(MODEL.mW) ** 2 / MZ**2


def test_partly_polarized_beams_share_the_events_by_their_couplings():
    positron, electron = 0.3, 0.6
    events = wsu2.Process("e+ e- > z h").events(300, 2000, polarization=(positron, electron), seed=1)
    left = (1 + positron) * (1 - electron) * (SW2 - 0.5) ** 2
    right = (1 - positron) * (1 + electron) * SW2**2
    assert_chances(events.helicities[:, 1] == -1, left / (left + right))


def test_a_colour_flow_follows_the_square_of_its_own_diagrams():
    """For right-handed quarks each is a photon and a Z, with the amplitude s (1 / t + tw^2 / (t - mZ^2))."""
    events = wsu2.Process("u u > u u", MODEL).events(500, 2000, "++++", cuts="pt(u) > 50", seed=1)
    transfers = events.momenta[:, :1] - events.momenta[:, 2:]
    t = transfers[..., 0] ** 2 - (transfers[..., 1:] ** 2).sum(axis=2)
    squares = (1 / t + SW2 / (1 - SW2) / (t - MZ**2)) ** 2
    farther_leg = 2 + squares.argmin(axis=1)
    is_joined = events.colors[np.arange(len(events)), farther_leg, 0] == events.colors[:, 0, 0]
    assert_chances(is_joined, squares.min(axis=1) / squares.sum(axis=1))


def test_a_resonance_has_no_colour_and_is_the_nearest_mother_of_its_legs(in_tmp):
    """At this energy all four quarks come from a Z, and two of them often from a W within it."""
    process = wsu2.Process("e+ e- > u u~ d d~")
    events = process.events(115, 200, "+--+-+", cuts="m(j,j) > 15", rel_error=0.1, seed=1)
    wsu2.write_events("a.lhe", events)
    nested = 0
    for event in pylhe.LHEFile.fromfile("a.lhe").events:
        for at, resonance in enumerate(event.particles, 1):
            if resonance.status != 2:
                continue
            products = [each for each in event.particles if each.mother1 == at]
            assert sum(each.e for each in products) == pytest.approx(resonance.e)
            assert sorted(each.color1 for each in products) == sorted(each.color2 for each in products)
            nested += resonance.mother1 > 2
    assert nested > 50


def test_weights_for_g_and_for_an_operator_with_another_power_of_g():
    """Events are made at g = 1 and in units of mW, which no weight may show."""
    process = wsu2.Process("e+ e- > z h h")
    events = process.events(600, 20, vary="g=0.7", expand="cH", rel_error=0.1, seed=1)

    def expected(**changes):
        varied = wsu2.Process(str(process), wsu2.Model.standard(**changes))
        return events.cross_section_pb * varied.squared(events.momenta) / process.squared(events.momenta)

    weights = events.weights
    np.testing.assert_allclose(weights["g=0.7"], expected(g=0.7), rtol=1e-8)
    np.testing.assert_allclose(
        weights["1"] + 2 * weights["cH"] + 4 * weights["cH*cH"], expected(cH=2), rtol=1e-8
    )


@pytest.mark.parametrize(
    ("changes", "words"), [({"polarization": (0, 0.01)}, "polarizations"), ({"vary": "g=0.7"}, "weights")]
)
def test_events_of_other_beams_or_with_other_weights_are_not_joined(changes, words, in_tmp):
    process = wsu2.Process("e+ e- > z h")
    with pytest.raises(wsu2.InputError, match=f"different {words}"):
        wsu2.write_events(
            "a.lhe", [process.events(300, 2, seed=1), process.events(300, 2, seed=2, **changes)]
        )
