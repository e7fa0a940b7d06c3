"""The partial waves from one pair of particles to another, for all their helicities at once.

    a_J(i -> f) = sqrt(beta_i beta_f / (S_i S_f)) / (32 pi) * integral of d^J_lm(theta) M d(cos theta)

Here beta = 2 |k| / sqrt(s), l and m are the differences of the helicities in i and f, and S is 2 for
identical particles of equal helicity.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from wsu2.engine import stability
from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.sampling import two_body_momentum, two_to_two
from wsu2.numerics.precision import DOUBLE_DOUBLE, Precision
from wsu2.numerics.wigner import wigner_d
from wsu2.studies.waves.states import HelicityState
from wsu2.theory.diagrams.lines import Line, lines, mass_key
from wsu2.theory.helicities import expand
from wsu2.theory.model import Model
from wsu2.theory.operators import OPERATORS
from wsu2.theory.reaction import parse_reaction
from wsu2.theory.setup import Setup, zero_reason

Complexes = NDArray[np.complex128]

_NODES = 12  # of each panel
_MOST_PANELS = 4096
_TOLERANCE = 1e-10  # of the integral of the integrand's size
_NEGLIGIBLE = (
    1e-15  # of a typical M: an error that needs no more digits, even if the amplitude is exactly zero
)
_TEV = 1000.0
_SLOW = 0.3  # the velocity up to which photon exchange counts as the Coulomb peak
_JUST_ABOVE = 1 + 1e-6  # times the threshold: here nothing but the Coulomb term is left of a wave

_gauss_legendre = cache(legendre.leggauss)


class _Integrals(NamedTuple):
    """One number of each kind for each entry of a block."""

    values: Complexes
    sizes: Floats  # the integral of the integrand's size
    rounding: Floats


class WaveBlock:
    """The waves from the rows `before` to the rows `after`. Within each list only the helicities differ.

    In each hemisphere the angle is held as x = 1 - |cos theta|, which runs from 1 - cos_max to 1.
    """

    def __init__(
        self,
        before: Sequence[HelicityState],
        after: Sequence[HelicityState],
        model: Model,
        j: int,
        cut: float,
        operators_only: bool = False,
    ) -> None:
        reaction = parse_reaction(" ".join([*before[0].particles, "->", *after[0].particles]))
        self.setup = Setup(reaction, model, "helas")
        self.threshold = reaction.threshold(model)
        self._j = j
        self._cut = cut
        self._operators_only = operators_only
        self._masses = [float(mass) for mass in reaction.masses(model)]
        self._shape = (len(before), len(after))

        entries = list(itertools.product(before, after))
        wanted = ["".join(i.helicities + f.helicities) for i, f in entries]
        symbols = "".join(_symbol_for(set(on_leg)) for on_leg in zip(*wanted, strict=True))
        evaluated = list(expand(symbols))
        part: dict[str, Any] = {"operators_only": True} if operators_only else {}
        self._job = Job.of(self.setup, symbols, "recursive", "feynman", **part)
        self._outputs = [evaluated.index(configuration) for configuration in wanted]
        self._spins = [(i.spin_along_axis, f.spin_along_axis) for i, f in entries]
        self._symmetry = np.array([_symmetry_factor(i) * _symmetry_factor(f) for i, f in entries])

        self._vanishes = zero_reason(self.setup) is not None
        self._exchanged = {1: self._lines((0, 2)), -1: self._lines((0, 3))}

    def _lines(self, legs: tuple[int, int]) -> dict[str, Line]:
        """An operator of dimension 8 has four fields or more, so its own part of 2 -> 2 has no line."""
        dimensions = {OPERATORS[key].dimension for key in self.setup.model.operators}
        if self._operators_only and dimensions == {8}:
            return {}
        return lines(self.setup, legs)

    def require_no_resonance(self, low: float, high: float) -> None:
        has_photon = 0 in self._masses
        for name, (particle, mass, _) in self._lines((0, 1)).items():
            if has_photon and mass == self.threshold:  # Thomson's limit, which is finite
                continue
            if self._j == particle.spin and max(low, self.threshold) <= mass <= high:
                raise InputError(
                    f"{self.setup.reaction} has the pole of the {name} at sqrt(s) = {mass:g} GeV, "
                    "where a wave without widths is infinite; take a range of energies on one side of it"
                )

    def waves(self, sqrts: float) -> Complexes:
        if sqrts <= self.threshold or self._vanishes:
            return np.zeros(self._shape, complex)
        k_in = float(two_body_momentum(sqrts, *self._masses[:2]))
        k_out = float(two_body_momentum(sqrts, *self._masses[2:]))
        gaps = {sign: self._gap(sqrts, k_in, k_out, sign) for sign in (1, -1)}
        integrals = self._settled_integrals(sqrts, gaps)

        # What is left of a wave that vanishes by symmetry is rounding.
        noise = 1e-3 * _TOLERANCE * integrals.sizes + integrals.rounding
        real = np.where(abs(integrals.values.real) > noise, integrals.values.real, 0.0)
        imaginary = np.where(abs(integrals.values.imag) > noise, integrals.values.imag, 0.0)
        factor = 2 * np.sqrt(k_in * k_out / self._symmetry) / sqrts / (32 * math.pi)
        return np.asarray(factor * (real + 1j * imaginary)).reshape(self._shape)

    @property
    def coulomb_range(self) -> tuple[float, float] | None:
        """The energies at which the two bosons are slow, if they exchange a photon."""
        masses = [line.mass for exchanged in self._exchanged.values() for line in exchanged.values()]
        if self._operators_only or 0 not in masses:
            return None
        if sorted(self._masses[:2]) != sorted(self._masses[2:]):
            return None
        return self.threshold, self.threshold / math.sqrt(1 - _SLOW**2)

    def coulomb_term(self, sqrts: float) -> Complexes:
        """The part of the waves that grows like 1 / velocity, within the Coulomb range, and zero outside."""
        energies = self.coulomb_range
        if energies is None or not energies[0] < sqrts < energies[1]:
            return np.zeros(self._shape, complex)
        return self._coulomb_strength / self._velocity(sqrts)

    @cached_property
    def _coulomb_strength(self) -> Complexes:
        sqrts = self.threshold * _JUST_ABOVE
        return self.waves(sqrts) * self._velocity(sqrts)

    def _velocity(self, sqrts: float) -> float:
        return 2 * float(two_body_momentum(sqrts, *self._masses[:2])) / sqrts

    def _gap(self, sqrts: float, k_in: float, k_out: float, sign: int) -> float:
        """How far beyond the forward (or backward) end of the range the nearest exchange has its pole."""
        m1, m2 = self._masses[:2]
        m3, m4 = self._masses[2:][::sign]
        energy_lost = ((m1 - m3) * (m1 + m3) - (m2 - m4) * (m2 + m4)) / (2 * sqrts)  # E1 - E3
        energy_sum = math.hypot(k_in, m1) + math.hypot(k_out, m3)
        momentum_lost = (energy_lost * energy_sum - (m1 - m3) * (m1 + m3)) / (k_in + k_out)
        gaps = [1.0]
        for name, line in self._exchanged[sign].items():
            mass = line.mass
            x = (energy_lost**2 - momentum_lost**2 - mass**2) / (2 * k_in * k_out)
            # An operator holds the photon's field strength, whose momentum cancels the forward pole.
            if self._operators_only and mass == 0 and (m1, m2) == (m3, m4):
                continue
            if self._cut <= x <= 2 - self._cut:
                raise self._exchange_pole(name, line, sign * (1 - x), sqrts)
            gaps.append(abs(self._cut - x))
        return min(gaps)

    def _exchange_pole(self, name: str, line: Line, cos: float, sqrts: float) -> InputError:
        advice = f"change {mass_key(self.setup, line)} or --cos-max"
        if line.mass == 0:
            name = "photon"
            advice = "cut it off with --cos-max, as in --cos-max 0.99"
        return InputError(
            f"{self.setup.reaction} has the pole of a {name} exchange at cos(theta) = {cos:.12g} "
            f"for sqrt(s) = {sqrts:.6g} GeV, so its wave is infinite; {advice}"
        )

    def _settled_integrals(self, sqrts: float, gaps: dict[int, float]) -> _Integrals:
        """Halve the panels until no entry changes."""
        previous = self._precise_integrals(sqrts, gaps, fineness=1)
        fineness = 2
        while fineness * self._panels(min(gaps.values())) <= _MOST_PANELS:
            current = self._precise_integrals(sqrts, gaps, fineness)
            allowed = _TOLERANCE * current.sizes + current.rounding + previous.rounding
            change = abs(current.values - previous.values)
            negligible = _NEGLIGIBLE * max(self._typical_amplitude(sqrts), current.sizes.max())
            if (change <= np.maximum(allowed, negligible)).all():
                # An entry that vanishes at every angle is the rounding of the momenta, which never settles.
                return current._replace(rounding=np.where(change > allowed, negligible, current.rounding))
            previous = current
            fineness *= 2
        raise InputError(
            f"the wave of {self.setup.reaction} does not settle at {sqrts:.6g} GeV, next to a pole"
        )

    def _precise_integrals(self, sqrts: float, gaps: dict[int, float], fineness: int) -> _Integrals:
        """The digits are judged for the integral, since no precision gives any to an amplitude that is 0."""
        negligible = _NEGLIGIBLE * float(self.setup.model.g) ** 2
        for precision in (DOUBLE_DOUBLE, *stability.MPMATH_PRECISIONS):
            integrals = self._integrals(sqrts, gaps, fineness, precision)
            allowed = _TOLERANCE * integrals.sizes + max(negligible, _NEGLIGIBLE * integrals.sizes.max())
            if (integrals.rounding <= allowed).all():
                return integrals
        raise InputError(f"rounding swamps the wave of {self.setup.reaction} at {sqrts:.6g} GeV")

    def _typical_amplitude(self, sqrts: float) -> float:
        model = self.setup.model
        if not self._operators_only:
            return float(model.g) ** 2
        return max(
            abs(float(coefficient)) * (sqrts / _TEV) ** (OPERATORS[key].dimension - 4)
            for key, coefficient in model.operators.items()
        )

    def _integrals(
        self, sqrts: float, gaps: dict[int, float], fineness: int, precision: Precision
    ) -> _Integrals:
        forward, forward_weights = self._nodes(gaps[1], fineness)
        backward, backward_weights = self._nodes(gaps[-1], fineness)
        weights = np.concatenate([forward_weights, backward_weights])
        one_minus_cos = np.concatenate([forward, 2 - backward])
        one_plus_cos = np.concatenate([2 - forward, backward])
        cos = np.concatenate([1 - forward, backward - 1])
        sin = np.sqrt(one_minus_cos * one_plus_cos)
        points = Points(
            two_to_two(self._masses, np.asarray(sqrts), cos, sin),
            place=lambda index: f"{self.setup.reaction} at sqrt(s) = {sqrts:.6g} GeV",
        )
        amplitudes, errors = self._amplitudes(points, precision)

        d = {spins: wigner_d(self._j, *spins, one_minus_cos, one_plus_cos) for spins in set(self._spins)}
        projection = np.array([d[spins] * weights for spins in self._spins]).T
        terms = projection * amplitudes
        return _Integrals(
            values=terms.sum(axis=0),
            sizes=abs(terms).sum(axis=0),
            rounding=(abs(projection) * errors).sum(axis=0),
        )

    def _amplitudes(self, points: Points, precision: Precision) -> tuple[Complexes, Floats]:
        """M and a bound on its error, for each point and entry. All that is projected comes from here."""
        estimate = stability.estimate(self._job, points, precision, jobs=1)
        values = estimate.values[:, self._outputs].astype(complex)
        errors = estimate.errors[:, self._outputs].astype(float)
        return values, errors

    def _panels(self, gap: float) -> int:
        length = math.log1p((1 - self._cut) / gap)
        return math.ceil(length * (1 + self._j / 8) / 2)

    def _nodes(self, gap: float, fineness: int) -> tuple[Floats, Floats]:
        """Values of x and their weights. The panels are even in log(x - cut + gap), to follow the peak."""
        nodes, weights = _gauss_legendre(_NODES)
        panels = fineness * self._panels(gap)
        step = math.log1p((1 - self._cut) / gap) / panels
        logarithms = step * np.add.outer(np.arange(panels), (nodes + 1) / 2).ravel()
        above_cut = gap * np.expm1(logarithms)
        jacobian = (above_cut + gap) * step / 2
        return self._cut + above_cut, jacobian * np.tile(weights, panels)


def _symbol_for(helicities: set[str]) -> str:
    """The symbol that lists at least these helicities of one leg."""
    if len(helicities) == 1:
        return min(helicities)
    return "u" if "L" in helicities else "t"


def _symmetry_factor(row: HelicityState) -> int:
    return 2 if row.is_symmetric else 1
