"""An explicit sum of Feynman diagrams in the unitary gauge. It uses nothing from wsu2.

A vector line, of the kind W, carries an array over the fields W1, W2, W3 and B and an upper Lorentz index. A
Higgs line carries a number. A fermion line carries a doublet of Dirac spinors: a column for the kind F, whose
arrow points away from its legs, and a row for the kind R. Momenta flow out. The unitary gauge cancels many
digits, so this works with 50, on a point that it puts on shell itself.
"""

import itertools
from functools import cache
from typing import Any, NamedTuple

import mpmath
import numpy as np

mp = mpmath.MPContext()
mp.dps = 50
METRIC = np.array([1, -1, -1, -1])
_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# In the chiral basis, with the left-handed components first.
_GAMMA = np.array([np.kron(_PAULI[0], np.eye(2)), *(np.kron(1j * _PAULI[1], sigma) for sigma in _PAULI)])
_LEFT = np.diag([1, 1, 0, 0])
_DOUBLETS = (("ve", "e"), ("vm", "mu"), ("vt", "ta"), ("u", "d"), ("c", "s"), ("t", "b"))
_UPPER_QUARKS = ("u", "c", "t")


class Theory(NamedTuple):
    """The defaults are the paper's. With `widths` of W, Z and H, all masses of lines are complex."""

    g: Any = 0.1
    mW: Any = 80.0
    mZ: Any = 80.0
    mH: Any = 114.0
    kappa_V: Any = 1
    kappa_2V: Any = 1
    kappa_3: Any = 0
    kappa_4: Any = 0
    widths: tuple = (0, 0, 0)
    fermions: tuple = ()  # the name, the mass, the kappa and the width of each that is massive

    def fermion(self, flavour):
        """Its mass, which is complex if it has a width, and its kappa."""
        for name, *numbers in self.fermions:
            if name == flavour:
                mass, kappa, width = (mp.mpf(str(number)) for number in numbers)
                return mp.sqrt(mass**2 - 1j * mass * width) if width else mass, kappa
        return 0, 1

    @property
    def cw(self):
        return self.mW / self.mZ

    @property
    def sw(self):
        return mp.sqrt(1 - self.cw**2)

    def field(self, name):
        """The components along W1, W2, W3 and B of an incoming boson."""
        root = mp.sqrt(0.5)
        components = {
            "W1": (1, 0, 0, 0),
            "W2": (0, 1, 0, 0),
            "W3": (0, 0, 1, 0),
            "W+": (root, 1j * root, 0, 0),
            "W-": (root, -1j * root, 0, 0),
            "Z": (0, 0, self.cw, -self.sw),
            "A": (0, 0, self.sw, self.cw),
        }
        return np.array(components[name], object)

    def exact(self):
        """In mpmath, and with the widths in the masses. The real e = g sw is kept."""
        real = Theory(*(mp.mpf(str(number)) for number in self[:-2]), fermions=self.fermions)
        if not any(self.widths):
            return real
        mW, mZ, mH = (
            mp.sqrt(mass**2 - 1j * mass * mp.mpf(str(width)))
            for mass, width in zip((real.mW, real.mZ, real.mH), self.widths, strict=True)
        )
        unstable = real._replace(mW=mW, mZ=mZ, mH=mH)
        return unstable._replace(g=real.g * real.sw / unstable.sw)


STANDARD = Theory("0.65323293034757996", "80.41900244575616", 91.188, 125, kappa_3=1, kappa_4=1)


def partitions(legs, parts):
    if parts == 1:
        yield (legs,)
        return
    for size in range(len(legs) - 1):
        for others in itertools.combinations(legs[1:], size):
            for rest in partitions(tuple(leg for leg in legs[1:] if leg not in others), parts - 1):
                yield ((legs[0], *others), *rest)


def _vertices(self_coupling):
    return {"WWW", "WWWW", "HWW", "HHWW", "FRW", "FHR"} | ({"HHH", "HHHH"} if self_coupling else set())


def _branchings(kinds_of, kind, legs, self_coupling):
    """Each way for a line of this kind to end in a vertex, as the kind and the legs of each branch."""
    open_end = {"F": "R", "R": "F"}.get(kind, kind)
    for split in (*partitions(legs, 2), *partitions(legs, 3)):
        for lines in itertools.product(*map(kinds_of, split)):
            if "".join(sorted([open_end, *lines])) in _vertices(self_coupling):
                yield tuple(zip(lines, split, strict=True))


def count(kinds, self_coupling):
    """The number of diagrams of these bosons."""

    def kinds_of(legs):
        return kinds[legs[0]] if len(legs) == 1 else "WH"

    @cache
    def trees(kind, legs):
        branchings = _branchings(kinds_of, kind, legs, self_coupling)
        return 1 if len(legs) == 1 else sum(np.prod([trees(*b) for b in branches]) for branches in branchings)

    return trees(kinds[0], tuple(range(1, len(kinds))))


def _angles(k):
    theta = mp.atan2(mp.hypot(k[1], k[2]), k[3]) if any(k[1:]) else 0
    return theta, mp.atan2(k[2], k[1]) if k[1] or k[2] else mp.pi


def _spinor(k, handedness, mass):
    """A Dirac spinor, mostly right-handed for +1. An antifermion's takes -m. Its phase is not MadGraph's."""
    theta, phi = _angles(k)
    cos = mp.cos(theta / 2)
    sin = mp.sin(theta / 2)
    large = mp.sqrt(k[0] + mp.norm(k[1:]))
    if handedness > 0:
        return np.kron([mass / large, large], [cos, sin * mp.expj(phi)])
    return np.kron([large, mass / large], [-sin * mp.expj(-phi), cos])


def polarization(k, helicity, mW):
    """The paper's convention."""
    size = mp.norm(k[1:])
    theta, phi = _angles(k)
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


def _slash(vector):
    return np.tensordot(vector * METRIC, _GAMMA, 1)


def _self_interaction(ws, g):
    """Of two or three vector lines, each given by its value and its momentum. B has none."""
    fields = [value[:3] for value, _ in ws]
    total = np.zeros((4, 4), object)
    if len(ws) == 2:
        B, C = fields
        p, q = (momentum for _, momentum in ws)
        total[:3] = -g * (
            _cross(B, (C * METRIC @ (-2 * p - q))[:, None])
            + np.outer(_cross(B, C) @ METRIC, p - q)
            + _cross((B * METRIC @ (p + 2 * q))[:, None], C)
        )
        return total
    for B, C, D in ([fields[(first + i) % 3] for i in range(3)] for first in range(3)):
        products = B * METRIC @ C.T
        total[:3] += (D * (2 * products.trace()) - (products + products.T) @ D) * (-1j * g * g)
    return total


def _boson_vertex(kind, ws, higgses, theory):
    """The vertex with one open line. `ws` holds the value and the momentum of each attached vector."""
    v = 2 * theory.mW / theory.g
    scalars = mp.fprod(higgses)
    higgs_lines = len(higgses) + 1 if kind == "H" else len(higgses)
    if not higgs_lines:
        return _self_interaction(ws, theory.g)
    if not ws:
        kappa = theory.kappa_3 if higgs_lines == 3 else theory.kappa_4
        return -3j * kappa * theory.mH**2 / v ** (higgs_lines - 2) * scalars
    kappa = theory.kappa_V if higgs_lines == 1 else theory.kappa_2V
    t = theory.sw / theory.cw
    massive = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -t]], object)
    current = massive.T @ massive @ ws[0][0] * (2j * kappa * theory.mW**2 / v**higgs_lines * scalars)
    return (current * METRIC * ws[1][0]).sum() if kind == "H" else current


def _fermion_couplings(doublet, theory):
    """For each field, i g times its generator on isospin and chirality, as an 8 x 8 matrix."""
    charges = [mp.mpf(2) / 3, mp.mpf(-1) / 3] if doublet[0] in _UPPER_QUARKS else [0, -1]
    isospin = [np.kron(sigma / 2, _LEFT).astype(object) for sigma in _PAULI]
    hypercharge = np.kron(np.diag(np.array(charges, object)), np.eye(4, dtype=int)) - isospin[2]
    return [generator * (1j * theory.g) for generator in (*isospin, hypercharge * (theory.sw / theory.cw))]


def _on_doublet(matrix):
    return np.kron(np.eye(2, dtype=int), matrix)


def _by_flavour(numbers):
    """The matrix that multiplies each of a doublet's two spinors with its number."""
    return np.diag(np.repeat(np.array(numbers, object), 4))


def _yukawa_couplings(doublet, theory):
    v = 2 * theory.mW / theory.g
    return _by_flavour([-1j * kappa * mass / v for mass, kappa in map(theory.fermion, doublet)])


def _fermion_propagator(p, doublet, theory):
    """`p` runs along the arrow."""
    masses = [theory.fermion(flavour)[0] for flavour in doublet]
    poles = np.repeat([1j / (p * METRIC @ p - mass**2) for mass in masses], 4)
    return (_on_doublet(_slash(p)) + _by_flavour(masses)) * poles


def _propagated(kind, value, q, theory, doublet):
    square = q * METRIC @ q
    if kind == "H":
        return 1j * value / (square - theory.mH**2)
    if kind == "F":
        return _fermion_propagator(-q, doublet, theory) @ value
    if kind == "R":
        return value @ _fermion_propagator(q, doublet, theory)
    total = 0
    for name, mass in (("W1", theory.mW), ("W2", theory.mW), ("Z", theory.mZ), ("A", 0)):
        current = theory.field(name) @ value
        if mass:
            current = current - q * (current @ (q * METRIC) / mass**2)
        if any(current):
            total = total + np.outer(theory.field(name), current) * (-1j / (square - mass**2))
    return total + np.zeros((4, 4), object)


def leg_masses(names, theory):
    real = theory._replace(widths=(0, 0, 0)).exact()
    bosons = {"W": real.mW, "Z": real.mZ, "H": real.mH}
    return [bosons.get(name[0], real.fermion(name.rstrip("+-~"))[0]) for name in names]


class _Point:
    """The legs of a process at one point, with their wave functions."""

    def __init__(self, process, momenta, helicities, theory):
        before, after = (side.split() for side in process.split("->"))
        self.names = before + after
        self.incoming = len(before)
        self.theory = theory.exact()
        masses = leg_masses(self.names, theory)
        momenta = exactly_on_shell(momenta, masses, self.incoming)
        self.outgoing = [-k if leg < self.incoming else k for leg, k in enumerate(momenta)]
        self.doublets = {}
        self.kinds, self.externals = zip(
            *map(self._external, range(len(masses)), momenta, helicities, masses), strict=True
        )

    def _external(self, leg, k, helicity, mass):
        name = self.names[leg]
        is_incoming = leg < self.incoming
        if name == "H":
            return "H", 1
        if name[0] in "WZA":
            field = self.theory.field(name if is_incoming else {"W+": "W-", "W-": "W+"}.get(name, name))
            return "W", np.outer(field, polarization(k, helicity, mass))
        flavour = name.rstrip("+-~")
        is_particle = name[-1] not in "+~"
        self.doublets[leg] = doublet = next(each for each in _DOUBLETS if flavour in each)
        isospin = np.eye(2, dtype=int)[doublet.index(flavour)]
        handedness = 1 if (helicity == "+") == is_particle else -1
        spinor = _spinor(k, handedness, mass if is_particle else -mass)
        if is_particle == is_incoming:
            return "F", np.kron(isospin, spinor)
        return "R", np.kron(isospin, np.array([mp.conj(x) for x in spinor]) @ _GAMMA[0])

    def flows(self):
        """Each way to join the fermions, as a map from the legs of the kind R to those of F, and its sign."""
        rows, columns = ([leg for leg, own in enumerate(self.kinds) if own == kind] for kind in "RF")
        for order in itertools.permutations(columns):
            flow = dict(zip(rows, order, strict=True))
            if all(self.doublets[row] == self.doublets[column] for row, column in flow.items()):
                yield flow, (-1) ** len([1 for a, b in itertools.combinations(order, 2) if a > b])

    def amplitude(self, flow):
        theory = self.theory
        partner = flow | {column: row for row, column in flow.items()}

        def open_fermions(legs):
            return [leg for leg in legs if leg in partner and partner[leg] not in legs]

        def kinds_of(legs):
            unpaired = legs if len(legs) == 1 else open_fermions(legs)
            if len(unpaired) > 1:
                return ""
            return self.kinds[unpaired[0]] if unpaired else "WH"

        def momentum(legs):
            return sum(self.outgoing[leg] for leg in legs)

        def vertex(kind, branches):
            by_kind = dict(branches)
            if "F" not in by_kind and "R" not in by_kind:
                ws = [(line(*b), momentum(b[1])) for b in branches if b[0] == "W"]
                return _boson_vertex(kind, ws, [line(*b) for b in branches if b[0] == "H"], theory)
            (leg,) = open_fermions(by_kind.get("F") or by_kind["R"])
            if kind == "H" or "H" in by_kind:
                yukawa = _yukawa_couplings(self.doublets[leg], theory)
                if kind == "H":
                    return line("R", by_kind["R"]) @ yukawa @ line("F", by_kind["F"])
                return yukawa @ line(kind, by_kind[kind]) * line("H", by_kind["H"])
            couplings = _fermion_couplings(self.doublets[leg], theory)
            if kind == "W":
                rows = [line("R", by_kind["R"]) @ _on_doublet(gamma) for gamma in _GAMMA]
                columns = [coupling @ line("F", by_kind["F"]) for coupling in couplings]
                return np.array(columns) @ np.array(rows).T
            terms = zip(line("W", by_kind["W"]), couplings, strict=True)
            if kind == "F":
                return sum(_on_doublet(_slash(w)) @ (each @ line("F", by_kind["F"])) for w, each in terms)
            return sum(line("R", by_kind["R"]) @ _on_doublet(_slash(w)) @ each for w, each in terms)

        def amputated(kind, legs):
            """The sum of all diagrams that hang on one line."""
            total = np.zeros({"H": (), "W": (4, 4)}.get(kind, 8), object)[()]
            for branches in _branchings(kinds_of, kind, legs, self_coupling=True):
                total = total + vertex(kind, branches)
            return total

        @cache
        def line(kind, legs):
            if len(legs) == 1:
                return self.externals[legs[0]]
            doublet = next((self.doublets[leg] for leg in open_fermions(legs)), None)
            return _propagated(kind, amputated(kind, legs), momentum(legs), theory, doublet)

        others = tuple(range(1, len(self.names)))
        total = amputated({"F": "R", "R": "F"}.get(self.kinds[0], self.kinds[0]), others) * self.externals[0]
        return np.sum(total * METRIC if self.kinds[0] == "W" else total) / 1j


def amplitude(process, momenta, helicities, self_coupling=False, g=0.1, mW=80.0, mH=114.0, theory=None):
    """M of bosons, in the paper's convention. It is in the paper's model, unless a `theory` is given."""
    kappa = 1 if self_coupling else 0
    theory = theory or Theory(g, mW, mW, mH, kappa_3=kappa, kappa_4=kappa)
    return complex(_Point(process, momenta, helicities, theory).amplitude({}))


def squared(process, momenta, helicities, theory=STANDARD):
    return float(precise_squared(process, momenta, helicities, theory))


def precise_squared(process, momenta, helicities, theory):
    """|M|^2, summed over the colours of quarks. Only an incoming boson's + and - are not physical."""
    point = _Point(process, momenta, helicities, theory)
    quarks = [leg for leg, doublet in point.doublets.items() if doublet[0] in _UPPER_QUARKS]
    terms = [(flow, sign * point.amplitude(flow)) for flow, sign in point.flows()]
    total = 0
    for colors in itertools.product(range(3), repeat=len(quarks)):
        color = dict(zip(quarks, colors, strict=True))
        allowed = [
            value for flow, value in terms if all(color.get(a) == color.get(b) for a, b in flow.items())
        ]
        total += abs(sum(allowed)) ** 2
    return total
