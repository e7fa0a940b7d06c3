"""A transposed vertex gives the same amplitude as the vertex: S.V(A, B) = V'(S, B).A"""

import numpy as np
import pytest

from wsu2.rules.constants import Constants
from wsu2.rules.gauges import RULES
from wsu2.rules.transposition import transposed

METRIC = {1: [1], 4: [1, -1, -1, -1], 6: [-1, -1, -1, 1, 1, 1]}
LINEAR = ("curl", "curl_of_b", "d_charged", "d_higgs", "d_neutral", "rho_higgs")
CASES = [
    (name, operand)
    for name in RULES
    if name.startswith("factors.") and " " not in name
    for operand in ("a" if name.removeprefix("factors.") in LINEAR else "ab")
]


def applied(vertex, A, B, q, c):
    zeros = vertex.into.unpack([0.0] * vertex.into.size)
    return vertex.into.pack(vertex.formula(zeros, vertex.a.unpack(A), vertex.b.unpack(B), q, None, c))


def product(shape, a, b):
    return np.sum(np.concatenate([METRIC[size] for size in shape.sizes]) * a * b)


@pytest.mark.parametrize(("name", "operand"), CASES)
def test_a_transposed_vertex_gives_the_same_product(name, operand):
    vertex = RULES[name]
    rng = np.random.default_rng(1)
    A, B, source = (rng.normal(size=shape.size).tolist() for shape in (vertex.a, vertex.b, vertex.into))
    q = rng.normal(size=4)
    c = Constants._make(rng.normal(size=len(Constants._fields)))
    own, other = (A, B) if operand == "a" else (B, A)
    backwards = transposed(vertex, operand)
    expected = product(vertex.into, source, applied(vertex, A, B, q, c))
    assert product(backwards.into, own, applied(backwards, source, other, -q, c)) == pytest.approx(expected)
