"""Constraints on the currents, in e+ e- -> mu+ mu-, whose two diagrams are known."""

from dataclasses import replace

import numpy as np
import pytest

import wsu2
from wsu2.engine.job import Job
from wsu2.engine.values import values_of
from wsu2.kinematics.points import Points
from wsu2.theory.reaction import Forbidden, Required
from wsu2.theory.setup import zero_reason

MODEL = wsu2.Model.standard(widths="none")
Z, A = frozenset({"Z"}), frozenset({"A"})


def constrained(text, *constraints):
    setup = wsu2.Process(text, MODEL).setup
    return replace(setup, reaction=replace(setup.reaction, constraints=constraints))


def amplitude(sqrts, *constraints):
    point = wsu2.Process("e+ e- > mu+ mu-").points_at([sqrts], 0.3)
    job = Job.of(constrained("e+ e- > mu+ mu-", *constraints), "+-+-", "recursive", "unitary")
    return values_of(job, Points(point), "double", jobs=1).item()


def diagrams(sqrts):
    """The sizes of the photon's and the Z's, for left-handed leptons."""
    s = sqrts**2
    sw2 = 1 - (MODEL.mW / MODEL.mZ) ** 2
    spins = MODEL.g**2 * s * (1 + 0.3)
    return spins * sw2 / s, spins * (0.5 - sw2) ** 2 / (1 - sw2) / (s - MODEL.mZ**2)


def test_a_line_is_taken_out_or_required():
    photon, z = diagrams(150)
    assert abs(amplitude(150, Forbidden(Z))) == pytest.approx(photon, rel=1e-12)
    assert abs(amplitude(150, Required(Z))) == pytest.approx(z, rel=1e-12)
    assert abs(amplitude(150, Required(Z | A))) == pytest.approx(photon + z, rel=1e-12)


def test_a_line_is_taken_out_within_its_window_alone():
    window = Forbidden(Z, only_s_channel=True, window=15)
    edge = MODEL.mZ + 15 * MODEL.width_Z
    assert abs(amplitude(edge - 0.01, window)) == pytest.approx(diagrams(edge - 0.01)[0], rel=1e-12)
    assert abs(amplitude(edge + 0.01, window)) == pytest.approx(np.sum(diagrams(edge + 0.01)), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "constraints", "has_diagrams"),
    [
        ("e+ e- > mu+ mu-", [Forbidden(Z | A, only_s_channel=True)], False),
        ("e+ e- > e+ e-", [Forbidden(Z | A, only_s_channel=True)], True),
        ("e+ e- > mu+ mu-", [Required(Z), Required(A)], False),
        ("e+ e- > mu+ mu- u u~", [Required(Z), Required(A)], True),
        ("u d~ > e+ ve", [Required(frozenset({"W+"}))], True),
        ("u d~ > e+ ve", [Required(frozenset({"W-"}))], False),
    ],
)
def test_which_processes_keep_a_diagram(text, constraints, has_diagrams):
    assert (zero_reason(constrained(text, *constraints)) is None) == has_diagrams
