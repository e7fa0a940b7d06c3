"""The manual's recipes for a new particle, vertex, parameter and doublet, followed row by row."""

import dataclasses

import numpy as np
import pytest

import wsu2
from wsu2.rules.factors import times_number
from wsu2.rules.parts import NUMBER, part
from wsu2.theory.parameters import Parameter, read_mass, read_number
from wsu2.theory.particles import Flavor, Particle, doublet
from wsu2.theory.setup import zero_reason
from wsu2.theory.tables.bosons import SCALAR
from wsu2.theory.tables.couplings import Weight, parameter
from wsu2.theory.tables.rows import Field, Join, Orders, Vertex
from wsu2.theory.tables.standard_model import standard_model, with_doublet

# A real scalar S with L = -(mu / 2) S^2 H.
REAL_SCALAR = part(
    "real scalar",
    NUMBER,
    leg=lambda W, value, shares, p, c: value,
    current=lambda source, q, propagator, photon, c: -propagator * source,
)
SINGLET = Field("singlet", {"": REAL_SCALAR}, ("Phi",), closes_with={"singlet": 1})
MINUS_MU = (Weight.of(-1.0, parameter("mu")),)
TOY = standard_model().with_rows(
    particles=[Particle("Phi", 9000025, spin=0, mass="mPhi")],
    parameters=[
        Parameter("mPhi", "The singlet's mass", read_mass, sm=200.0, unit="GeV"),
        Parameter("mu", "Its coupling to the Higgs", read_number, sm=30.0, unit="GeV"),
    ],
    fields=[SINGLET],
    vertices=[
        Vertex(
            "Phi Phi H",
            (
                Join(SINGLET, SINGLET, SCALAR, times_number, MINUS_MU),
                Join(SINGLET, SCALAR, SINGLET, times_number, MINUS_MU),
            ),
            Orders(),
            needs=frozenset({"mu"}),
        )
    ],
)


def invariants(point):
    sums = (point[0] + point[1], point[0] - point[2], point[0] - point[3])
    return np.array([k[0] ** 2 - k[1:] @ k[1:] for k in sums])


@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
def test_a_new_particle_vertex_and_parameter_give_their_diagrams(gauge):
    model = dataclasses.replace(wsu2.Model.standard(theory=TOY), mu=50)
    process = wsu2.Process("phi phi > phi phi", model)
    point = process.points_at(700, 0.3)
    expected = -(50**2) * (1 / (invariants(point) - 125**2)).sum()
    assert process.amplitude(point, "0000", gauge=gauge) == pytest.approx(expected, rel=1e-12)


def test_diagrams_of_different_orders_are_added_with_their_own_couplings():
    """The singlet's exchange has no g, and the Higgs exchange has one, in HHH = -3 g mH^2 / (2 mW)."""
    model = wsu2.Model.standard(theory=TOY)
    process = wsu2.Process("phi phi > h h", model)
    point = process.points_at(700, 0.3)
    s, t, u = invariants(point)
    self_coupling = 1.5 * model.g * 125**2 / model.mW
    expected = -30 * self_coupling / (s - 125**2) - 30**2 * (1 / (t - 200**2) + 1 / (u - 200**2))
    assert process.amplitude(point, "0000") == pytest.approx(expected, rel=1e-12)


def test_a_vertex_without_g_gives_its_cross_section():
    process = wsu2.Process("phi phi > h h", wsu2.Model.standard(theory=TOY))
    model = process.model
    nodes, weights = np.polynomial.legendre.leggauss(40)
    s, t, u = np.transpose([invariants(point) for point in process.points_at(700, nodes)])
    self_coupling = 1.5 * model.g * 125**2 / model.mW
    amplitude = -30 * self_coupling / (s - 125**2) - 30**2 * (1 / (t - 200**2) + 1 / (u - 200**2))
    speeds = np.sqrt((350**2 - 125**2) / (350**2 - 200**2))
    expected = 0.3893793721e9 * speeds * weights @ amplitude**2 / (2 * 32 * np.pi * 700**2)
    found = process.cross_section(700, rel_error=1e-3, seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


def test_a_coupling_of_zero_takes_its_vertex_out():
    process = wsu2.Process("phi phi > h h", wsu2.Model.standard(theory=TOY, mu=0))
    assert "no tree diagram" in zero_reason(process.setup)


def test_a_new_doublet_is_one_row_and_acts_as_the_others_do():
    theory = with_doublet(standard_model(), *doublet(Flavor("u4", 8), Flavor("d4", 7), are_quarks=True))
    model = wsu2.Model.standard(theory=theory)
    new, old = (wsu2.Process(f"e+ e- > {pair} w+", model) for pair in ("u4~ d4", "c~ s"))
    point = old.random_points(500, seed=1)[0]
    assert new.squared(point) == pytest.approx(old.squared(point), rel=1e-12)
    new, old = (
        wsu2.Process(f"{pair} > vl vl~", model).cross_section(200, seed=1) for pair in ("u4 u4~", "c c~")
    )
    assert len(new.subprocesses) == 3
    assert new.cross_section_pb == pytest.approx(old.cross_section_pb, rel=1e-9)
