"""An explicit sum of colour-dressed Feynman diagrams in the unitary gauge. It uses nothing from wsu2.

A W line carries an array over colour and an upper Lorentz index, and a Higgs line a number. Momenta flow out.
"""

import itertools
from functools import cache

import numpy as np

METRIC = np.diag([1.0, -1, -1, -1])
EPSILON = np.array(
    [[[(a - b) * (b - c) * (c - a) / 2 for c in range(3)] for b in range(3)] for a in range(3)]
)
_INCOMING_COLORS = {
    "W1": (1, 0, 0),
    "W2": (0, 1, 0),
    "W3": (0, 0, 1),
    "Z": (0, 0, 1),
    "W+": (1, 1j, 0),
    "W-": (1, -1j, 0),
}


def partitions(legs, parts):
    if parts == 1:
        yield (legs,)
        return
    for size in range(len(legs) - 1):
        for others in itertools.combinations(legs[1:], size):
            for rest in partitions(tuple(leg for leg in legs[1:] if leg not in others), parts - 1):
                yield ((legs[0], *others), *rest)


def topologies(kinds, self_coupling):
    """Each diagram as a tree (kind, legs, branches), whose root is the first leg."""
    vertices = {"WWW", "WWWW", "HWW", "HHWW"} | ({"HHH", "HHHH"} if self_coupling else set())

    @cache
    def trees(legs):
        if len(legs) == 1:
            return [(kinds[legs[0]], legs, ())]
        return [
            (kind, legs, branches)
            for split in (*partitions(legs, 2), *partitions(legs, 3))
            for branches in itertools.product(*map(trees, split))
            for kind in "WH"
            if "".join(sorted([kind, *(branch[0] for branch in branches)])) in vertices
        ]

    return [tree for tree in trees(tuple(range(1, len(kinds)))) if tree[0] == kinds[0]]


def polarization(k, helicity, mW):
    """The paper's convention."""
    size = np.linalg.norm(k[1:])
    theta = np.arctan2(np.hypot(k[1], k[2]), k[3]) if size else 0.0
    phi = np.arctan2(k[2], k[1]) if k[1] or k[2] else np.pi
    cos, sin = np.cos(theta), np.sin(theta)
    if helicity == "L":
        return np.array([size, k[0] * sin * np.cos(phi), k[0] * sin * np.sin(phi), k[0] * cos]) / mW
    e_theta, e_phi = (
        np.array([0, cos * np.cos(phi), cos * np.sin(phi), -sin]),
        np.array([0, -np.sin(phi), np.cos(phi), 0]),
    )
    return (e_theta - {"+": 1j, "-": -1j}[helicity] * e_phi) / np.sqrt(2)


def _vertex(kind, ws, higgses, g, mW, mH):
    """The vertex with one open line. `ws` holds the value and the momentum of each attached W."""
    v, scalars = 2 * mW / g, np.prod(higgses)
    gauge = 1j * (g * mW if len(higgses) + (kind == "H") == 1 else g * g / 2)
    if kind == "H" and not ws:
        return -3j * mH**2 / v ** (len(higgses) - 1) * scalars
    if kind == "H":
        return gauge * scalars * np.trace(ws[0][0] @ METRIC @ ws[1][0].T)
    if len(ws) == 1:
        return gauge * scalars * ws[0][0]
    if len(ws) == 2:
        (B, p), (C, q) = ws
        lorentz = (
            np.einsum("bm,c->bcm", B, C @ METRIC @ (-2 * p - q))
            + np.einsum("bc,m->bcm", B @ METRIC @ C.T, p - q)
            + np.einsum("cm,b->bcm", C, B @ METRIC @ (p + 2 * q))
        )
        return -g * np.einsum("abc,bcm->am", EPSILON, lorentz)
    total = 0
    for (B, _), (C, _), (D, _) in itertools.permutations(ws):
        total = total + np.einsum("abe,cde,cm,bd->am", EPSILON, EPSILON, C, B @ METRIC @ D.T)
    return -1j * g * g * total


def amplitude(process, momenta, helicities, self_coupling=False, g=0.1, mW=80.0, mH=114.0):
    before, after = (side.split() for side in process.split("->"))
    names, incoming = before + after, len(before)
    outgoing = [-k if leg < incoming else k for leg, k in enumerate(momenta)]

    def external(leg):
        if names[leg] == "H":
            return 1.0
        color = np.array(_INCOMING_COLORS[names[leg]]) / np.linalg.norm(_INCOMING_COLORS[names[leg]])
        return np.outer(
            color if leg < incoming else color.conj(), polarization(momenta[leg], helicities[leg], mW)
        )

    def amputated(tree):
        ws = [
            (line(branch), sum(outgoing[leg] for leg in branch[1])) for branch in tree[2] if branch[0] == "W"
        ]
        return _vertex(tree[0], ws, [line(branch) for branch in tree[2] if branch[0] == "H"], g, mW, mH)

    @cache
    def line(tree):
        kind, legs, branches = tree
        if not branches:
            return external(legs[0])
        value, q = amputated(tree), sum(outgoing[leg] for leg in legs)
        if kind == "H":
            return 1j * value / (q @ METRIC @ q - mH**2)
        return -1j * (value - np.outer(value @ METRIC @ q, q) / mW**2) / (q @ METRIC @ q - mW**2)

    total = sum(map(amputated, topologies(["H" if name == "H" else "W" for name in names], self_coupling)))
    return (total if names[0] == "H" else np.trace(total @ METRIC @ external(0).T)) / 1j
