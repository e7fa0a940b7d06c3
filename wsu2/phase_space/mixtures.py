"""Which mappings each mass and each angle mixes, given the propagators that depend on it.

Poles at a series of widths can imitate any power from 0 to -2, and log-logistic peaks any from 1 to -3.
Adaptation finds the blend, so a series only has to span the scales that can matter.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

from wsu2.phase_space.options import Option
from wsu2.phase_space.propagators import BEAMS, Pole, Propagators, is_single
from wsu2.theory.subsets import splits_of

# At the coarse resolution the sampler follows a singularity this far.
SOFTEST_PHOTON = 1e-9  # of sqrt(s)
SMALLEST_INVARIANT = 1e-12  # of mW^2, for the distance of a propagator from its pole
NEAREST_TO_RESONANCE = 1e-6  # of its mass, if it has no width

_POLE_RATIO = 8.0  # of neighbouring widths in a series
_SPARSE_RATIO = 40.0  # where the integrand is near 1 / x, which even these imitate to 5%
_PEAK_RATIO = 4.0
_SPARSE_BELOW = 0.01  # of mW^2
_LEAST_SHARE = 1e-14  # of its energy, that float64 can take from a beam
_RESONANCE_SHARE = 3.0  # at first, over that of all other mappings


class Mixture(NamedTuple):
    """The widths of each kind of mapping, in the order of `MAPPINGS`. The flat one is always there.

    They have the unit of the variable, or if `is_relative` are in units of its range.
    """

    lower_poles: tuple[float, ...] = ()
    upper_poles: tuple[float, ...] = ()
    log_logistic: tuple[float, ...] = ()
    breit_wigners: tuple[tuple[float, float], ...] = ()  # the position and the width
    is_relative: bool = False

    def counts(self) -> list[int]:
        kinds = (self.lower_poles, self.upper_poles, self.log_logistic, self.breit_wigners)
        return [1, *(len(kind) for kind in kinds)]

    def options(self, name: Hashable) -> list[Option]:
        entries = [(1.0, 0.0, 1.0)]
        entries += [(1.0, 0.0, width) for width in self.lower_poles]
        entries += [(0.3, 0.0, width) for width in self.upper_poles]
        entries += [(1.0, 0.0, width) for width in self.log_logistic]
        for_resonances = _RESONANCE_SHARE * sum(weight for weight, _, _ in entries)
        entries += [(for_resonances / len(self.breit_wigners), *peak) for peak in self.breit_wigners]
        return [Option((name, place), *entry) for place, entry in enumerate(entries)]


def _series(least: float, most: float, ratio: float) -> tuple[float, ...]:
    """Geometric, from `least` to no more than `most`, in steps of at most `ratio`."""
    if least >= most:
        return (most,)
    steps = math.ceil(math.log(most / least) / math.log(ratio))
    return tuple(least * (most / least) ** (step / steps) for step in range(steps + 1))


def _pole_series(propagators: Propagators, least: float, most: float) -> tuple[float, ...]:
    middle = min(_SPARSE_BELOW * propagators.mW**2, most)
    if least >= middle:
        return _series(least, most, _POLE_RATIO)
    return _series(least, middle, _SPARSE_RATIO)[:-1] + _series(middle, most, _POLE_RATIO)


def _smallest_invariant(propagators: Propagators) -> float:
    return SMALLEST_INVARIANT * (propagators.resolution * propagators.mW) ** 2


def _soft_energy(propagators: Propagators, mask: int) -> float:
    """Down to which energy the emission of a set may grow like 1 / E."""
    least = propagators.least_energy(mask)
    if least:
        return min(least, propagators.mW)
    is_virtual_vector = not is_single(mask) and propagators.is_massless_vector_line(mask)
    if propagators.has_massless_vector(mask) or is_virtual_vector:
        return SOFTEST_PHOTON * propagators.resolution * propagators.sqrts
    return propagators.mW


def _is_lone_fermion(propagators: Propagators, mask: int) -> bool:
    return (
        is_single(mask) and not propagators.least_masses[mask] and not propagators.has_massless_vector(mask)
    )


def _breit_wigners(pole: Pole, least: float, resolution: float) -> list[tuple[float, float]]:
    """A pole without a width is cut out, at a distance that is unknown, so it gets a series of widths."""
    widths: tuple[float, ...] = (pole.width,)
    if not pole.width:
        widths = _series(10 * NEAREST_TO_RESONANCE * resolution * pole.mass, 0.1 * pole.mass, _SPARSE_RATIO)
    return [(pole.mass**2 - least**2, pole.mass * width) for width in widths]


def mass_mixture(
    propagators: Propagators, mask: int, sibling: int, is_s_channel: bool, least: float
) -> Mixture:
    """For the squared mass of a set, above least^2. `sibling` is the other part of the split, or 0."""
    s = propagators.sqrts**2
    poles = propagators.s_channel(mask) if is_s_channel else []
    ordinary = min([propagators.mW, *(pole.mass for pole in poles if pole.mass)]) ** 2 / 4
    gaps = [least**2 - pole.mass**2 for pole in poles if pole.mass <= least]
    if propagators.has_massless(mask) and not propagators.has_massless_vector_within(mask):
        # A pole at the threshold is then reached through a W or Z far off shell, which phase space outweighs.
        gaps = [gap for gap in gaps if gap > 0]
    if least:
        gaps.append(least**2)
    nearest = max(min([ordinary, *gaps]), _smallest_invariant(propagators))
    if least and propagators.has_massless_vector(mask):
        nearest = min(nearest, _soft_energy(propagators, mask) * least)
    upper_poles: tuple[float, ...] = ()
    if sibling and not _is_lone_fermion(propagators, sibling):
        upper_poles = _series(_soft_energy(propagators, sibling) * propagators.mW, s / 4, _SPARSE_RATIO)
    resonances = propagators.resonances(mask) if is_s_channel else []
    reached = [pole for pole in resonances if pole.mass + 10 * pole.width > least]
    return Mixture(
        lower_poles=_pole_series(propagators, nearest, min(max(ordinary, least**2), s)),
        upper_poles=upper_poles,
        log_logistic=_series(max(ordinary, least**2 / 8), s, _PEAK_RATIO),
        breit_wigners=tuple(
            peak for pole in reached for peak in _breit_wigners(pole, least, propagators.resolution)
        ),
    )


def _least_important_mass(propagators: Propagators, mask: int) -> float:
    """Without a photon or a gluon to come from, several legs are rarely much lighter than a W."""
    least = propagators.least_masses[mask]
    if is_single(mask) or propagators.has_massless_vector_within(mask):
        return least
    return max(least, propagators.mW / 4)


def _least_transfer(propagators: Propagators, mask: int) -> float:
    """How near a massless line between a set and the other legs comes to its pole, where that matters."""
    rest = propagators.everything ^ mask
    by_cuts = max(propagators.least_pt(mask), propagators.least_pt(rest)) ** 2
    if any(propagators.masses[beam] for beam in BEAMS):
        return by_cuts
    masses = _least_important_mass(propagators, mask) * _least_important_mass(propagators, rest)
    return max(by_cuts, (masses / propagators.sqrts) ** 2)


def _least_elastic_transfer(propagators: Propagators, beam: int, mask: int) -> float:
    """A beam that goes on can shed a photon down to -t = (m dM^2 / s)^2, if the other one gains dM^2."""
    rest = propagators.everything ^ mask
    softest = min(_soft_energy(propagators, part) for split in splits_of(rest) for part in split)
    share = max((softest / propagators.sqrts) ** 2, _LEAST_SHARE)
    return max((share * propagators.masses[beam]) ** 2, propagators.least_pt(mask) ** 2)


def transfer_mixture(propagators: Propagators, beam: int, mask: int) -> Mixture:
    """For -t above its least value, where t is the squared momentum transfer from a beam to a set."""
    if propagators.is_decay:  # which has no preferred direction
        return Mixture()
    s = propagators.sqrts**2
    poles = propagators.t_channel(beam, mask)
    nearest = min((pole.mass**2 for pole in poles), default=s)
    if not nearest:
        nearest = _least_transfer(propagators, mask)
    if propagators.masses[beam] and propagators.has_massless_vector(propagators.everything):
        nearest = min(nearest, _soft_energy(propagators, mask) * propagators.mW)
    nearest = max(min(nearest, propagators.mW**2), _smallest_invariant(propagators))
    if propagators.goes_on(beam, mask) and not is_single(propagators.everything ^ mask):
        nearest = min(nearest, _least_elastic_transfer(propagators, beam, mask))
    # A cut on pt takes away the smallest transfers, which every pole favours, and so leaves a peak.
    pt = max(propagators.least_pt(mask), propagators.least_pt(propagators.everything ^ mask))
    return Mixture(
        lower_poles=_pole_series(propagators, nearest, s / 2),
        upper_poles=(s / 30, s / 4),
        log_logistic=_series(pt**2, _PEAK_RATIO**2 * pt**2, _PEAK_RATIO) if pt else (),
    )


def decay_mixture(propagators: Propagators, a: int, b: int) -> Mixture:
    """For the angle of a decay to its line of flight. At the lower end `b` is softest, at the upper `a`."""

    def towards_soft(mask: int) -> tuple[float, ...]:
        if _is_lone_fermion(propagators, mask):
            return (0.5,)
        return _series(4 * _soft_energy(propagators, mask) / propagators.sqrts, 0.5, _POLE_RATIO)

    return Mixture(lower_poles=towards_soft(b), upper_poles=towards_soft(a), is_relative=True)
