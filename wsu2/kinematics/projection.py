"""The projection of a chain's momenta onto the mass shells of its resonances.

In the partons' centre-of-mass frame, the three-momenta of the production's outgoing legs are scaled by one
factor, until their energies on shell add up again. The same is done to each decay's products in its rest
frame, which a pure boost reaches. If a single leg is produced, the beams are scaled.

The numbers are arrays of points, in float64 or double-double, or those of one point in mpmath.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import scaled_to, two_body_momentum
from wsu2.numerics.arithmetic import Number, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.precision import Precision
from wsu2.numerics.vectors import Vector, dot, in_rest_frame, plus, space_dot
from wsu2.theory.chains.chain import Chain, production_of
from wsu2.theory.chains.frames import Frame
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

Boost: TypeAlias = Callable[[Vector], Vector]

_LEAST_SHARE = 0.75
_AT_REST = 2.0**-30  # of its energy: a smaller momentum is what a boost to rest leaves by rounding


class Projected(NamedTuple):
    """A production or a decay in its rest frame. The lists have its outgoing legs."""

    mass: Number  # the real one, of all that comes in
    real: list[Vector]
    shell_mass: Number
    on_shell: list[Vector]
    masses: list[Number]  # of the legs on shell
    decays: dict[int, "Projected"]  # by the place of the resonance in these lists


class OnShell(NamedTuple):
    """A production or a decay in the frame of the helicities."""

    momenta: list[Vector]  # of all its legs
    mass: Number  # the real one, of all that comes in
    decays: list["OnShell"]  # in the order of the legs


def as_vectors(momenta: Floats) -> list[Vector]:
    """From an array of the shape (points, legs, 4)."""
    return [tuple(k) for k in np.ascontiguousarray(momenta.transpose(1, 2, 0), float)]


def as_array(momenta: Sequence[Sequence[Floats]]) -> Floats:
    """Of the shape (points, legs, 4)."""
    return np.ascontiguousarray(np.array(momenta).transpose(2, 0, 1))


def total_of(momenta: Sequence[Vector]) -> Vector:
    return reduce(plus, momenta)


def mass_of(k: Vector) -> Number:
    return sqrt(larger(dot(k, k), 0.0 * k[0]))


def from_rest_frame(k: Vector, total: Vector, mass: Number) -> Vector:
    """The way back from `in_rest_frame`."""
    return in_rest_frame(k, (total[0], -total[1], -total[2], -total[3]), mass)


def with_masses(
    energy: Number, momenta: Sequence[Vector], masses: Sequence[Number], epsilon: Number
) -> list[Vector]:
    """Three-momenta that add up to zero, scaled so that with these masses they have that energy."""
    zero = 0.0 * momenta[0][0]
    if len(momenta) == 1:
        return [(zero + energy, zero, zero, zero)]
    if len(momenta) > 2:
        return scaled_to(energy, momenta, masses, epsilon, is_near=True)
    size = two_body_momentum(zero + energy, *masses)
    factor = size * inverse_or_zero(sqrt(space_dot(momenta[0], momenta[0])))
    x, y, z = (factor * component for component in momenta[0][1:])
    first, second = (sqrt(mass * mass + size * size) for mass in masses)
    return [(first, x, y, z), (second, -x, -y, -z)]


def projected(
    reaction: Reaction,
    model: Model,
    outgoing: Sequence[Vector],
    mass: Number,
    precision: Precision,
    *,
    lifts: bool = False,
    is_bounded: bool = False,
) -> Projected:
    """From the outgoing legs of a chain in their rest frame, where they have the energy `mass`.

    With `lifts`, a point below the production's threshold gets as much energy above the threshold as its real
    legs have above their masses. Otherwise such a point has no projection, and must not be given.

    |M|^2 has a pole where a light leg is soft, and cuts see only the real momenta. So with `is_bounded`, such
    a production gets the energy that keeps its three-momenta above a share of the real ones.
    """
    own = production_of(reaction)
    masses = [precision.number(each) for each in own.masses(model)]
    real = list(outgoing)
    decays = {}
    if isinstance(reaction, Chain):
        real = []
        for leg in range(own.incoming, own.size):
            legs = [outgoing[each - own.incoming] for each in reaction.spans[leg]]
            if leg in reaction.decay_of:
                decay = reaction.decay_of[leg]
                decays[len(real)] = _projected_decay(decay, model, legs, precision)
            real.append(total_of(legs))
    final = masses[own.incoming :]
    shell_mass = mass
    if own.incoming == 1 or len(final) == 1:
        shell_mass = 0.0 * mass + masses[0 if own.incoming == 1 else -1]
    elif lifts:
        kinetic = mass - sum(decays[at].mass if at in decays else each for at, each in enumerate(final))
        shell_mass = where(mass > sum(final), mass, kinetic + sum(final))
    has_light_leg = not all(each.width for each in own.particles[own.incoming :])
    if is_bounded and own.incoming == 2 and has_light_leg:
        legs_with_masses = zip(real, final, strict=True)
        energies = (sqrt(m * m + _LEAST_SHARE**2 * space_dot(k, k)) for k, m in legs_with_masses)
        shell_mass = larger(shell_mass, reduce(add, energies))
    on_shell = with_masses(shell_mass, real, final, precision.epsilon)
    return Projected(mass, real, shell_mass, on_shell, final, decays)


def _projected_decay(decay: Reaction, model: Model, legs: list[Vector], precision: Precision) -> Projected:
    total = total_of(legs)
    mass = mass_of(total)
    return projected(decay, model, [in_rest_frame(k, total, mass) for k in legs], mass, precision)


def on_shell(
    chain: Chain,
    model: Model,
    momenta: Sequence[Vector],
    frame: Frame,
    precision: Precision,
    *,
    lifts: bool = False,
) -> OnShell:
    """The momenta of the production and of each decay, from the real ones of the chain's legs."""
    total = total_of(momenta[: chain.incoming])
    mass = mass_of(total)
    at_rest = [in_rest_frame(k, total, mass) for k in momenta]
    production = projected(
        chain, model, at_rest[chain.incoming :], mass, precision, lifts=lifts, is_bounded=True
    )
    masses = [precision.number(each) for each in chain.masses(model)[: chain.incoming]]
    beams = with_masses(production.shell_mass, at_rest[: chain.incoming], masses, precision.epsilon)

    def to_frame(k: Vector) -> Vector:
        if frame == "cm":
            return k
        if frame == "file":
            return settled(from_rest_frame(k, total, mass))
        return settled(in_rest_frame(k, chosen, mass_of(chosen)))

    if not isinstance(frame, str):
        legs = [*beams, *_final_legs(production, lambda k: k)]
        chosen = total_of([legs[leg] for leg in frame])
    return _in_frame(production, list(map(to_frame, beams)), to_frame)


def settled(k: Vector) -> Vector:
    """Rounding must not give a leg at rest a spin axis."""
    is_at_rest = space_dot(k, k) < (_AT_REST * k[0]) * (_AT_REST * k[0])
    x, y, z = (where(is_at_rest, 0.0 * k[0], component) for component in k[1:])
    return k[0], x, y, z


def _after(boost: Boost, resonance: Vector, mass: Number) -> Boost:
    """From the rest frame of a resonance, by way of its parent's."""
    return lambda k: boost(from_rest_frame(k, resonance, mass))


def _final_legs(stage: Projected, boost: Boost) -> Iterator[Vector]:
    for at, k in enumerate(stage.on_shell):
        if at in stage.decays:
            yield from _final_legs(stage.decays[at], _after(boost, k, stage.masses[at]))
        else:
            yield boost(k)


def _in_frame(stage: Projected, incoming: list[Vector], boost: Boost) -> OnShell:
    """A resonance has the very same numbers in its production and its decay, so its states are the same."""
    outgoing = list(map(boost, stage.on_shell))
    decays = [
        _in_frame(decay, [outgoing[at]], _after(boost, stage.on_shell[at], stage.masses[at]))
        for at, decay in stage.decays.items()
    ]
    return OnShell([*incoming, *outgoing], stage.mass, decays)
