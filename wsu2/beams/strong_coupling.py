"""The strong coupling alpha_s(Q) that goes with a set of parton densities, as LHAPDF gives it."""

from dataclasses import dataclass

import numpy as np

from wsu2.beams.interpolation import cubic_stencil, ranges_of
from wsu2.beams.metadata import Metadata
from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats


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

    def _inside(self, scales: Floats) -> Floats:
        thresholds = np.flatnonzero(np.diff(self.scales) == 0) + 1
        parts = [part for part in np.split(np.arange(len(self.scales)), thresholds) if len(part) > 1]
        ranges = ranges_of((self.scales[part[0]] for part in parts), scales)
        found = np.empty(len(scales))
        for at, part in enumerate(parts):
            inside = ranges == at
            indices, weights = cubic_stencil(np.log(self.scales[part] ** 2), np.log(scales[inside] ** 2))
            found[inside] = (weights * self.values[part][indices]).sum(axis=0)
        return found


def strong_coupling(metadata: Metadata) -> TabulatedCoupling:
    kind = metadata.text("AlphaS_Type").lower()
    if not kind:
        raise InputError("AlphaS_Type is missing")
    if kind != "ipol":
        raise InputError(f"AlphaS_Type is {quoted(kind)}, and only the tables of 'ipol' are read")
    scales = metadata.numbers("AlphaS_Qs")
    values = metadata.numbers("AlphaS_Vals")
    if len(scales) != len(values):
        raise InputError(f"AlphaS_Qs has {len(scales)} scales, but AlphaS_Vals has {len(values)} values")
    if len(set(scales)) < 2 or scales[0] <= 0 or (np.diff(scales) < 0).any():
        raise InputError("AlphaS_Qs must list two or more positive scales, in rising order")
    if (values <= 0).any():
        raise InputError("AlphaS_Vals must be positive")
    return TabulatedCoupling(scales, values)
