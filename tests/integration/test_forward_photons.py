"""A W that is hardly deflected is a source of real photons: the equivalent-photon approximation."""

import numpy as np
import pytest

import wsu2

SM = wsu2.Model.standard()
MW = float(SM.mW)
ALPHA = float(SM.g) ** 2 * (1 - (MW / float(SM.mZ)) ** 2) / (4 * np.pi)
PB = 0.3893793721e9
MOST_PT = 0.01
MOST_MASS = 1000.0


def gauss(least, most, count):
    x, w = np.polynomial.legendre.leggauss(count)
    return least + (most - least) * (x + 1) / 2, w * (most - least) / 2


def photon_cross_section(process, mass):
    """Of A W+ -> W+ H, whose exchanged W makes a forward peak."""
    log, weights = gauss(np.log(1e-4 * (MW / mass) ** 2), np.log(2), 60)
    points = process.points_at(mass, 1 - np.exp(log))
    momenta = np.linalg.norm(points[0, 2, 1:]) / points[0, 0, 0]
    return PB * momenta / (32 * np.pi * mass**2) * (process.squared(points) / 6) @ (weights * np.exp(log))


def photons_per_log(z):
    """That a W sheds with a small share z of its energy, and less than the largest pt."""
    ratio = (MOST_PT / (z * MW)) ** 2
    return ALPHA / np.pi * (np.log1p(ratio) - ratio / (1 + ratio))


def one_w_undeflected(p):
    pt = np.hypot(p[:, 2:4, 1], p[:, 2:4, 2])
    others = np.where(pt[:, :1] < pt[:, 1:], p[:, 3], p[:, 2]) + p[:, 4]
    return (pt.min(axis=1) < MOST_PT) & (others[:, 0] ** 2 - (others[:, 1:] ** 2).sum(axis=1) < MOST_MASS**2)


@pytest.mark.parametrize("sqrts", [1e5, 1e6])
def test_nearly_elastic_scattering_needs_no_cut_from_below(sqrts):
    absorption = wsu2.Process("A W+ -> W+ H")
    threshold = MW + float(SM.mH)
    expected = 0.0
    for root, weight in zip(*gauss(0, np.sqrt(MOST_MASS - threshold), 24), strict=True):
        mass = threshold + root**2
        gained = mass**2 - MW**2
        photons = photons_per_log(gained / sqrts**2) * 2 * mass / gained * 2 * root * weight
        expected += 2 * photons * photon_cross_section(absorption, mass)  # from either beam
    process = wsu2.Process("W+ W+ -> W+ W+ H", SM)
    found = process.cross_section(sqrts, cuts=[one_w_undeflected], rel_error=0.01, seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb
