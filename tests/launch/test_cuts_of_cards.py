"""Each cut of a run card, at random points, against what MadEvent's code does with that key."""

from types import SimpleNamespace

import numpy as np
import pytest
from launch.card_files import LEPTONS, dry_run, files, given

from wsu2.files.launch.plan import Plan
from wsu2.phase_space.cuts import parse_cuts, passing_all


class Leg(SimpleNamespace):
    @staticmethod
    def of(p):
        energy, x, y, z = p.T
        mass = np.sqrt(np.maximum(energy**2 - x**2 - y**2 - z**2, 0))
        with np.errstate(all="ignore"):
            rapidity = np.log((energy + z) / (energy - z)) / 2
        return Leg(p=p, E=energy, pt=np.hypot(x, y), y=rapidity, phi=np.arctan2(y, x), m=mass)

    def __add__(self, other):
        return Leg.of(self.p + other.p)


def distance(a, b):
    return np.hypot(a.y - b.y, np.arccos(np.cos(a.phi - b.phi)))


def every(conditions):
    return np.all(list(conditions), axis=0)


def sorted_pt(*legs):
    return -np.sort([-leg.pt for leg in legs], axis=0)


def tagging(*jets):
    """The rapidities of the two hardest."""
    order = np.argsort([-jet.pt for jet in jets], axis=0)
    return np.take_along_axis(np.array([jet.y for jet in jets]), order, axis=0)[:2]


def is_isolated(photon, *others):
    """With R0 = 2, n = 1 and epsilon = 3."""
    cones = [distance(photon, each) for each in others]
    inside = [sum(leg.pt * (own <= cone) for leg, own in zip(others, cones, strict=True)) for cone in cones]
    bounds = [3 * photon.pt * (1 - np.cos(cone)) / (1 - np.cos(2)) for cone in cones]
    return every((c > 2) | (pt <= most) for c, pt, most in zip(cones, inside, bounds, strict=True))


JETS = "u u~ g b b~"
CASES = [
    (JETS, "ptj 30", lambda u, v, g, b, c: every(x.pt > 30 for x in (u, v, g))),
    (JETS, "ptj 30;maxjetflavor 5", lambda *legs: every(x.pt > 30 for x in legs)),
    (JETS, "ptbmax 90", lambda u, v, g, b, c: every(x.pt < 90 for x in (b, c))),
    (JETS, "etab 1;etabmin 0.2", lambda u, v, g, b, c: every(abs(abs(x.y) - 0.6) < 0.4 for x in (b, c))),
    (JETS, "ej 60", lambda u, v, g, b, c: every(x.E > 60 for x in (u, v, g))),
    (JETS, "drbj 1", lambda u, v, g, b, c: every(distance(x, y) > 1 for x in (u, v, g) for y in (b, c))),
    (JETS, "mmbb 150;mmbbmax 80", lambda u, v, g, b, c: ((b + c).m > 150) | ((b + c).m < 80)),
    (JETS, "xptj 100", lambda u, v, g, b, c: sorted_pt(u, v, g)[0] > 100),
    (JETS, "ptj2min 60", lambda u, v, g, b, c: sorted_pt(u, v, g)[1] > 60),
    (
        JETS,
        "ptj1min 150;ptj2min 90;ptj3min 60;cutuse 1",
        lambda u, v, g, b, c: (sorted_pt(u, v, g).T > [150, 90, 60]).any(axis=1),
    ),
    (JETS, "ht2min 180", lambda u, v, g, b, c: sorted_pt(u, v, g)[:2].sum(axis=0) > 180),
    (JETS, "htjmax 220", lambda u, v, g, b, c: u.pt + v.pt + g.pt < 220),
    (JETS, "ihtmin 400", lambda *legs: sum(x.pt for x in legs) > 400),
    (
        JETS,
        "deltaeta 0.5",
        lambda u, v, g, b, c: (np.ptp(y := tagging(u, v, g), axis=0) > 0.5) & (y[0] * y[1] < 0),
    ),
    (JETS, "xetamin 0.2", lambda u, v, g, b, c: every(abs(y := tagging(u, v, g)) > 0.2) & (y[0] * y[1] < 0)),
    ("e+ e- mu+ mu-", "mmll 100", lambda a, b, c, d: ((a + b).m > 100) & ((c + d).m > 100)),
    ("e+ e- mu+ mu-", "ptl3min 70", lambda *legs: sorted_pt(*legs)[2] > 70),
    ("e+ ve mu- vm~", "misset 90", lambda e, a, mu, b: (a + b).pt > 90),
    (
        "e+ ve mu- vm~",
        "ptllmin 50",
        lambda e, a, mu, b: every((x + y).pt > 50 for x, y in ((e, a), (e, b), (mu, a), (mu, b), (a, b))),
    ),
    ("e+ e- ve ve~ a", "mmnl 380", lambda a, b, c, d, photon: (a + b + c + d).m > 380),
    ("w+ w- z", "ptheavy 120", lambda *legs: sorted_pt(*legs)[0] > 120),
    ("w+ w- z", "eta_max_pdg {24: 0.6}", lambda a, b, z: (abs(a.y) < 0.6) & (abs(b.y) < 0.6)),
    ("w+ w- z", "mxx_min_pdg {24: 280};e_min_pdg {23: 130}", lambda a, b, z: ((a + b).m > 280) & (z.E > 130)),
    (
        "a u u~ e+ e-",
        "ptgmin 20;pta 90;draj 2;r0gamma 2;epsgamma 3",
        lambda a, u, v, e, f: (a.pt > 20) & is_isolated(a, u, v) & is_isolated(a, e, f),
    ),
    ("z u u~, z > d d~", "ptj 50", lambda d, e, u, v: (u.pt > 50) & (v.pt > 50)),
    ("z u u~, z > d d~", "ptj 50;cut_decays T", lambda *legs: every(x.pt > 50 for x in legs)),
    ("z u u~, z > d d~", "ptj3min 50", lambda *legs: sorted_pt(*legs)[2] > 50),
]


def translated(final, settings):
    lines = "".join(f"set {each}\n" for each in ("ebeam 250", "no_parton_cut", *settings.split(";")))
    (path,) = files(f"import model sm-no_tau_mass\ngenerate e+ e- > {final}\nlaunch\n{lines}")
    return Plan(path, None, {}, run_card=None, card=None, customize=None)


@pytest.mark.parametrize(("final", "settings", "meaning"), CASES, ids=[each[1] for each in CASES])
def test_meaning(final, settings, meaning):
    plan = translated(final, settings)
    momenta = plan.process.random_points(500, 2000, seed=1)
    expected = meaning(*(Leg.of(momenta[:, leg]) for leg in range(2, momenta.shape[1])))
    assert 0.02 < expected.mean() < 0.98
    cuts = parse_cuts(plan.process.reaction, plan.options["cuts"])
    assert (passing_all(cuts, momenta) == expected).all()


def test_cuts_hold_for_every_flavour_of_a_decay():
    plan = translated("z h, z > l+ l-", "cut_decays T;mmll 80")
    assert plan.options["cuts"] == ["m(e+,e-) > 80", "m(mu+,mu-) > 80"]


def test_the_pole_of_the_tau_is_cut_out():
    words, notes = dry_run("generate e+ e- > ta+ vt mu- vm~", LEPTONS)
    assert "m(l,neutrino,neutrino) > 2.1" in given(words, "--cut")
    assert "a ta- has no width" in notes
    assert "has no width" not in dry_run("generate e+ e- > u d~ mu- vm~", LEPTONS)[1]
