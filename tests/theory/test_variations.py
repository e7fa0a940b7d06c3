"""What `vary` and `expand` mean."""

import numpy as np
import pytest

import wsu2
from wsu2.theory.variations import parse_expansion, parse_variations

SM = wsu2.Model.standard(fM0=2)


@pytest.mark.parametrize(
    ("vary", "ids"),
    [
        ("kappa_2V=0,0.5, 2", ["kappa_2V=0", "kappa_2V=0.5", "kappa_2V=2"]),
        (["kappa-v = 0.9 KAPPA_2V=0.81", "ft0=-1e-3"], ["kappa_V=0.9 kappa_2V=0.81", "fT0=-0.001"]),
        ("fT0=1,2,cW=3", ["fT0=1 cW=3", "fT0=2 cW=3"]),
        ([{"kappa_lambda": np.array([0, 2])}, {"fT0": 1}], ["kappa_3=0", "kappa_3=2", "fT0=1"]),
        (None, []),
    ],
)
def test_ids(vary, ids):
    assert [each.id for each in parse_variations(SM, vary)] == ids


def test_a_variation_changes_the_central_model():
    (variation,) = parse_variations(SM, {"fT0": 1})
    assert variation.model == wsu2.Model.standard(fM0=2, fT0=1)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("mH=130", "is a mass"),
        ("GF=1.2e-5 alpha=1/130", "changes the mass mW"),
        ("cHDD=1", "does not have the operator 'cHDD'"),
        ("width_Z=0", "to or from 0"),
        ("fT0", "is written as"),
        ("fT0=1 2", "fT0"),
        ("fT0=1 fT0=2", "given twice"),
        (["fT0=1", "fT0=1.0"], "asked for twice"),
        ([{}], "is a mapping"),
        ({"fT0": range(200), "fT1": range(200)}, "at most"),
    ],
)
def test_refusals(vary, words):
    with pytest.raises(wsu2.InputError, match=words):
        parse_variations(SM, vary)


def test_terms():
    assert parse_expansion(SM, "fT0, fm0").terms == ("1", "fT0", "fM0", "fT0*fT0", "fT0*fM0", "fM0*fM0")
    assert len(parse_expansion(SM, "all").terms) == 29 * 30 // 2
    with pytest.raises(wsu2.InputError, match="no operator"):
        parse_expansion(SM, ["g"])
