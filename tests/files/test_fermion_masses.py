"""A fermion's mass in a card or an event is never dropped in silence."""

from pathlib import Path

import numpy as np
import pytest
from files.lhe_text import CARD, MODEL, event, lhe, points, text_of
from support import refusal, run

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

TAUS = (-11, 11, -15, 15, 25)
MASSES = (0, 0, 1.777, 1.777, 125)


@pytest.mark.parametrize(
    ("entries", "process", "start"),
    [
        (
            "Block mass\n 15 1.777 # MTA\n",
            "e+ e- > z ta+ ta-",
            "warning: the card's mass or Yukawa coupling of ta- (1.777",
        ),
        (
            "Block yukawa\n 15 1.777\n",
            "e+ e- > w- ta+ vt",
            "warning: the card's mass or Yukawa coupling of ta+ (1.777",
        ),
        (
            "Block yukawa\n 13 0.10566\n",
            "mu+ mu- > z h",
            "warning: the card's mass or Yukawa coupling of mu- (0.10566",
        ),
        (
            "Block mass\n 11 5.11e-4\n",
            "e+ e- > z h",
            "note: the card's mass or Yukawa coupling of e- (0.000511",
        ),
        ("Block mass\n 15 1.777\n 11 0.0\n", "e+ e- > z h", None),
    ],
)
def test_the_masses_of_a_card(entries, process, start):
    Path("card.dat").write_text(CARD + entries)
    said = run("points", process, "--sqrts", 500, "--model", "card.dat").stderr
    assert said.startswith(start) if start else "mass" not in said


def test_a_cross_section_warns_of_a_mass_among_several_particles():
    Path("card.dat").write_text(CARD + "Block mass\n 4 1.55 # MC\n")
    said = run("xsec", "e+ e- > j j", "--sqrts", 500, "--model", "card.dat").stderr
    assert "warning: the card's mass or Yukawa coupling of c (1.55 GeV)" in said


def test_a_flipped_tau_is_summed_with_a_warning():
    point = points(TAUS)[0]
    Path("in.lhe").write_text(lhe(event(TAUS, point, (1, -1, 1, 1, 0), masses=MASSES)))
    with pytest.warns(wsu2.AccuracyWarning, match=r"dropping the mass of ta- \(1.777 GeV\)"):
        found = wsu2.reweight("in.lhe", "out.lhe", vary="cHW=1").weights["cHW=1"]
    varied, central = (
        wsu2.Process(text_of(TAUS), wsu2.Model.standard(**MODEL, cHW=c)).squared(point, "+-UU0")
        for c in (1, 0)
    )
    np.testing.assert_allclose(found.ratio, varied / central)
    assert "warning: dropping the mass of ta-" in run("amp", "in.lhe").stderr


def test_a_higgs_decay_to_taus_is_refused_for_their_mass():
    text = lhe(event(TAUS, points(TAUS)[0], masses=MASSES, resonance=25))
    assert "ta- (1.777 GeV)" in refusal("reweight", "-", "--vary", "cHW=1", stdin=text)
