"""A reaction in which some outgoing legs, its resonances, decay."""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.theory.model import Model
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction


class Resonance(NamedTuple):
    particle: Particle
    legs: range  # of the chain, which come from it
    symbol: str  # the states that its braces allow


@dataclass(frozen=True, kw_only=True)
class Chain(Reaction):
    """Its legs are the production's, with each resonance replaced in place by its products.

    A decay may be a chain itself. Where a resonance has several decays to choose from, the legs are those of
    the first, and the chain is inclusive.
    """

    production: Reaction
    decays: tuple[Reaction, ...]  # in the order in which they were written

    @staticmethod
    def of(production: Reaction, decays: Sequence[Reaction]) -> "Chain":
        choices = dealt_out(production, decays)
        legs = []
        for leg, own in enumerate(_legs(production)):
            legs += _legs(choices[leg][0])[1:] if leg in choices else [own]
        particles, isospins, symbols = zip(*legs, strict=True)
        return Chain(
            names=tuple(particle.name for particle in particles),
            incoming=production.incoming,
            isospins=isospins,
            polarized=symbols if set(symbols) != {"U"} else (),
            particles=particles,
            multiparticles=production.multiparticles,
            production=production,
            decays=tuple(decays),
        )

    def __str__(self) -> str:
        """It keeps its braces and orders, which its helicities cannot tell."""
        return self.as_written

    @property
    def as_written(self) -> str:
        decays = (f"({each})" if isinstance(each, Chain) else each.as_written for each in self.decays)
        return ", ".join([self.production.as_written, *decays])

    @cached_property
    def choices(self) -> dict[int, tuple[Reaction, ...]]:
        """For each resonance of the production, by its leg, the decays that it may take."""
        return dealt_out(self.production, self.decays)

    @cached_property
    def decay_of(self) -> dict[int, Reaction]:
        """The decays that give the chain its legs."""
        return {leg: decays[0] for leg, decays in self.choices.items()}

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """For each leg of the production, the legs of the chain that stand for it."""
        sizes = [
            self.decay_of[leg].size - 1 if leg in self.decay_of else 1 for leg in range(self.production.size)
        ]
        ends = itertools.accumulate(sizes)
        return tuple(range(end - size, end) for end, size in zip(ends, sizes, strict=True))

    @cached_property
    def resonances(self) -> tuple[Resonance, ...]:
        """Each comes before those into which it decays."""
        found = []
        for leg, decay in self.decay_of.items():
            legs = self.spans[leg]
            found.append(Resonance(self.production.particles[leg], legs, braces_of(self.production)[leg]))
            shift = legs.start - 1
            for inner in resonances_of(decay):
                found.append(inner._replace(legs=range(inner.legs.start + shift, inner.legs.stop + shift)))
        return tuple(found)

    @property
    def has_choices(self) -> bool:
        """Whether some resonance may take one of several written decays."""
        return any(len(decays) > 1 for decays in self.choices.values()) or any(
            isinstance(decay, Chain) and decay.has_choices for decay in self.decays
        )

    @property
    def has_fixed_legs(self) -> bool:
        """Whether each leg comes from the same written decay in every event."""
        return not self.has_choices and not any(each.particle.members for each in self.resonances)

    @property
    def is_inclusive(self) -> bool:
        return self.has_choices or any(each.is_inclusive for each in (self.production, *self.decays))

    def threshold(self, model: Model) -> float:
        """That of the production. A resonance that is made alone has any mass at which it can decay."""
        if not is_formation(self.production):
            return self.production.threshold(model)
        (decays,) = self.choices.values()
        products = min(sum(production_of(decay).exact_masses(model)[1:]) for decay in decays)
        return float(max(products, sum(self.exact_masses(model)[: self.incoming])))


def _legs(reaction: Reaction) -> list[tuple[Particle, str, str]]:
    return list(zip(reaction.particles, reaction.isospins, braces_of(reaction), strict=True))


def braces_of(reaction: Reaction) -> str:
    return "".join(reaction.polarized) or "U" * reaction.size


def is_formation(reaction: Reaction) -> bool:
    """Whether two legs make a single one."""
    return reaction.incoming == 2 and reaction.size == 3


def production_of(reaction: Reaction) -> Reaction:
    """An ordinary reaction is its own production."""
    return reaction.production if isinstance(reaction, Chain) else reaction


def require_no_chain(reaction: Reaction, job: str) -> None:
    if isinstance(reaction, Chain):
        raise InputError(
            f"{job} takes no decay chain; give its production, {reaction.production}, or a decay"
        )


def resonances_of(reaction: Reaction) -> tuple[Resonance, ...]:
    return reaction.resonances if isinstance(reaction, Chain) else ()


def ordinary_reactions(reaction: Reaction) -> Iterator[Reaction]:
    """The production, and every decay that was written."""
    yield production_of(reaction)
    if isinstance(reaction, Chain):
        for decay in reaction.decays:
            yield from ordinary_reactions(decay)


def with_every_decay(reaction: Reaction) -> Reaction:
    """It has each leg that any event can have, since a resonance is repeated for each of its decays."""
    if not isinstance(reaction, Chain) or not reaction.has_choices:
        return reaction
    own = reaction.production
    legs = [leg for leg in range(own.size) for _ in reaction.choices.get(leg, [None])]
    names, isospins, particles = (
        tuple(each[leg] for leg in legs) for each in (own.names, own.isospins, own.particles)
    )
    production = replace(own, names=names, isospins=isospins, polarized=(), particles=particles)  # type: ignore[arg-type]
    decays = [with_every_decay(decay) for choices in reaction.choices.values() for decay in choices]
    return Chain.of(production, decays)


def may_be_equal(first: Particle, second: Particle) -> bool:
    return not set(first.members or [first.name]).isdisjoint(second.members or [second.name])


def dealt_out(production: Reaction, decays: Sequence[Reaction]) -> dict[int, tuple[Reaction, ...]]:
    """If a kind of particle has as many decays as legs, they pair in order. Otherwise each leg takes any."""
    outgoing = range(production.incoming, production.size)
    choices: dict[int, tuple[Reaction, ...]] = {}
    for leg in outgoing:
        particle = production.particles[leg]
        own = tuple(decay for decay in decays if may_be_equal(decay.particles[0], particle))
        alike = [other for other in outgoing if production.particles[other] is particle]
        if len(own) == len(alike):
            choices[leg] = (own[alike.index(leg)],)
        elif own:
            choices[leg] = tuple(dict.fromkeys(own))
    return choices


def identical_factor(reaction: Reaction) -> int:
    """The ways to permute equal outgoing legs. Resonances are equal only if they decay alike."""
    own = math.prod(map(math.factorial, Counter(_outgoing_kinds(reaction)).values()))
    if not isinstance(reaction, Chain):
        return own
    return own * math.prod(map(identical_factor, reaction.decay_of.values()))


def _outgoing_kinds(reaction: Reaction) -> list[Hashable]:
    if not isinstance(reaction, Chain):
        return list(reaction.kinds[reaction.incoming :])
    kinds: list[Hashable] = list(reaction.production.kinds)
    for leg, decay in reaction.decay_of.items():
        kinds[leg] = (kinds[leg], frozenset(Counter(_outgoing_kinds(decay)).items()))
    return kinds[reaction.incoming :]
