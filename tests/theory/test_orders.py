"""MadGraph's coupling orders."""

import pytest

from wsu2 import InputError
from wsu2.theory.diagrams.orders import kept_products, split_orders, tree_powers


@pytest.mark.parametrize(
    ("text", "rest", "orders"),
    [
        ("p p > w+ w+ j j QED = 4 qcd<=0 @1", "p p > w+ w+ j j @1", "QED=4 QCD<=0"),
        ("e+ e- > z > mu+ mu- NP>0", "e+ e- > z > mu+ mu-", "NP>0"),
        ("a a > 24 -24 NPcW^2==1 T0>0 / h", "a a > 24 -24 / h", "NPCW^2==1 T0>0"),
        ("p p > 2j aS=1 EW=2", "p p > 2j", "QCD^2=2 QED=2"),
    ],
)
def test_orders_are_split_from_the_legs(text, rest, orders):
    found_rest, found = split_orders(text)
    assert (found_rest, " ".join(map(str, found))) == (rest, orders)


@pytest.mark.parametrize("order", ["QCD=", "QCD<2", "NP>=1", "QED^2==-1", "QED=1.5"])
def test_what_is_no_order(order):
    with pytest.raises(InputError, match="is no order"):
        split_orders(f"p p > j j {order}")


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("QCD=0", {(0, 0)}),
        ("QED==4", {(0, 0)}),
        ("QED>2", {(0, 0)}),
        ("QED=2", {(1, 1)}),
        ("WEIGHTED<=6", {(1, 1)}),
        ("QCD^2==2", {(0, 1)}),
        ("QCD^2<=2", {(0, 0), (0, 1)}),
        ("QED=4", {(0, 0), (0, 1), (1, 1)}),
        ("NP>0", set()),
    ],
)
def test_the_terms_that_orders_keep(text, kept):
    """u u -> W+ W+ d d has an electroweak amplitude, and one with a gluon."""
    assert kept_products(split_orders(text)[1], [tree_powers(6, qcd=0), tree_powers(6, qcd=2)]) == kept
