"""The sums over the states of resonances, which give a chain its spin correlations.

    M = sum over the states r of  M_production(r)  M_decay(r) / (q^2 - m^2 + i m Gamma)

A decay enters |M|^2 through its matrix  D(r, r') = sum of M_decay(r) M_decay(r')*  over its channels,
helicities and colours, so a production is evaluated once for all of them. Each of the two amplitudes of a
product has at most one operator in the whole chain.

The last axis of each array counts the points. The numbers are NumPy's or mpmath's.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.chains.stages import NO_OPERATOR, ChannelJobs, StageJobs, Terms
from wsu2.engine.job import Job
from wsu2.kinematics.projection import OnShell
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import Precision
from wsu2.numerics.vectors import Vector
from wsu2.theory.particles import Particle

Array: TypeAlias = NDArray[Any]
Products: TypeAlias = dict[tuple[int, int], Array]  # by the terms of the amplitude and of its conjugate


class ChannelAmplitudes(NamedTuple):
    jobs: ChannelJobs
    by_term: dict[int, Array]  # in the shape of the jobs' places, and then the points
    weights: Array  # of each configuration in the sum, of the shape (configurations, points or 1)
    overlaps: Products  # the weights of the products of its flows

    def only(self, configurations: Sequence[int]) -> "ChannelAmplitudes":
        rows = list(configurations)
        by_term = {term: values[rows] for term, values in self.by_term.items()}
        return self._replace(by_term=by_term, weights=self.weights[rows])


class Amplitudes(NamedTuple):
    """Of a stage and of its decays."""

    channels: list[ChannelAmplitudes]
    decays: list["Amplitudes"]
    pole: Number  # the factor that a decay's resonance puts into |M|^2

    def changed(self, change: Callable[[ChannelAmplitudes], ChannelAmplitudes]) -> "Amplitudes":
        decays = [decay.changed(change) for decay in self.decays]
        return Amplitudes(list(map(change, self.channels)), decays, self.pole)


def amplitudes_of(
    stage: StageJobs,
    at: OnShell,
    evaluate: Callable[[Job, list[Vector]], Array],
    pole: Callable[[Particle, Number], Number],
) -> Amplitudes:
    """`evaluate` gives a job's values as (points, outputs), and `pole` takes a resonance's real mass."""
    channels = []
    for each in stage.channels:
        by_term = {term: evaluate(job, at.momenta).T[each.places] for term, job in each.jobs.items()}
        weights = np.full((len(each.places), 1), each.channel.weight)
        channels.append(ChannelAmplitudes(each, by_term, weights, each.overlaps))
    decays = []
    for decay, own in zip(stage.decays, at.decays, strict=True):
        factor = pole(decay.reaction.particles[0], own.mass)
        decays.append(amplitudes_of(decay, own, evaluate, pole)._replace(pole=factor))
    return Amplitudes(channels, decays, pole=1)


def breit_wigner(terms: Terms, precision: Precision, particle: Particle, real_mass: Number) -> Number:
    """1 / |q^2 - m^2 + i m Gamma|^2. A W or a Z also has the q^2 / m^2 of its decay at its real mass."""
    mass, width = (
        precision.number(getattr(terms.model, str(key))) for key in (particle.mass, particle.width)
    )
    gap = (real_mass - mass) * (real_mass + mass)
    factor = 1 / (gap * gap + (mass * width) * (mass * width))
    if particle.is_vector:
        return factor * (real_mass / mass) * (real_mass / mass)
    return factor


def _joined(first: int, second: int) -> int | None:
    """The term of a product of two parts of an amplitude. There is none with two operators."""
    if NO_OPERATOR not in (first, second):
        return None
    return second if first == NO_OPERATOR else first


def _add(sums: Products, key: tuple[int, int], value: Array) -> None:
    sums[key] = sums[key] + value if key in sums else value


def with_decays(term: int, amplitudes: Array, decays: list[Products]) -> Products:
    """The amplitudes of one term, with the state r of each resonance summed against its decay's D(r, r')."""
    summed = {(term, NO_OPERATOR): amplitudes}
    axes = list(range(4 + len(decays)))
    for axis, matrices in enumerate(decays, start=3):
        new_axes = [len(axes) if each == axis else each for each in axes]
        before, summed = summed, {}
        for (own, values), (other, matrix) in itertools.product(before.items(), matrices.items()):
            left, right = map(_joined, own, other)
            if left is not None and right is not None:
                _add(
                    summed,
                    (left, right),
                    np.einsum(values, axes, matrix, [axis, len(axes), axes[-1]], new_axes),
                )
    return summed


def _flat(values: Array) -> Array:
    """With one axis for the states of all outgoing resonances."""
    return values.reshape(*values.shape[:3], -1, values.shape[-1])


def by_configuration(channel: ChannelAmplitudes, decays: list[Products]) -> Products:
    """D of one channel, of the shape (configurations, states of the parent, the same again, points)."""
    conjugates = {term: _flat(values).conjugate() for term, values in channel.by_term.items()}
    sums: Products = {}
    for own, amplitudes in channel.by_term.items():
        summed = with_decays(own, amplitudes, decays)
        for other, conjugate in conjugates.items():
            overlaps = channel.overlaps[own, other]
            if len(overlaps) > 1:
                conjugate = (overlaps @ conjugate.reshape(*conjugate.shape[:2], -1)).reshape(conjugate.shape)
            for (left, in_decays), values in summed.items():
                if (right := _joined(other, in_decays)) is not None:
                    product = np.einsum("cfarp,cfbrp->cabp", _flat(values), conjugate)
                    _add(sums, (left, right), product if len(overlaps) > 1 else product * overlaps.item())
    return sums


def spin_matrices(stage: Amplitudes) -> Products:
    """D of a decay, with its pole. That of a production has a single entry, which is |M|^2."""
    decays = list(map(spin_matrices, stage.decays))
    sums: Products = {}
    for channel in stage.channels:
        weights = (channel.weights * stage.pole)[:, np.newaxis, np.newaxis]
        for terms, values in by_configuration(channel, decays).items():
            _add(sums, terms, (values * weights).sum(axis=0))
    return sums


def squares(production: Amplitudes, terms: Terms, zeros: Array) -> Array:
    """Of the shape (points, outputs). With the operators f and g, those are 1, f, g, f f, f g and g g."""
    count = 1 + len(terms.expansion)
    outputs = dict.fromkeys(itertools.combinations_with_replacement(range(count), 2), zeros)
    for pair, values in spin_matrices(production).items():
        first, second = sorted(term if term < count else NO_OPERATOR for term in pair)
        outputs[first, second] = outputs[first, second] + _real(values[0, 0])
    return np.stack(list(outputs.values()), axis=1)


def _real(values: Array) -> Array:
    return np.array([each.real for each in values], object) if values.dtype == object else values.real


def sizes(production: Amplitudes) -> Amplitudes:
    """Their squares add up all terms without cancellation, and so bound the rounding of the sums."""

    def absolute(channel: ChannelAmplitudes) -> ChannelAmplitudes:
        return channel._replace(
            by_term={term: abs(values) for term, values in channel.by_term.items()},
            overlaps={terms: abs(values) for terms, values in channel.overlaps.items()},
        )

    return production.changed(absolute)


def every_stage(stage: Amplitudes) -> Iterator[Amplitudes]:
    """Each comes before its decays."""
    yield stage
    for decay in stage.decays:
        yield from every_stage(decay)
