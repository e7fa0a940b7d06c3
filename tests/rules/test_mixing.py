"""Quark mixing, against the entries of the matrix and against its unitarity."""

import numpy as np
import pytest

import wsu2

WOLFENSTEIN = {"ckm_lambda": 0.2253, "ckm_A": 0.808, "ckm_rho": 0.132, "ckm_eta": 0.341}


def process_of(text, **changes):
    return wsu2.Process(text, wsu2.Model.standard(widths="none", **changes))


def matrix():
    """As the product of three rotations."""
    s12, s23 = 0.2253, 0.808 * 0.2253**2
    s13 = 0.808 * 0.2253**3 * (0.132 - 0.341j)
    c12, c23, c13 = (np.sqrt(1 - abs(s) ** 2) for s in (s12, s23, s13))
    first = np.array([[1, 0, 0], [0, c23, s23], [0, -s23, c23]])
    second = np.array([[c13, 0, s13], [0, 1, 0], [-np.conj(s13), 0, c13]])
    return first @ second @ np.array([[c12, s12, 0], [-s12, c12, 0], [0, 0, 1]])


@pytest.mark.parametrize("upper", range(3))
@pytest.mark.parametrize("lower", range(3))
def test_an_amplitude_with_one_w_has_one_entry(upper, lower):
    massless = {"mt": 0, "mb": 0}
    plain = process_of("e+ ve > u d~", **massless)
    point = plain.points_at(300, 0.4)
    mixed = process_of(f"e+ ve > {'uct'[upper]} {'dsb'[lower]}~", **massless, **WOLFENSTEIN)
    ratio = mixed.amplitude(point, "+--+") / plain.amplitude(point, "+--+")
    assert ratio == pytest.approx(matrix()[upper, lower], rel=1e-12)


@pytest.mark.parametrize(("text", "helicities"), [("d s~ > w+ w- z", "-+LLL"), ("w+ w- > t c~ h", "LL++0")])
def test_the_ward_identity_holds_where_only_a_mass_tells_generations_apart(text, helicities):
    process = process_of(text, **WOLFENSTEIN)
    assert process.ward(process.random_points(900, seed=1)[0], helicities).passed


def test_without_masses_the_generations_of_a_line_add_up_to_none():
    plain = process_of("d d~ > w+ w-")
    point = plain.points_at(5000, 0.4)
    mixed = process_of("d d~ > w+ w-", mt=0, **WOLFENSTEIN)
    assert mixed.squared(point) == pytest.approx(plain.squared(point), rel=1e-12)


def test_refusals():
    with pytest.raises(wsu2.InputError, match="sm-ckm"):
        process_of("u s~ > w+ z")
    with pytest.raises(wsu2.InputError, match=r"ckm_A ckm_lambda\^2 is 2"):
        wsu2.Model.standard(ckm_lambda=0.5, ckm_A=8)


def test_a_restriction_of_madgraph_is_a_name_that_sets_defaults():
    model = wsu2.Process("u s~ > w+ z", "sm-ckm_no_b_mass").model
    assert (model.mb, model.mtau, model.ckm_lambda, model.mt) == (0, 1.777, 0.2253, 173)
    assert eval(repr(model), {"Model": wsu2.Model}) == model
    assert wsu2.Model.standard(name="sm-default", mtau=2).mtau == 2
