"""The decays that the lines of a theory give a particle at tree level, and their widths.

They are its decays into two particles. Near and below its threshold, a W or Z among them is off its mass
shell, and the decay is that into its fermions. Far above, it is on shell. In between the two are blended, so
that a width is smooth in the masses and counts each decay once.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.engine.batch import run_batch
from wsu2.engine.requests import helicity_symbols
from wsu2.engine.variations import ModelSet
from wsu2.errors import InputError
from wsu2.kinematics.points import Floats, Points
from wsu2.studies.off_shell import Body, nodes
from wsu2.theory.expansion import NO_EXPANSION, Expansion
from wsu2.theory.helicities import averaging
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import reaction_of
from wsu2.theory.setup import Setup, zero_reason
from wsu2.theory.vertices import theory_of

# Above the threshold, in widths of the bosons. They are off shell up to the first, on shell from the last.
_BLEND = (15, 30)
# Relative errors.
_ROUNDING = 1e-13
_OF_QUADRATURE = 1e-4
_OF_INTERFERENCE = 0.01  # between equal fermions from two bosons, which is left out
_DIGITS = 10  # of a model's width, so that it does not hang on a processor's rounding

Products: TypeAlias = tuple[Particle, ...]


class OpenDecay(NamedTuple):
    text: str  # a star marks a boson that is off shell
    widths: Floats  # in GeV: that of the model, and then the terms of an expansion
    relative_error: float


def particles_of(model: Model) -> list[Particle]:
    """Those that have a charge and are one particle."""
    known = [each for each in theory_of(model).particles.values() if each.pdg and not each.members]
    return known if model.has_photon else [each for each in known if each.mass and not each.is_fermion]


def mass_of(model: Model, particle: Particle) -> float:
    return float(getattr(model, particle.mass)) if particle.mass else 0.0


def tree_width(model: Model, key: str) -> float:
    """In GeV, of the particle whose width has this key. It depends on none of the model's own widths."""
    for particle in particles_of(model):
        if particle.width == key:
            total = sum(decay.widths[0] for decay in open_decays(model, particle))
            return float(f"{total:.{_DIGITS}g}")
    return 0.0


def open_decays(
    model: Model, particle: Particle, expansion: Expansion = NO_EXPANSION
) -> tuple[OpenDecay, ...]:
    widths = {each.width: 0.0 for each in particles_of(model) if each.width}
    return _open_decays(model_from(inputs_of(model) | widths | {"widths": "auto"}), particle, expansion)


@lru_cache(maxsize=256)
def _open_decays(model: Model, parent: Particle, expansion: Expansion) -> tuple[OpenDecay, ...]:
    found: list[OpenDecay] = []
    for pair in _pairs(model, parent, expansion):
        found += _decays_through(model, parent, pair, expansion)
    return tuple(decay for decay in found if decay.widths.any())


@lru_cache(maxsize=256)
def _pairs(model: Model, parent: Particle, expansion: Expansion) -> list[Products]:
    """Those that share a vertex with the parent, open or not. One that holds it again is only radiation."""
    with_operators = expansion.turned_on(model)
    others = sorted((each for each in particles_of(model) if each.name != parent.name), key=_place)
    found: list[Products] = []
    for pair in itertools.combinations_with_replacement(others, 2):
        if pair[0].charge + pair[1].charge != parent.charge:
            continue
        try:
            setup = _setup(with_operators, parent, pair)
        except InputError:  # it does not conserve some number
            continue
        if not zero_reason(setup):
            found.append(pair)
    return found


def with_terms_of_decays(model: Model, parent: Particle, expansion: Expansion) -> Expansion:
    """A decay has the kappa of its first vertex."""
    pairs = _pairs(model, parent, expansion)
    return expansion.including(model, ([[reaction_of((parent, *pair), 1)]] for pair in pairs))


def _place(particle: Particle) -> tuple[object, ...]:
    """The usual order, as in b W+, W+ W-, Z A, e+ e-, e- ve~ and u d~."""
    is_charged_lepton = particle.is_fermion and not particle.is_quark and particle.charge != 0
    is_second = particle.is_antifermion and not is_charged_lepton
    return not particle.is_fermion, not is_charged_lepton, is_second, -particle.charge, not particle.mass


def _setup(model: Model, parent: Particle, products: Products) -> Setup:
    return Setup(reaction_of((parent, *products), 1), model, "helas")


def _text(parent: Particle, products: Products, off_shell: Sequence[Particle] = ()) -> str:
    names = (f"{each.name}*" if each in off_shell else each.name for each in products)
    return f"{parent.name} -> {' '.join(names)}"


def _decays_through(
    model: Model, parent: Particle, pair: Products, expansion: Expansion
) -> Iterator[OpenDecay]:
    excess = mass_of(model, parent) - sum(mass_of(model, each) for each in pair)
    # W and Z decay on shell, beside which their decays through each other are corrections of a higher order.
    bosons = [each for each in pair if not parent.is_vector and _boson_width(model, each)]
    on_shell = float(excess > 0)
    if bosons:
        on_shell = _on_shell_share(excess / sum(_boson_width(model, each) for each in bosons))
    if on_shell == 1:
        yield OpenDecay(_text(parent, pair), _two_body_width(model, parent, pair, expansion), _ROUNDING)
        return
    if not bosons:
        return
    if parent.is_fermion:
        parts = list(_three_body_decays(model, parent, pair, expansion))
    else:
        parts = list(_decays_by_leptons(model, parent, pair, bosons, expansion))
    if not on_shell:
        yield from parts
        return
    widths = on_shell * _two_body_width(model, parent, pair, expansion)
    widths += (1 - on_shell) * sum(part.widths for part in parts)
    yield OpenDecay(_text(parent, pair, bosons), widths, max(part.relative_error for part in parts))


def _on_shell_share(widths_above_threshold: float) -> float:
    start, end = _BLEND
    x = min(max((widths_above_threshold - start) / (end - start), 0.0), 1.0)
    return x * x * (3 - 2 * x)


@lru_cache(maxsize=256)
def _boson_decays(model: Model, boson: Particle) -> dict[Products, float]:
    """The widths of a W or Z into two fermions. Any other particle has none."""
    if not boson.is_vector:
        return {}
    return {
        pair: float(_two_body_width(model, boson, pair, NO_EXPANSION)[0])
        for pair in _pairs(model, boson, NO_EXPANSION)
        if pair[0].is_fermion and sum(mass_of(model, each) for each in pair) < mass_of(model, boson)
    }


def _boson_width(model: Model, boson: Particle) -> float:
    return sum(_boson_decays(model, boson).values())


@lru_cache(maxsize=256)
def _with_boson_widths(model: Model) -> Model:
    """Both count in any decay, since complex masses make the couplings complex."""
    bosons = [each for each in particles_of(model) if each.is_vector and each.width]
    return model_from(inputs_of(model) | {str(each.width): _boson_width(model, each) for each in bosons})


def _two_body_width(model: Model, parent: Particle, pair: Products, expansion: Expansion) -> Floats:
    return _width(model, parent, [(each, ()) for each in pair], expansion)


def _three_body_decays(
    model: Model, parent: Particle, pair: Products, expansion: Expansion
) -> Iterator[OpenDecay]:
    """Of a fermion into another one and each pair that the boson gives."""
    fermion, boson = pair
    for products in _boson_decays(model, boson):
        final = (fermion, *products)
        if sum(mass_of(model, each) for each in final) < mass_of(model, parent):
            widths = _width(model, parent, [(fermion, ()), (boson, products)], expansion)
            yield OpenDecay(_text(parent, final), widths, _OF_QUADRATURE)


def _decays_by_leptons(
    model: Model, parent: Particle, pair: Products, bosons: list[Particle], expansion: Expansion
) -> Iterator[OpenDecay]:
    """One decay of each boson stands for them all, over its branching ratio.

    The lightest and most neutral leptons, of another generation for each boson, have no other diagrams.
    """

    def plainness(products: Products) -> tuple[object, ...]:
        charges = sum(abs(each.charge) for each in products)
        return products[0].colors, charges, sum(mass_of(model, each) for each in products)

    branches = []
    factor = 1 / 2 if pair[0] == pair[1] else 1.0
    for place, particle in enumerate(pair):
        products: Products = ()
        if particle in bosons:
            decays = _boson_decays(model, particle)
            products = sorted(decays, key=plainness)[place]
            factor *= sum(decays.values()) / decays[products]
        branches.append((particle, products))
    if sum(_body(model, *branch).least for branch in branches) < mass_of(model, parent):
        widths = factor * _width(model, parent, branches, expansion)
        yield OpenDecay(_text(parent, pair, bosons), widths, _OF_INTERFERENCE)


def _body(model: Model, particle: Particle, products: Products) -> Body:
    width = _boson_width(model, particle) if products else 0.0
    return Body(mass_of(model, particle), width, tuple(mass_of(model, each) for each in products))


def _width(
    model: Model, parent: Particle, branches: Sequence[tuple[Particle, Products]], expansion: Expansion
) -> Floats:
    """Gamma = integral of dPhi |M|^2 / 2 m. Each of two branches is a particle with its products, if any."""
    mass = mass_of(model, parent)
    bodies = [_body(model, *branch) for branch in branches]
    momenta, weights = nodes(mass, *bodies)
    final = tuple(itertools.chain(*(products or (each,) for each, products in branches)))
    setup = _setup(_with_boson_widths(model) if len(final) > 2 else model, parent, final)
    helicities = helicity_symbols(setup, None)
    models = ModelSet.of([setup.model], expansion)
    squared = models.squared(
        models.jobs(setup, helicities), lambda job: run_batch(job, Points(momenta), floats=1, jobs=1).values
    )
    found: Floats = weights @ squared / (2 * mass * math.prod(averaging(setup.reaction, helicities)))
    if not np.isfinite(found).all():
        raise InputError(f"float64 cannot hold the width of {setup.reaction}; check the masses and couplings")
    if expansion:  # the terms of a decay that only operators open leave rounding in the others
        found[np.abs(found) < _ROUNDING * np.abs(found).max()] = 0
    return found
