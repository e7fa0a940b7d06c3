"""A new kind of beam needs nothing but its class. The expected values come from quadrature."""

from dataclasses import dataclass

import numpy as np
import pytest

import wsu2
from wsu2.beams.kinds import Beam, WholeBeam
from wsu2.beams.pair import Beams
from wsu2.integration.events import event_stream, joined
from wsu2.integration.integrand import Integrand
from wsu2.integration.models import Models
from wsu2.integration.options import RunOptions
from wsu2.integration.run import Run

PB = 0.3893793721e9
SQRTS = 600


@dataclass(frozen=True)
class ToyPhotons(Beam):
    """The helicity + has the density x / 2, and the helicity - has (1 - x) / 2."""

    has_spectrum = True
    partons = ("A",)
    helicities = ("+", "-")

    def densities(self, partons, at):
        return dict.fromkeys(partons, np.full(len(at.x), 0.5))

    def shares(self, at):
        return [at.x, at.rest]


def by_quadrature(process, helicities, density):
    nodes, weights = np.polynomial.legendre.leggauss(60)
    least = (float(process.model.mW) / SQRTS) ** 2
    total = 0
    for node, weight in zip(nodes, weights, strict=True):
        x = least + (1 - least) * (node + 1) / 2
        energy = SQRTS * np.sqrt(x)
        points = process.points_at(energy, nodes)
        momentum = np.linalg.norm(points[0, 2, 1:])
        partonic = PB * momentum / (16 * np.pi * energy**3) * weights @ process.squared(points, helicities)
        total += weight * (1 - least) / 2 * density(x) * partonic
    return total


@pytest.mark.parametrize(("text", "side"), [("a e- > w- ve", 0), ("e- a > w- ve", 1)])
def test_a_spectrum_by_helicity_against_a_polarized_beam_of_another_energy(text, side):
    process = wsu2.Process(text)
    sides = [WholeBeam(process.reaction.particles[1 - side], "P", polarization=-1)]
    sides.insert(side, ToyPhotons())
    beams = Beams(tuple(sides), SQRTS, rapidity=np.log(3))
    run = Run(beams, "PPUP", Models(process.model), (), (), 0.003, "feynman")
    events = joined(event_stream(Integrand(process.setup, run), 4000, RunOptions(seed=1)))

    plus = by_quadrature(process, ("+-UU", "-+UU")[side], lambda x: x / 2)
    minus = by_quadrature(process, "--UU", lambda x: (1 - x) / 2)
    assert abs(events.cross_section_pb - plus - minus) < 4 * events.error_pb
    assert np.mean(events.helicities[:, side] == 1) == pytest.approx(plus / (plus + minus), abs=0.03)
    np.testing.assert_allclose(events.momenta[:, 1 - side, 0], (100, 900)[side])
