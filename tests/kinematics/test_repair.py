import warnings

import numpy as np
import pytest
from support import error, mp

import wsu2
from wsu2.kinematics import repair

PROCESS = wsu2.Process("W+ W- -> W+ W- Z")
POINT = PROCESS.random_points(1000, seed=1)[0]


def test_repair_is_exact_small_and_keeps_zeros():
    given = [[300, 0, 0, 289.13664590], [300, 0, 0, -289.13664590], [260, 148.43180252, 0, 197.90907003]]
    given += [[260, -148.43180251, 0, -197.90907002], [80, 0, 0, 0]]
    point = repair.Point.of([mp.mpf(80)] * 5, [mp.mpf(x) for x in np.ravel(given).tolist()], 2)
    assert not repair.repair(point, mp.eps, 100)
    moved = np.array([point.momentum(leg) for leg in range(5)])
    assert max(abs(k[0] ** 2 - k[1:] @ k[1:] - 80**2) for k in moved) < 1e-120
    assert max(abs(moved[:2].sum(axis=0) - moved[2:].sum(axis=0))) < 1e-120
    assert abs(moved - given).max() < 1e-7
    assert ((moved == 0) == (np.array(given) == 0)).all()


def shifted(size):
    return POINT + np.outer([0, 0, 0, 1000 * size, 0], [1, 0, 0, 0])


@pytest.mark.parametrize("precision", ["double", "quad"])
def test_small_shifts_are_silent_larger_ones_warn_and_large_ones_are_refused(precision, float64_path):
    def amplitude(momenta):
        return PROCESS.amplitude(momenta, "LLLLL", precision=precision)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert error(amplitude(shifted(9e-10)), amplitude(POINT)) < 1e-12
    for size in (2e-9, 9e-4):
        with pytest.warns(wsu2.AccuracyWarning, match=rf"shifted by {size:.1e} .* leg 4 \(W-\).* the mass 8"):
            assert error(amplitude(shifted(size)), amplitude(POINT)) < 1e-12
    with pytest.raises(wsu2.InputError, match=r"point 1: leg 4 \(W-\) is off shell"):
        amplitude(shifted(2e-3))


@pytest.mark.parametrize("slip", [np.nan, np.inf, 1e200, 30.0])
def test_one_bad_point_in_a_batch_is_named(slip):
    momenta = PROCESS.random_points(1000, 20_000, seed=2)
    momenta[17_000, 2, 1] += slip
    with pytest.raises(wsu2.InputError, match=r"^point 17001: "):
        PROCESS.squared(momenta)
