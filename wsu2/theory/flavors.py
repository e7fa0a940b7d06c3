"""How an amplitude depends on the flavours of its fermions.

It is a sum over the ways to pair the fermions into lines. Along a line only a W changes the flavour, by an
entry of the mixing matrix V, and the propagators see nothing of a flavour but its mass. So a line from a to b
has one number for each sequence of masses m1, m2, ... that it can run through:

    (... V P_m2 V^+ P_m1 V)_ba        P_m projects on the flavours of the mass m

Two subprocesses whose numbers are in proportion have amplitudes in that proportion.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup
from wsu2.theory.tables import mixing
from wsu2.theory.tables.constants import Values

Legs: TypeAlias = tuple[Particle, ...]
_Paths: TypeAlias = dict[tuple[Particle, ...], complex]  # by the kinds that follow each W

# Proportions are found with a matrix whose entries are all large, so that rounding cannot hide one.
_GENERIC = {"ckm_lambda": 0.57, "ckm_A": 1.37, "ckm_rho": 1.71, "ckm_eta": 2.13}
_DIGITS = 9
_CANCELLED = 1e-13  # what is left of a sum that unitarity makes 0


class Dependence(NamedTuple):
    """Where legs of equal kinds have the same `pattern`, |M|^2 is in proportion to `strength`."""

    pattern: tuple[tuple[float, ...], ...]
    strength: float


class _Charges(NamedTuple):
    """How many W+ and how many W- can reach a line at most."""

    plus: int
    minus: int


class _Line(NamedTuple):
    direction: int  # equal for lines whose numbers are in proportion
    size: complex  # its first number, with the generic matrix
    strength: float  # the sum of the squares of its numbers, with the model's matrix


class Flavors:
    """For the subprocesses of one setup. All legs count as incoming."""

    def __init__(self, setup: Setup) -> None:
        particles = setup.interactions.theory.particles.values()
        self._fermions = [each for each in particles if each.doublet and not each.is_antifermion]
        self._filtered = {name for each in setup.reaction.constraints for name in each.names}
        self._model = setup.model
        self._generic = setup.model
        if switched_on := setup.interactions.switches & _GENERIC.keys():
            off = dict.fromkeys({mixing.MIXING, mixing.THIRD_GENERATION} - switched_on, 0.0)
            self._generic = model_from(inputs_of(setup.model) | _GENERIC | off)
        self._directions: dict[Hashable, int] = {}
        self.kind = cache(self._find_kind)
        self._partners = cache(self._find_partners)
        self._line = cache(self._find_line)
        self._of_sector = cache(self._find_dependence)
        self._layout = cache(self._find_layout)

    def _is_special(self, particle: Particle) -> bool:
        """Whether the diagrams can tell it from the other fermions of its charge."""
        if not particle.doublet or not self._filtered.isdisjoint((particle.name, particle.anti.name)):
            return True
        return bool(particle.mass and getattr(self._model, particle.mass))

    def _find_kind(self, particle: Particle) -> Particle:
        """The first particle that differs from this one in nothing but its flavour."""
        if self._is_special(particle):
            return particle
        if particle.is_antifermion:
            return self.kind(particle.anti).anti
        return next(
            each
            for each in self._fermions
            if (each.charge, each.colors) == (particle.charge, particle.colors) and not self._is_special(each)
        )

    def dependence(self, legs: Legs, kinds: Legs) -> Dependence | None:
        """None if the flavours allow no amplitude. `kinds` are those of the legs."""
        pattern: tuple[tuple[float, ...], ...] = ()
        strength = 1.0
        for places, charges in self._layout(kinds):
            sector = self._of_sector(tuple([legs[place] for place in places]), charges)
            if sector is None:
                return None
            pattern += (*sector.pattern, ())
            strength *= sector.strength
        return Dependence(pattern, strength)

    def _find_layout(self, kinds: Legs) -> list[tuple[list[int], _Charges]]:
        """The places of the leptons and of the quarks, each with the W that the other legs can send."""
        layout = []
        for are_quarks in (False, True):
            places = [at for at, each in enumerate(kinds) if each.doublet and each.is_quark == are_quarks]
            others = [each for at, each in enumerate(kinds) if at not in places]
            layout.append((places, _Charges(_most_sources(others, +1), _most_sources(others, -1))))
        return layout

    def _find_dependence(self, legs: Legs, outside: _Charges) -> Dependence | None:
        pattern = []
        strength = 0.0
        first = None
        for number, lines in self._pairings(legs, outside):
            size = math.prod(line.size for line in lines)
            first = first or size
            pattern.append((number, *_rounded(size / first), *(line.direction for line in lines)))
            strength += math.prod(line.strength for line in lines)
        return Dependence(tuple(pattern), strength) if strength else None

    def _pairings(self, legs: Legs, outside: _Charges) -> Iterator[tuple[int, list[_Line]]]:
        """Each way to pair these fermions that the flavours allow, with its number among all ways."""
        starts = [each for each in legs if not each.is_antifermion]
        ends = [each.anti for each in legs if each.is_antifermion]
        if len(starts) != len(ends):
            return
        for number, order in enumerate(itertools.permutations(ends)):
            pairs = list(zip(starts, order, strict=True))
            sent = [(start.isospin > 0) - (end.isospin > 0) for start, end in pairs]
            plus = outside.plus + sent.count(+1)
            minus = outside.minus + sent.count(-1)
            lines = []
            for (start, end), own in zip(pairs, sent, strict=True):
                line = self._line(start, end, _Charges(plus - int(own > 0), minus - int(own < 0)))
                if line is None:
                    break
                lines.append(line)
            else:
                yield number, lines

    def _find_line(self, start: Particle, end: Particle, charges: _Charges) -> _Line | None:
        generic = self._paths(self._generic, start, end, charges)
        if not generic:
            return None
        paths = sorted(generic, key=lambda path: [each.name for each in path])
        size = generic[paths[0]]
        direction = tuple((path, _rounded(generic[path] / size)) for path in paths)
        strength = sum(abs(value) ** 2 for value in self._paths(self._model, start, end, charges).values())
        return _Line(self._directions.setdefault(direction, len(self._directions)), size, strength)

    def _paths(self, model: Model, start: Particle, end: Particle, charges: _Charges) -> _Paths:
        """An upper fermion takes a W- and a lower one a W+, so the two alternate."""
        first, second = (charges.minus, charges.plus) if start.isospin > 0 else charges
        found: _Paths = {(): 1} if start is end else {}
        reached: dict[tuple[tuple[Particle, ...], Particle], complex] = {((), start): 1}
        for _ in range(min(2 * first, 2 * second + 1)):
            terms = defaultdict(list)
            for (path, fermion), value in reached.items():
                for partner, entry in self._partners(model, fermion):
                    terms[(*path, self.kind(partner)), partner].append(value * entry)
            reached = {key: sum(own) for key, own in terms.items() if not _cancel(own)}
            found |= {path: value for (path, fermion), value in reached.items() if fermion is end}
        return found

    def _find_partners(self, model: Model, fermion: Particle) -> list[tuple[Particle, complex]]:
        """What a W makes of it, with the entry of the mixing matrix."""
        found = []
        for partner in self._fermions:
            if partner.isospin != -fermion.isospin:
                continue
            upper, lower = (fermion, partner) if fermion.isospin > 0 else (partner, fermion)
            if mixing.mixes(upper.name, lower.name):
                coupling = mixing.entry(upper.name, lower.name, is_conjugate=fermion is upper)
                entry = complex(*coupling.value(Values(model, _as_float, ())).parts(0.0))
            else:
                entry = 1 if partner.doublet == fermion.doublet else 0
            if entry:
                found.append((partner, entry))
        return found


def _as_float(number: object) -> float:
    return float(str(number))


def _cancel(terms: Sequence[complex]) -> bool:
    return abs(sum(terms)) <= _CANCELLED * max(map(abs, terms))


def _rounded(number: complex) -> tuple[float, float]:
    return round(number.real, _DIGITS), round(number.imag, _DIGITS)


def _most_sources(legs: Sequence[Particle], sign: int) -> int:
    """How many bosons, and lines of fermions, can have a charge of this sign."""
    bosons = sum(abs(each.charge) for each in legs if not each.doublet and each.charge * sign > 0)
    fermions = [each for each in legs if each.isospin * sign > 0]
    antifermions = sum(each.is_antifermion for each in fermions)
    return int(bosons) + min(antifermions, len(fermions) - antifermions)
