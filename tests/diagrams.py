"""An explicit sum of colour-dressed Feynman diagrams in the unitary gauge. It uses nothing from wsu2.

A W line carries an array over colour and an upper Lorentz index, and a Higgs line a number. Momenta flow out.
The unitary gauge cancels many digits, so this works with 50, on a point that it puts on shell itself.
"""

import itertools
from functools import cache

import mpmath
import numpy as np

mp = mpmath.MPContext()
mp.dps = 50
METRIC = np.array([1, -1, -1, -1])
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


def _vertices(self_coupling):
    return {"WWW", "WWWW", "HWW", "HHWW"} | ({"HHH", "HHHH"} if self_coupling else set())


def _branchings(kinds, kind, legs, self_coupling):
    """Each way for a line of this kind to end in a vertex, as the kind and the legs of each branch."""
    for split in (*partitions(legs, 2), *partitions(legs, 3)):
        for lines in itertools.product(*(kinds[part[0]] if len(part) == 1 else "WH" for part in split)):
            if "".join(sorted([kind, *lines])) in _vertices(self_coupling):
                yield tuple(zip(lines, split, strict=True))


def count(kinds, self_coupling):
    """The number of diagrams that `amplitude` adds up."""

    @cache
    def trees(kind, legs):
        branchings = _branchings(kinds, kind, legs, self_coupling)
        return 1 if len(legs) == 1 else sum(np.prod([trees(*b) for b in branches]) for branches in branchings)

    return trees(kinds[0], tuple(range(1, len(kinds))))


def polarization(k, helicity, mW):
    """The paper's convention."""
    size = mp.norm(k[1:])
    theta = mp.atan2(mp.hypot(k[1], k[2]), k[3]) if size else 0
    phi = mp.atan2(k[2], k[1]) if k[1] or k[2] else mp.pi
    cos, sin = mp.cos(theta), mp.sin(theta)
    if helicity == "L":
        return np.array([size, sin * mp.cos(phi) * k[0], sin * mp.sin(phi) * k[0], cos * k[0]]) / mW
    e_theta = np.array([0, cos * mp.cos(phi), cos * mp.sin(phi), -sin])
    e_phi = np.array([0, -mp.sin(phi), mp.cos(phi), 0])
    return (e_theta - {"+": 1j, "-": -1j}[helicity] * e_phi) / mp.sqrt(2)


def exactly_on_shell(momenta, masses, incoming):
    """A centre-of-mass point, moved by its rounding. Components that are zero stay so."""
    k = np.frompyfunc(mp.mpf, 1, 1)(np.array(momenta, object)[:, 1:])
    for side in (k[:incoming], k[incoming:]):
        side[abs(side).argmax(axis=0), range(3)] -= side.sum(axis=0)

    def energies():
        return np.array([mp.sqrt(p @ p + m * m) for p, m in zip(k, masses, strict=True)])

    for _ in range(4 if k[incoming:].any() else 0):
        E = energies()
        slope = ((k * k).sum(axis=1) / E)[incoming:].sum()
        k[incoming:] *= 1 - (E[incoming:].sum() - E[:incoming].sum()) / slope
    return np.column_stack([energies(), k])


def _cross(a, b):
    return a[[1, 2, 0]] * b[[2, 0, 1]] - a[[2, 0, 1]] * b[[1, 2, 0]]


def _vertex(kind, ws, higgses, g, mW, mH):
    """The vertex with one open line. `ws` holds the value and the momentum of each attached W."""
    v, scalars = 2 * mW / g, mp.fprod(higgses)
    gauge = 1j * (g * mW if len(higgses) + (kind == "H") == 1 else g * g / 2)
    if kind == "H" and not ws:
        return -3j * mH**2 / v ** (len(higgses) - 1) * scalars
    if kind == "H":
        return gauge * scalars * (ws[0][0] * METRIC * ws[1][0]).sum()
    if len(ws) == 1:
        return ws[0][0] * (gauge * scalars)
    if len(ws) == 2:
        (B, p), (C, q) = ws
        return (
            _cross(B, (C * METRIC @ (-2 * p - q))[:, None])
            + np.outer(_cross(B, C) @ METRIC, p - q)
            + _cross((B * METRIC @ (p + 2 * q))[:, None], C)
        ) * -g
    total = 0
    for B, C, D in ([ws[(first + i) % 3][0] for i in range(3)] for first in range(3)):
        products = B * METRIC @ C.T
        total = total + D * (2 * products.trace()) - (products + products.T) @ D
    return total * (-1j * g * g)


def amplitude(process, momenta, helicities, self_coupling=False, g=0.1, mW=80.0, mH=114.0):
    before, after = (side.split() for side in process.split("->"))
    names, incoming = before + after, len(before)
    g, mW, mH = (mp.mpf(str(number)) for number in (g, mW, mH))
    kinds = ["H" if name == "H" else "W" for name in names]
    momenta = exactly_on_shell(momenta, [mH if kind == "H" else mW for kind in kinds], incoming)
    outgoing = [-k if leg < incoming else k for leg, k in enumerate(momenta)]

    def external(leg):
        if names[leg] == "H":
            return 1
        color = np.array(_INCOMING_COLORS[names[leg]])
        epsilon = polarization(momenta[leg], helicities[leg], mW) / mp.norm(color)
        return np.outer(color if leg < incoming else color.conj(), epsilon)

    def amputated(kind, legs):
        """The sum of all diagrams that hang on one line."""
        total = 0 if kind == "H" else np.zeros((3, 4), object)
        for branches in _branchings(kinds, kind, legs, self_coupling):
            ws = [(line(*b), sum(outgoing[leg] for leg in b[1])) for b in branches if b[0] == "W"]
            total = total + _vertex(kind, ws, [line(*b) for b in branches if b[0] == "H"], g, mW, mH)
        return total

    @cache
    def line(kind, legs):
        if len(legs) == 1:
            return external(legs[0])
        value, q = amputated(kind, legs), sum(outgoing[leg] for leg in legs)
        if kind == "H":
            return 1j * value / (q * METRIC @ q - mH**2)
        return (value - np.outer(value @ (q * METRIC), q / mW**2)) * (-1j / (q * METRIC @ q - mW**2))

    total = amputated(kinds[0], tuple(range(1, len(names))))
    return complex((total if names[0] == "H" else (total * METRIC * external(0)).sum()) / 1j)
