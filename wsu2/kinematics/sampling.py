"""Random points, and the boosts and scalings that take a point to a given energy."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.kinematics.arrangement import require_single_particles
from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number, anywhere, larger, sqrt, where
from wsu2.numerics.double_double import decimal_remainders
from wsu2.numerics.numerals import positive_number, real_array, whole_number
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.vectors import Vector, in_rest_frame, space_dot
from wsu2.theory.chains.chain import Chain, is_formation, production_of, resonances_of
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

_POINTS_AT_ONCE = 8192
_MOST_TEV = 100  # up to here, an energy below the threshold may have been meant in TeV


def collision_energy(reaction: Reaction, model: Model, sqrts: object) -> float:
    """The checked sqrt(s). For a decay it is the mass, and may be left out."""
    is_chain = production_of(reaction) is not reaction
    if not is_formation(production_of(reaction)) or sqrts is None:
        reaction = production_of(reaction)
    masses = [float(mass) for mass in reaction.masses(model)]
    if sqrts is None and reaction.incoming == 2 and reaction.size > 3:
        raise InputError(f"{reaction} needs a collision energy; give sqrts, in GeV")
    lone = None  # the mass of a leg that is alone on its side
    if reaction.incoming == 1:
        lone = masses[0]
    elif reaction.size == 3:
        lone = masses[-1]
    if lone == 0:
        raise InputError(f"{reaction} has no phase space, since a massless particle is alone on its side")
    energy = float(positive_number("sqrts", lone if sqrts is None else sqrts))
    if lone is not None and not math.isclose(energy, lone, rel_tol=1e-12):
        raise InputError(
            f"in {reaction}, sqrt(s) is the mass {lone:.10g} GeV, not {energy:.10g}; leave sqrts out"
        )
    if energy < reaction.threshold(model):
        mend = "raise sqrts" if lone is None else "change the masses"
        if lone is None and energy <= _MOST_TEV:
            mend += f", which is in GeV: {energy:g} TeV is {1000 * energy:g}"
        elif lone is None and is_chain:
            mend += ", or write the final particles without decays"
        raise InputError(
            f"sqrt(s) = {energy:.15g} GeV is below the threshold of {reaction}, "
            f"{reaction.threshold(model):.15g} GeV; {mend}"
        )
    for side in (range(reaction.incoming), range(reaction.incoming, reaction.size)):
        massless = [reaction.particles[leg] for leg in side if masses[leg] == 0]
        if massless and energy == sum(masses[leg] for leg in side):
            kind = "a fermion" if massless[0].is_fermion else "a photon"
            raise InputError(f"at sqrt(s) = {energy:.15g} GeV {kind} of {reaction} would have no energy")
    return energy if lone is None else lone


def checked_count(reaction: Reaction, count: object, least: int) -> int:
    name = f"the count of points with {reaction.size} legs"
    return whole_number(name, count, least, limits.RANDOM_MOMENTA // reaction.size)


def checked_seed(seed: object) -> int:
    return whole_number("seed", seed, 0, 2**64 - 1)


def generator(seed: object) -> "np.random.Generator":
    """A generator of its own, so that NumPy's global one is left alone."""
    return np.random.default_rng(None if seed is None else checked_seed(seed))


def scaled_to(
    energy: Number,
    momenta: Sequence[Vector],
    masses: Sequence[Number],
    epsilon: Number,
    *,
    is_near: bool = False,
) -> list[Vector]:
    """Scale three-momenta that add up to zero by one factor, until their energies add up to `energy`.

    `is_near` says that the factor is likely to be near 1, which saves some steps.
    """
    squares = [space_dot(k, k) for k in momenta]
    kinetic = energy - sum(masses)
    total_size = sum(map(sqrt, squares))
    moving = (kinetic > 0) & (total_size > 0)

    def step_from(factor: Number) -> Number:
        energies = [sqrt(m * m + factor * factor * k2) for m, k2 in zip(masses, squares, strict=True)]
        rows = list(zip(masses, squares, energies, strict=True))
        excess = sum(factor * factor * k2 / (E + m) for m, k2, E in rows) - kinetic
        return excess / where(moving, sum(factor * k2 / E for _, k2, E in rows), 1)

    # The energy is convex in the factor, so a step of Newton's ends above it, and further ones fall to it.
    factor = where(moving, energy / where(moving, total_size, 1), 0 * total_size)
    if is_near and anywhere(moving):
        nearer = 1 - step_from(1)
        factor = where(moving & (nearer < factor), nearer, factor)
    while anywhere(moving):
        step = step_from(factor)
        factor = where(moving, factor - step, factor)
        moving = moving & (step > 16 * epsilon * factor)
    scaled = [(0, factor * k[1], factor * k[2], factor * k[3]) for k in momenta]
    return [(sqrt(m * m + space_dot(k, k)), *k[1:]) for m, k in zip(masses, scaled, strict=True)]


def beams(masses: Sequence[float], sqrts: float) -> Floats:
    """One leg at rest, or two along +z and -z."""
    along_z = [(0, 0, 0, 0.0)] if len(masses) == 1 else [(0, 0, 0, 1.0), (0, 0, 0, -1.0)]
    momenta: Floats = np.array(scaled_to(sqrts, along_z, masses, DOUBLE.epsilon), dtype=float) + 0.0
    return momenta


def points_at(reaction: Reaction, model: Model, sqrts: object, cos_theta: object) -> Floats:
    """2 -> 2 points, with leg 1 along +z and leg 3 at phi = 0. The two arguments broadcast."""
    require_single_particles(reaction)
    if (reaction.incoming, reaction.size) != (2, 4) or isinstance(reaction, Chain):
        raise InputError(f"an angle fixes only a 2 -> 2 point, unlike {reaction}; take random points")
    energies = real_array("sqrts", sqrts)
    cosines = real_array("cos_theta", cos_theta)
    if energies.size:
        _require_possible(reaction, model, energies.min(), energies.max())
    if (np.abs(cosines) > 1).any():
        raise InputError(f"cos_theta must lie from -1 to 1, not {cosines.flat[np.abs(cosines).argmax()]:g}")
    try:
        shape = np.broadcast_shapes(energies.shape, cosines.shape)
    except ValueError:
        raise InputError(
            f"sqrts of the shape {energies.shape} and cos_theta of {cosines.shape} do not fit"
        ) from None
    cos = np.atleast_1d(cosines)
    low = decimal_remainders(cos)  # 1 - cos keeps its digits only with that
    sin = np.sqrt(((1 - cos) - low) * ((1 + cos) + low))
    return two_to_two([float(mass) for mass in reaction.masses(model)], energies, cos, sin).reshape(
        *shape, 4, 4
    )


def _require_possible(reaction: Reaction, model: Model, *energies: float) -> None:
    for energy in energies:
        collision_energy(reaction, model, energy)


def two_to_two(masses: Sequence[float], sqrts: Floats, cos: Floats, sin: Floats) -> Floats:
    points = np.zeros((*np.broadcast_shapes(np.shape(sqrts), cos.shape), 4, 4))
    for leg, (x, z) in ((0, (0.0, 1.0)), (2, (sin, cos))):
        size = two_body_momentum(sqrts, *masses[leg : leg + 2])
        for each, sign in ((leg, 1), (leg + 1, -1)):
            points[..., each, 0] = np.hypot(masses[each], size)
            points[..., each, 1], points[..., each, 3] = sign * size * x, sign * size * z
    return points + 0.0


def two_body_momentum(sqrts: Number, a: Number, b: Number) -> Number:
    """|k| of two legs with the masses a and b, in their centre-of-mass frame. It can be compiled."""
    above = larger((sqrts - a - b) * (sqrts + a + b), 0.0 * sqrts)
    return sqrt(above * (sqrts - a + b) * (sqrts + a - b)) / (2.0 * sqrts)


def random_points(
    reaction: Reaction, model: Model, sqrts: float, count: int, seed: object
) -> Iterator[Floats]:
    """Centre-of-mass points by the RAMBO method, in pieces. A longer run starts with a shorter one.

    The resonances of a chain are on shell, and decay in the same way.
    """
    require_single_particles(reaction)
    masses = [float(mass) for mass in reaction.masses(model)]
    random = generator(seed)
    made = reaction.size - reaction.incoming + len(resonances_of(reaction))

    def piece(size: int) -> Floats:
        points = np.empty((size, reaction.size, 4))
        points[:, : reaction.incoming] = beams(masses[: reaction.incoming], sqrts)
        points[:, reaction.incoming :] = _decayed(reaction, model, random.random((size, made, 4)), sqrts)
        return points

    return (piece(min(_POINTS_AT_ONCE, count - start)) for start in range(0, count, _POINTS_AT_ONCE))


def _decayed(reaction: Reaction, model: Model, uniform: Floats, sqrts: float) -> Floats:
    """The outgoing legs in their rest frame. Each of them and each resonance takes four uniform numbers."""
    own = production_of(reaction)
    masses = [float(mass) for mass in own.masses(model)[own.incoming :]]
    if not isinstance(reaction, Chain):
        return _final_state(uniform, masses, sqrts)
    if len(masses) == 1:
        return _decayed(reaction.decay_of[own.incoming], model, uniform[:, 1:], sqrts)
    made = _final_state(uniform[:, : len(masses)], masses, sqrts)
    return _in_place(reaction, model, made, uniform[:, len(masses) :])


def _in_place(chain: Chain, model: Model, made: Floats, uniform: Floats) -> Floats:
    """The outgoing legs of a chain, from those of its production."""
    masses = chain.production.masses(model)
    legs = []
    for leg, k in enumerate(made.transpose(1, 0, 2), chain.incoming):
        decay = chain.decay_of.get(leg)
        if decay is None:
            legs.append(k[:, np.newaxis])
            continue
        draws = decay.size - 1 + len(resonances_of(decay))
        at_rest = _decayed(decay, model, uniform[:, :draws], float(masses[leg]))
        uniform = uniform[:, draws:]
        backwards = tuple((k * (1, -1, -1, -1)).T)
        legs.append(np.array(in_rest_frame(tuple(at_rest.T), backwards, float(masses[leg]))).T)
    return np.concatenate(legs, axis=1)


def with_resonances_decayed(reaction: Reaction, model: Model, momenta: Floats) -> Floats:
    """Points of a chain from those of its production, with random decays that are always the same."""
    if not isinstance(reaction, Chain):
        return momenta
    uniform = generator(0).random((len(momenta), reaction.size + len(reaction.resonances), 4))
    outgoing = _in_place(reaction, model, momenta[:, reaction.incoming :], uniform)
    return np.concatenate([momenta[:, : reaction.incoming], outgoing], axis=1)


def _final_state(uniform: Floats, masses: Sequence[float], sqrts: float) -> Floats:
    if len(masses) == 1:
        return beams(masses, sqrts)
    a, b, c, d = uniform.transpose(2, 1, 0)
    energy = -np.log((1 - a) * (1 - b))
    cos = 2 * c - 1
    phi = 2 * np.pi * d
    sin = np.sqrt(1 - cos * cos)
    massless = energy * np.array([np.ones_like(cos), sin * np.cos(phi), sin * np.sin(phi), cos])
    total = massless.sum(axis=1)
    mass = np.sqrt(total[0] ** 2 - (total[1:] ** 2).sum(axis=0))
    balanced = np.array(in_rest_frame(tuple(massless), tuple(total), mass))
    balanced -= balanced.mean(axis=1, keepdims=True)  # what a large boost leaves by rounding
    legs = [tuple(k) for k in balanced.transpose(1, 0, 2)]
    final: Floats = np.array(scaled_to(sqrts, legs, masses, DOUBLE.epsilon)).transpose(2, 0, 1) + 0.0
    return final
