"""Orders of the couplings of other models, and orders for a whole chain."""

import pytest
from support import document, refusal

import wsu2

WWZ = "e+ e- > w+ w- z"


@pytest.mark.parametrize("orders", ["SMHLOOP=0 HIG=0 HIW<=0", "S0=0 T0=1", "NPprop=0 NPcW^2==0"])
def test_they_change_nothing(orders):
    model = wsu2.Model.standard(fT0=100)
    plain = wsu2.Process(WWZ, model)
    (point,) = plain.random_points(1000, seed=1)
    assert wsu2.Process(f"{WWZ} {orders}", model).squared(point) == pytest.approx(plain.squared(point))


def test_as_in_madgraph_any_order_frees_the_others():
    found = document("xsec", "u u~ > t t~ SMHLOOP=0", "--sqrts=500", "--seed=1")
    assert len(found["coupling_orders"]) > 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((f"{WWZ} HIG=1",), "allows vertices of another model"),
        ((f"{WWZ} SMHLOOP==1",), "allows vertices of another model"),
        ((f"{WWZ} T0^2==1",), "write NP^2==1"),
        ((f"{WWZ} T0=0", "--set=fT0=1"), "leaves out fT0"),
        ((f"{WWZ} NPall=0", "--vary=cW=1"), "leaves out cW"),
        ((f"{WWZ} M0=0", "--expand=fM0"), "leaves out fM0"),
        ((f"{WWZ}, z > u u~ @1 QCD=0",), "'QCD=0' would hold for the whole chain"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("xsec", *arguments, "--sqrts=500")
