"""The strong coupling alpha_s(Q) that goes with a set of parton densities, as LHAPDF gives it."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from wsu2.beams.interpolation import Axis, ranges_of
from wsu2.beams.metadata import Metadata
from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats, Indices

_ZETA_3 = 1.2020569031595942
_SOLVED_SCALES = (0.3, 1e7)  # GeV
_STEP = 0.03  # in ln Q
# LHAPDF's defaults, in GeV.
_QUARK_MASSES = {"Down": 0.005, "Up": 0.002, "Strange": 0.1, "Charm": 1.29, "Bottom": 4.19, "Top": 172.9}


@dataclass(frozen=True, eq=False)
class TabulatedCoupling:
    """A cubic spline in ln Q^2 between thresholds, which are the scales that the table has twice."""

    scales: Floats  # in GeV
    values: Floats

    def __call__(self, scales: Floats) -> Floats:
        """Above the table alpha_s keeps its last value. Below, it goes on as a power of the scale."""
        knots, values = self.scales, self.values
        found = self._inside(np.clip(scales, knots[0], knots[-1]))
        second = np.searchsorted(knots, knots[0], side="right")
        power = np.log(values[second] / values[0]) / np.log(knots[second] / knots[0])
        below = scales < knots[0]
        found[below] = values[0] * (scales[below] / knots[0]) ** power
        found[scales > knots[-1]] = values[-1]
        return found

    @cached_property
    def _parts(self) -> list[tuple[Indices, Axis]]:
        """The knots between each two thresholds."""
        thresholds = np.flatnonzero(np.diff(self.scales) == 0) + 1
        parts = [part for part in np.split(np.arange(len(self.scales)), thresholds) if len(part) > 1]
        return [(part, Axis(np.log(self.scales[part] ** 2))) for part in parts]

    def _inside(self, scales: Floats) -> Floats:
        ranges = ranges_of((self.scales[part[0]] for part, _ in self._parts), scales)
        found = np.empty(len(scales))
        for at, (part, axis) in enumerate(self._parts):
            inside = ranges == at
            if inside.any():
                found[inside] = axis.interpolated(self.values[part], np.log(scales[inside] ** 2))
        return found


def _beta_function(nf: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """b0 to b3 in d alpha_s / d ln Q^2 = -(b0 alpha_s^2 + b1 alpha_s^3 + ...), for nf flavours."""
    b0 = (33 - 2 * nf) / (12 * np.pi)
    b1 = (153 - 19 * nf) / (24 * np.pi**2)
    b2 = (2857 - 5033 / 9 * nf + 325 / 27 * nf**2) / (128 * np.pi**3)
    b3 = (
        (149753 / 6 + 3564 * _ZETA_3)
        - (1078361 / 162 + 6508 / 27 * _ZETA_3) * nf
        + (50065 / 162 + 6472 / 81 * _ZETA_3) * nf**2
        + 1093 / 729 * nf**3
    ) / (4 * np.pi) ** 4
    return b0, b1, b2, b3


@dataclass(frozen=True, eq=False)
class AnalyticCoupling:
    """The expansion in 1 / t, with t = ln(Q^2 / Lambda^2), to at most four loops."""

    loops: int
    starts: Floats  # of the ranges of scales, in GeV
    flavors: Floats  # in each range
    lambdas: Floats  # in each range, in GeV

    def __call__(self, scales: Floats) -> Floats:
        ranges = np.searchsorted(self.starts[1:], scales)  # a threshold belongs to the range below it
        lambdas = self.lambdas[ranges]
        if (scales <= lambdas).any():
            raise InputError(f"alpha_s has no value at {scales.min():.3g} GeV, which is not above Lambda")
        b0, b1, b2, b3 = _beta_function(self.flavors[ranges])
        t = np.log(scales**2 / lambdas**2)
        L = np.log(t)
        terms = (
            1,
            -b1 * L,
            b1**2 * (L**2 - L - 1) + b0 * b2,
            -(b1**3) * (L**3 - 2.5 * L**2 - 2 * L + 0.5) - 3 * b0 * b1 * b2 * L + b0**2 * b3 / 2,
        )
        series = sum(term / (b0**2 * t) ** power for power, term in enumerate(terms[: self.loops]))
        return np.asarray(series / (b0 * t))


Coupling: TypeAlias = TabulatedCoupling | AnalyticCoupling


def strong_coupling(metadata: Metadata) -> Coupling:
    kind = metadata.text("AlphaS_Type", "analytic").lower()
    if kind == "ipol":
        return _tabulated(metadata)
    if kind == "analytic":
        return _analytic(metadata)
    if kind == "ode":
        return _solved(metadata)
    raise InputError(
        f"AlphaS_Type is {quoted(kind)}, and only 'ipol', 'analytic' and 'ode' are read; "
        "take another set, or in Python give LHAPDF's own object as pdf"
    )


def _analytic(metadata: Metadata) -> Coupling:
    loops = metadata.integer("AlphaS_OrderQCD")
    if loops < 1:
        return TabulatedCoupling(np.array([1.0, 2.0]), np.full(2, metadata.number("AlphaS_MZ")))
    lambdas = {nf: metadata.number(key) for nf in (3, 4, 5) if (key := f"AlphaS_Lambda{nf}") in metadata}
    if not lambdas or min(lambdas.values()) <= 0:
        raise InputError(
            "the analytic kind needs a positive AlphaS_Lambda3, AlphaS_Lambda4 or AlphaS_Lambda5"
        )
    most = metadata.integer(_first_key(metadata, "AlphaS_NumFlavors", "NumFlavors"), 6)
    if metadata.text(_first_key(metadata, "AlphaS_FlavorScheme", "FlavorScheme")).lower() == "fixed":
        if most not in lambdas:
            raise InputError(f"AlphaS_Lambda{most} is missing")
        flavors = [most]
    else:
        flavors = list(range(min(lambdas), min(most, max(lambdas)) + 1))
    if not flavors or not lambdas.keys() >= set(flavors):
        raise InputError("the analytic kind needs a Lambda for each number of flavours")
    thresholds = _thresholds(metadata)
    return AnalyticCoupling(
        loops,
        starts=np.array([thresholds[nf - 1] for nf in flavors]),
        flavors=np.array(flavors, float),
        lambdas=np.array([lambdas[nf] for nf in flavors]),
    )


def _solved(metadata: Metadata) -> TabulatedCoupling:
    """From alpha_s at one scale, by the renormalization group, with a step at each quark's mass."""
    loops = metadata.integer("AlphaS_OrderQCD")
    if not 0 <= loops <= 4:
        raise InputError(f"AlphaS_OrderQCD is {loops}, and the ODE kind is solved with at most four loops")
    if "AlphaS_Reference" in metadata:
        start, value = metadata.number("AlphaS_MassReference"), metadata.number("AlphaS_Reference")
    else:
        start, value = metadata.number("MZ", 91.1876), metadata.number("AlphaS_MZ")
    masses = _thresholds(metadata)
    if masses != _thresholds(metadata, prefixes=("AlphaS_M",)):
        raise InputError("the ODE kind is solved only with thresholds at the quarks' masses")
    least, most = _SOLVED_SCALES
    if not (least < start < most and 0 < value < 1):
        raise InputError(f"the ODE kind cannot start from alpha_s = {value:g} at {start:g} GeV")
    most_flavors = metadata.integer(_first_key(metadata, "AlphaS_NumFlavors", "NumFlavors"), 6)
    is_fixed = metadata.text(_first_key(metadata, "AlphaS_FlavorScheme", "FlavorScheme")).lower() == "fixed"
    thresholds = [0.0] * most_flavors if is_fixed else masses[:most_flavors]
    below = _run(start, value, least, thresholds, loops)
    above = _run(start, value, most, thresholds, loops)
    scales, values = np.array(below[::-1] + above[1:]).T
    return TabulatedCoupling(scales, values)


def _run(
    start: float, alpha: float, end: float, thresholds: list[float], loops: int
) -> list[tuple[float, float]]:
    """Scales with their alpha_s, by Runge-Kutta steps in ln Q^2. It stops where alpha_s passes 2."""
    is_upward = end > start
    stops = sorted(
        (each for each in thresholds if min(start, end) < each < max(start, end)), reverse=not is_upward
    )
    found = []
    for first, last in itertools.pairwise([start, *stops, end]):
        flavors = sum(each < math.sqrt(first * last) for each in thresholds)
        if first != start:
            alpha *= _decoupling(alpha, flavors - 1 if is_upward else flavors, loops, is_upward)
        beta = np.polynomial.Polynomial([0, 0, *(-b for b in _beta_function(np.array(flavors))[:loops])])
        steps = math.ceil(abs(math.log(last / first)) / _STEP)
        h = 2 * math.log(last / first) / steps
        found.append((first, alpha))
        for scale in np.geomspace(first, last, steps + 1)[1:]:
            k1 = beta(alpha)
            k2 = beta(alpha + h * k1 / 2)
            k3 = beta(alpha + h * k2 / 2)
            k4 = beta(alpha + h * k3)
            alpha += h * (k1 + 2 * k2 + 2 * k3 + k4) / 6
            if alpha > 2:
                return found
            found.append((scale, alpha))
    return found


def _decoupling(alpha: float, light_flavors: int, loops: int, is_upward: bool) -> float:
    """The factor on alpha_s at a quark's mass, in the MS-bar scheme."""
    a = alpha / math.pi
    nl = light_flavors
    terms = [0, 11 / 72, 0.972057 - 0.0846515 * nl, 5.17035 - 1.00993 * nl - 0.0219784 * nl**2]
    if is_upward:
        terms = [0, -terms[1], -terms[2], 3 * terms[1] ** 2 - terms[3]]
    return 1 + sum(term * a**power for power, term in enumerate(terms[:loops], 1))


def _first_key(metadata: Metadata, *keys: str) -> str:
    return next((key for key in keys if key in metadata), keys[-1])


def _thresholds(
    metadata: Metadata, prefixes: tuple[str, ...] = ("AlphaS_Threshold", "Threshold", "AlphaS_M")
) -> list[float]:
    """Of each quark. LHAPDF heeds these kinds of keys only if all six quarks have one."""
    for prefix in prefixes:
        if all(prefix + quark in metadata for quark in _QUARK_MASSES):
            return [metadata.number(prefix + quark) for quark in _QUARK_MASSES]
    return [metadata.number(f"M{quark}", default) for quark, default in _QUARK_MASSES.items()]


def _tabulated(metadata: Metadata) -> TabulatedCoupling:
    scales = metadata.numbers("AlphaS_Qs")
    values = metadata.numbers("AlphaS_Vals")
    if len(scales) != len(values):
        raise InputError(f"AlphaS_Qs has {len(scales)} scales, but AlphaS_Vals has {len(values)} values")
    if len(set(scales)) < 2 or scales[0] <= 0 or (np.diff(scales) < 0).any():
        raise InputError("AlphaS_Qs must list two or more positive scales, in rising order")
    if (values <= 0).any():
        raise InputError("AlphaS_Vals must be positive")
    return TabulatedCoupling(scales, values)
