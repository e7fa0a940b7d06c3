"""Partial waves of longitudinal bosons and Higgs bosons, and the energy at which they break unitarity.

    a_J(i -> f) = sqrt(beta_i beta_f / (S_i S_f)) / (32 pi) * integral of P_J(cos theta) M d(cos theta)

with beta = 2 |k| / sqrt(s), and S = 2 for identical particles.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from wsu2 import limits
from wsu2.engine import stability
from wsu2.engine.job import Job
from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.sampling import two_body_momentum, two_to_two
from wsu2.numerics.numerals import positive_number, real_array, whole_number
from wsu2.numerics.precision import AUTO
from wsu2.theory.helicities import on_every_w
from wsu2.theory.lines import lines
from wsu2.theory.model import Model, as_model
from wsu2.theory.reaction import parse_reaction
from wsu2.theory.setup import Setup, zero_reason

BOUND = 0.5  # on the size of a real eigenvalue
_NODES = 12  # of each panel
_TOLERANCE = 1e-10  # of the integral of the integrand's size
_MOST_PANELS = 4096
_SEARCH_STEPS = 12  # for each decade of energy


@dataclass(frozen=True, eq=False, repr=False)
class PartialWaves:
    """The coupled partial waves of `states` at the energies `sqrts`, in GeV.

    `matrix[..., i, f]` is the dimensionless a_J(i -> f), and its first axes are those of `sqrts`. The
    eigenvalues are sorted by falling size. `unitarity_limit` is the lowest sqrt(s) within the range of
    `sqrts` at which one reaches 1/2 in size, or None. If it is the start of the range, look lower too.
    """

    states: tuple[str, ...]
    j: int
    sqrts: Any
    matrix: Floats
    eigenvalues: Floats
    unitarity_limit: float | None
    model: Model
    cos_max: float

    def __repr__(self) -> str:
        limit = f"unitarity {limit_text(self)}" if self.unitarity_limit else "unitary"
        energies = (
            f"{np.min(self.sqrts):g} to {np.max(self.sqrts):g}"
            if np.size(self.sqrts) > 1
            else f"{np.max(self.sqrts):g}"
        )
        return f"<PartialWaves J = {self.j} of {', '.join(self.states)} at {energies} GeV: {limit}>"


def limit_text(waves: PartialWaves) -> str:
    """A limit at the start of the range may well lie below it."""
    where = "at or below" if waves.unitarity_limit == np.min(waves.sqrts) else "at"
    return f"lost {where} {waves.unitarity_limit:.6g} GeV"


def partial_waves(
    states: Sequence[str] | str, sqrts: Any, model: Model | str | None = None, j: int = 0, cos_max: float = 1
) -> PartialWaves:
    """The coupled partial waves of two-particle states such as "W+ W-", "Z Z" and "H H".

    Every vector boson is longitudinal. `sqrts` is an energy in GeV or an array of them, and the angle is
    integrated over |cos theta| <= `cos_max`. A closed channel has zeros. The matrix is real and symmetric.
    """
    model, names = as_model(model), _checked_states(states)
    j, cut = whole_number("j", j, 0, limits.PARTIAL_WAVE), positive_number("cos_max", cos_max, 1e-6, 1)
    energies = real_array("sqrts", sqrts)
    if not energies.size:
        raise InputError("sqrts holds no energy")
    low, high = (float(positive_number("sqrts", end)) for end in (energies.min(), energies.max()))
    channels = {
        (i, f): _Channel(
            Setup(parse_reaction(f"{names[i]} -> {names[f]}"), model, "helas"), j, float(1 - cut)
        )
        for i, f in itertools.combinations_with_replacement(range(len(names)), 2)
        if _charge(names[i]) == _charge(names[f])
    }
    for channel in channels.values():
        channel.require_no_resonance(low, high)

    @cache
    def matrix(energy: float) -> Floats:
        entries = np.zeros((len(names), len(names)))
        for (i, f), channel in channels.items():
            entries[i, f] = entries[f, i] = channel.wave(energy)
        return entries

    matrices = np.array([matrix(energy) for energy in energies.ravel().tolist()])
    matrices = matrices.reshape(*energies.shape, len(names), len(names))
    grid = np.geomspace(low, high, 1 + math.ceil(_SEARCH_STEPS * math.log10(high / low)))
    # A wave changes fastest just above a threshold.
    openings = [each.threshold * (1 + 10.0**-k) for each in channels.values() for k in (1, 1.5, 2, 3, 4, 6)]
    tried = sorted({*grid[1:-1], *energies.flat, *(energy for energy in openings if low < energy < high)})
    limit = _first_root(lambda energy: abs(_eigenvalues(matrix(energy))[0]) - BOUND, tried)
    return PartialWaves(names, j, energies[()], matrices, _eigenvalues(matrices), limit, model, float(cut))


def _checked_states(states: object) -> tuple[str, ...]:
    given = [states] if isinstance(states, str) else states
    if not isinstance(given, Sequence) or not given or not all(isinstance(state, str) for state in given):
        raise InputError(f"the states are a list such as ['W+ W-', 'Z Z'], not {quoted(states)}")
    names: list[str] = []
    for state in given:
        with located(f"the state {quoted(state)}"):
            legs = state.replace(",", " ").split()
            pair = (
                parse_reaction(f"{state} -> {state}").names[:2] if len(legs) == 2 and ">" not in state else ()
            )
            if not pair or not set(pair) <= {"W+", "W-", "Z", "H"}:
                raise InputError("a state is two of W+, W-, Z and H, in quotes, such as 'W+ W-'")
            if sorted(pair) in (sorted(name.split()) for name in names):
                raise InputError("it is given twice, and would count twice")
        names.append(" ".join(pair))
    return tuple(names)


def _charge(state: str) -> int:
    return state.count("+") - state.count("-")


def _eigenvalues(matrices: Floats) -> Floats:
    values = np.linalg.eigvalsh(matrices)
    return np.take_along_axis(values, np.argsort(-np.abs(values), axis=-1, kind="stable"), axis=-1) + 0.0


def _peak(function: Callable[[float], float], a: float, b: float) -> float:
    while b - a > 1e-4 * b:
        left, right = a + 0.4 * (b - a), b - 0.4 * (b - a)
        a, b = (left, b) if function(left) < function(right) else (a, right)
    return (a + b) / 2


def _first_root(excess: Callable[[float], float], energies: list[float]) -> float | None:
    """The lowest energy at which `excess` is not negative, by the Illinois method."""
    if excess(energies[0]) >= 0:
        return float(energies[0])
    for at, b in enumerate(energies):
        a, after = energies[max(at - 1, 0)], energies[min(at + 1, len(energies) - 1)]
        if -BOUND / 2 < max(excess(a), excess(after), excess(b)) == excess(b) < 0:
            b = _peak(excess, a, after)  # it may reach the bound between the energies
        if excess(b) >= 0:
            break
    else:
        return None
    f_a, f_b = excess(a), excess(b)
    while abs(b - a) > 1e-10 * b and abs(f_b) > 1e-12:
        c = b - f_b * (b - a) / (f_b - f_a)
        a, f_a = (b, f_b) if excess(c) * f_b < 0 else (a, f_a / 2)
        b, f_b = c, excess(c)
    return float(b)


class _Channel:
    """One entry of the matrix. The angle is held as x = 1 - |cos theta|, which runs from `cut` to 1."""

    def __init__(self, setup: Setup, j: int, cut: float) -> None:
        self._setup, self._j, self._cut = setup, j, cut
        self._masses = [float(mass) for mass in setup.reaction.masses(setup.model)]
        self.threshold = setup.reaction.threshold(setup.model)
        self._job = Job.of(setup, on_every_w(setup.reaction, "L"), "recursive", "feynman")

    def require_no_resonance(self, low: float, high: float) -> None:
        for name, mass in lines(self._setup, (0, 1)).items():
            if self._j == (name != "H") and max(low, self.threshold) <= mass <= high:
                raise InputError(
                    f"{self._setup.reaction} has the pole of the {name} at sqrt(s) = {mass:g} GeV, "
                    "where a wave without widths is infinite; take a range of energies on one side of it"
                )

    def wave(self, sqrts: float) -> float:
        reaction, masses = self._setup.reaction, self._masses
        if sqrts <= self.threshold or zero_reason(self._setup):
            return 0.0
        before, after = reaction.names[:2], reaction.names[2:]
        k, k_out = (float(two_body_momentum(sqrts, *side)) for side in (masses[:2], masses[2:]))
        parts = [self._hemisphere(sqrts, sign, self._gap(sqrts, k, k_out, sign)) for sign in (1, -1)]
        integral, size = sum(part for part, _ in parts), sum(size for _, size in parts)
        identical = (1 + (before[0] == before[1])) * (1 + (after[0] == after[1]))
        if abs(integral) < 1e-3 * _TOLERANCE * size:  # it vanishes by symmetry
            return 0.0
        return float(2 * math.sqrt(k * k_out / identical) / sqrts / (32 * math.pi) * integral)

    def _gap(self, sqrts: float, k: float, k_out: float, sign: int) -> float:
        """How far beyond the forward (or backward) end of the range the nearest exchange has its pole."""
        (m1, m2), (m3, m4) = self._masses[:2], self._masses[2:][::sign]
        lost = ((m1 - m3) * (m1 + m3) - (m2 - m4) * (m2 + m4)) / (2 * sqrts)  # E1 - E3
        slowed = (lost * (math.hypot(k, m1) + math.hypot(k_out, m3)) - (m1 - m3) * (m1 + m3)) / (k + k_out)
        gaps = [1.0]
        for name, mass in lines(self._setup, (0, 2 if sign > 0 else 3)).items():
            x = (lost * lost - slowed * slowed - mass * mass) / (2 * k * k_out)
            if self._cut <= x <= 2 - self._cut:
                mend = (
                    "cut it off with --cos-max, as in --cos-max 0.99"
                    if name == "A"
                    else "change mH or --cos-max"
                )
                raise InputError(
                    f"{self._setup.reaction} has the pole of {'a photon' if name == 'A' else 'a ' + name} "
                    f"exchange at cos(theta) = {sign * (1 - x):.12g} for sqrt(s) = {sqrts:.6g} GeV, "
                    f"so its wave is infinite; {mend}"
                )
            gaps.append(abs(self._cut - x))
        return min(gaps)

    def _hemisphere(self, sqrts: float, sign: int, gap: float) -> tuple[float, float]:
        """The integral and that of its size, on ever finer panels in log(x - cut + gap)."""
        length, (nodes, weights) = math.log1p((1 - self._cut) / gap), legendre.leggauss(_NODES)
        panels, before = math.ceil(length * (1 + self._j / 8) / 2), math.inf
        while panels <= _MOST_PANELS:
            step = length / panels
            above = gap * np.expm1(step * np.add.outer(np.arange(panels), (nodes + 1) / 2).ravel())
            x = self._cut + above
            cos = sign * (1 - x)
            points = Points(
                two_to_two(self._masses, np.asarray(sqrts), cos, np.sqrt(x * (2 - x))),
                place=lambda index: f"{self._setup.reaction} at sqrt(s) = {sqrts:.6g} GeV",
            )
            terms = stability.screened(self._job, points, AUTO, None)[:, 0].astype(complex).real
            terms *= (
                legendre.Legendre.basis(self._j)(cos) * (above + gap) * np.tile(weights, panels) * step / 2
            )
            if abs(terms.sum() - before) <= _TOLERANCE * np.abs(terms).sum():
                return terms.sum(), np.abs(terms).sum()
            panels, before = 2 * panels, terms.sum()
        raise InputError(
            f"the wave of {self._setup.reaction} does not settle at {sqrts:.6g} GeV, next to a pole"
        )
