"""The legs of a process, and the text that names them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory import madgraph
from wsu2.theory.diagrams import filters
from wsu2.theory.diagrams.filters import Constraint as Constraint
from wsu2.theory.diagrams.filters import Forbidden as Forbidden
from wsu2.theory.diagrams.filters import Required as Required
from wsu2.theory.diagrams.orders import WITHOUT_QCD, CouplingOrder
from wsu2.theory.model import Model
from wsu2.theory.parameters import Real
from wsu2.theory.particles import HIGGS as HIGGS
from wsu2.theory.particles import NO_ISOSPIN, PARTICLES, SUPERSCRIPTS, Particle
from wsu2.theory.particles import OPEN as OPEN
from wsu2.theory.particles import PHOTON as PHOTON
from wsu2.theory.particles import particle_name as particle_name

Order: TypeAlias = tuple[int, ...]  # a permutation of the legs

_ARROW = re.compile("-->|->|=>|[>\u2192\u21d2\u27f6\u27f9\u2794\u279c\u21a6]")
# A name that can end in a minus, and the start of an arrow right after it.
_MINUS_AT_ARROW = re.compile(r"(?<![A-Z])(W|E|MU|TAU?|L)(--?)>")
_fraction = lru_cache(maxsize=256)(Fraction)  # it is slow to read, for each line of each subprocess


@dataclass(frozen=True)
class Reaction:
    """Particle names, incoming first, with their isospins, which users call colours. Legs count from 0."""

    names: tuple[str, ...]
    incoming: int
    isospins: tuple[str, ...]  # the SU(2) labels, whose charges are those that flow in
    sums_isospins: bool = False
    polarized: tuple[str, ...] = ()  # what MadGraph's braces allow each leg, as a physical helicity or a sum
    orders: tuple[CouplingOrder, ...] = ()  # as they were written
    constraints: tuple[Constraint, ...] = ()
    particles: tuple[Particle, ...] = field(
        default=(), repr=False
    )  # by default the Standard Model's of these names
    multiparticles: tuple[Particle, ...] = field(default=(), repr=False)  # those that differ from the table's
    number: int | None = field(default=None, compare=False)  # MadGraph's @N, which labels its events

    def __post_init__(self) -> None:
        if not self.particles:
            vars(self)["particles"] = tuple([PARTICLES[name] for name in self.names])

    def __setstate__(self, state: dict[str, object] | list[object]) -> None:
        """Versions up to 1.2 pickled the values of the fields as a list."""
        if isinstance(state, list):
            state = dict(zip((each.name for each in fields(self)), state, strict=False))
            state["orders"] = (WITHOUT_QCD,) if state["orders"] else ()
        vars(self).update(state)
        self.__post_init__()

    def __str__(self) -> str:
        return self._with_filters(self.names)

    def _with_filters(self, legs: Sequence[str]) -> str:
        before, after = " ".join(legs[: self.incoming]), " ".join(legs[self.incoming :])
        if not self.constraints:
            return f"{before} -> {after}"
        sides = (before, filters.required_text(self.constraints), after)
        return f"{' -> '.join(filter(None, sides))} {filters.forbidden_text(self.constraints)}".rstrip()

    @property
    def as_written(self) -> str:
        """The text, with any braces."""
        braces = [
            {"U": "", "L": "{0}"}.get(symbol, f"{{{symbol}}}") for symbol in self.polarized or "U" * self.size
        ]
        legs = list(map(str.__add__, self.names, braces))
        return " ".join([self._with_filters(legs), *map(str, self.orders)])

    @property
    def without_qcd(self) -> bool:
        """Whether an order that was written rules out every gluon."""
        with_gluon = {"QCD": 1}
        return any(
            order.coupling == "QCD" and order.power == 0 and not order.keeps(with_gluon, {})
            for order in self.orders
        )

    @property
    def all_incoming(self) -> tuple[Particle, ...]:
        """The particles, with the antiparticle of each outgoing one."""
        return _all_incoming(self.particles, self.incoming)

    @property
    def kinds(self) -> tuple[str, ...]:
        """What tells legs apart: the SU(2) label, by which a Z equals a W3, or else the name."""
        return tuple(
            particle.name if color == NO_ISOSPIN else color
            for particle, color in zip(self.particles, self.isospins, strict=True)
        )

    @property
    def has_fermions(self) -> bool:
        return any(particle.is_fermion for particle in self.particles)

    @property
    def has_massless_legs(self) -> bool:
        """Whether a leg is a fermion or a photon, which the paper's model lacks."""
        return any(particle.helicities == "+-" for particle in self.particles)

    @property
    def is_inclusive(self) -> bool:
        """Whether some leg, such as p or j, stands for several particles."""
        return any(particle.members for particle in self.particles)

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def w_legs(self) -> tuple[int, ...]:
        return tuple(leg for leg, particle in enumerate(self.particles) if particle.is_vector)

    @property
    def has_full_amplitude(self) -> bool:
        return self.sums_isospins or OPEN not in self.isospins

    @property
    def feels_self_coupling(self) -> bool:
        """Whether HHH or HHHH can occur: each of its three lines needs a Higgs leg or two vector bosons."""
        fermion_lines = sum(particle.is_fermion for particle in self.particles) // 2
        return (len(self.w_legs) + fermion_lines) // 2 + self.isospins.count(HIGGS) >= 3

    @property
    def chosen_isospins(self) -> tuple[int, ...] | str | None:
        """The `colors` that give this reaction from its text."""
        if self.sums_isospins:
            return "sum"
        if "W" not in self.names or OPEN in self.isospins:
            return None
        return tuple(int(color) if color.isdigit() else 0 for color in self.isospins)

    @property
    def mass_names(self) -> tuple[str | None, ...]:
        """The parameter that is each leg's mass, if it can have one."""
        return tuple(particle.mass for particle in self.particles)

    def masses(self, model: Model) -> tuple[Real, ...]:
        return tuple(getattr(model, name) if name else 0.0 for name in self.mass_names)

    def exact_masses(self, model: Model) -> list[Fraction]:
        """As their decimals are written, so that rounding cannot decide a comparison of their sums."""
        return [_fraction(str(mass)) for mass in self.masses(model)]

    def threshold(self, model: Model) -> float:
        """The least sqrt(s) at which both sides exist."""
        masses = self.exact_masses(model)
        return float(max(sum(masses[: self.incoming]), sum(masses[self.incoming :])))

    def particle_named(self, word: str) -> Particle | None:
        """What a word stands for here, in any spelling."""
        name = particle_name(word)
        own = (each for each in (*self.multiparticles, *self.particles) if each.name.upper() == name.upper())
        return next(own, None) or PARTICLES.get(name)

    @property
    def definitions(self) -> dict[str, str]:
        """The `define` that gives this reaction from its text."""
        return {each.name: " ".join(each.members) for each in self.multiparticles}

    def with_legs(self, legs: tuple[Particle, ...]) -> "Reaction":
        """One of its subprocesses, without braces. Nothing is checked."""
        isospins = tuple([particle.su2_label for particle in _all_incoming(legs, self.incoming)])
        names = tuple([particle.name for particle in legs])
        return replace(self, names=names, isospins=isospins, polarized=(), particles=legs)

    def describe_leg(self, leg: int) -> str:
        return f"leg {leg + 1} ({self.names[leg]})"


def _all_incoming(particles: Sequence[Particle], incoming: int) -> tuple[Particle, ...]:
    return (*particles[:incoming], *(particle.anti for particle in particles[incoming:]))


def has_arrow(text: str) -> bool:
    return _ARROW.search(text) is not None


def parse_reaction(text: object, further: tuple[Particle, ...] = ()) -> Reaction:
    """`further` are the particles of a theory that has more than the Standard Model, and multiparticles."""
    if not isinstance(text, str):
        raise InputError(f"a process is text such as 'W+ W- -> Z Z', not {quoted(text)}")
    return _parsed(text, further)


@lru_cache(maxsize=256)  # a scan over a parameter makes the same process again and again
def _parsed(text: str, further: tuple[Particle, ...]) -> Reaction:
    plain = ascii_minus(text).translate(SUPERSCRIPTS).upper()
    orders: tuple[CouplingOrder, ...] = ()
    number = None
    if has_arrow(plain):
        plain, number = madgraph.split_number(plain)
        plain, orders = madgraph.plain_process(plain)
    # In "W+ W->Z Z" the minus may belong to the leg or to the arrow, and in "W+ W-->Z Z" one belongs to each.
    for name, minuses in _MINUS_AT_ARROW.findall(plain):
        if minuses == "-":
            name = name if name == "W" else name.lower()
            raise InputError(
                f"'{name}->' in {quoted(text)} can be '{name} ->' or '{name}- >'; put spaces around the arrow"
            )
    by_word = {particle.name.upper(): particle for particle in further}
    before, after, constraints = _split_filters(text, _MINUS_AT_ARROW.sub(r"\1- ->", plain), by_word)
    sides = [madgraph.written_out(side.replace(",", " ").split(), by_word) for side in (before, after)]
    words, polarized = madgraph.split_polarizations([*sides[0], *sides[1]], by_word)
    particles = [by_word.get(word) or _known(particle_name(word)) for word in words]
    _require_polarizations(particles, polarized)
    incoming = len(sides[0])
    if incoming not in (1, 2):
        raise InputError(f"a process has one or two incoming legs, but {quoted(text)} has {incoming}")
    if len(words) < 3:
        raise InputError(f"a process needs at least three legs, but {quoted(text)} has {len(words)}")
    multiparticles = tuple(each for each in further if each.members)
    reaction = reaction_of(particles, incoming, polarized)
    return replace(
        reaction, orders=orders, constraints=constraints, multiparticles=multiparticles, number=number
    )


def _split_filters(
    text: str, plain: str, by_word: Mapping[str, Particle]
) -> tuple[str, str, tuple[Constraint, ...]]:
    """The incoming legs, the outgoing legs, and what the filters among them ask for."""

    def lookup(word: str) -> list[Particle]:
        particle = by_word.get(word) or _known(particle_name(word))
        names = ("W+", "W-") if particle.name == "W" else particle.members or (particle.name,)
        return [by_word.get(name.upper()) or PARTICLES[name] for name in names]

    legs = re.split("[/$]", plain, maxsplit=1)[0]
    forbidden = plain[len(legs) :]
    if has_arrow(forbidden):
        raise InputError(
            f"in {quoted(text)} a filter stands before an arrow; write it after the outgoing legs"
        )
    sides = _ARROW.split(legs)
    if len(sides) not in (2, 3):
        raise InputError(
            f"the process {quoted(text)} needs exactly one arrow, as in 'W+ W- -> Z Z', or two around a "
            "particle that its s-channel must have"
        )
    required = filters.parse_required(sides[1], lookup) if len(sides) == 3 else ()
    return sides[0], sides[-1], (*required, *filters.parse_forbidden(forbidden, lookup))


def reaction_of(legs: Sequence[Particle | str], incoming: int, polarized: tuple[str, ...] = ()) -> Reaction:
    """The reaction of particles from the table, which must conserve charge and fermion numbers."""
    limits.require_legs(len(legs), limits.PRIMITIVE_LEGS, "a process")
    particles = tuple(PARTICLES[leg] if isinstance(leg, str) else leg for leg in legs)
    names = tuple(particle.name for particle in particles)
    colors = tuple(particle.su2_label for particle in _all_incoming(particles, incoming))
    reaction = Reaction(names, incoming, colors, polarized=polarized, particles=particles)
    if not reaction.is_inclusive:
        _require_conserved_charge(reaction)
        require_conserved_fermion_numbers(reaction, quarks_mix=True)
    return reaction


def _known(name: str) -> Particle:
    if name not in PARTICLES:
        bosons = ", ".join(each.name for each in PARTICLES.values() if not each.is_fermion)
        raise InputError(
            f"{quoted(name)} is no particle of this model; use {bosons}, or a fermion such as e-, ve~ "
            "or u, with spaces between; --define makes a name for several"
        )
    return PARTICLES[name]


def _require_polarizations(particles: Sequence[Particle], polarized: tuple[str, ...]) -> None:
    for particle, symbol in zip(particles, polarized or "U" * len(particles), strict=True):
        if particle.spin == 0 and symbol not in "UL":
            raise InputError("a Higgs has no such polarization; check the braces")
        if particle.helicities == "+-" and symbol == "L":
            kind = "a fermion" if particle.is_fermion else "a photon"
            raise InputError(
                f"{kind} has no such polarization, since it cannot be longitudinal; check the braces"
            )


def _signed(charge: Fraction) -> str:
    return str(charge) if charge < 0 else f"+{charge}"


def _require_conserved_charge(reaction: Reaction) -> None:
    charges = [particle.charge for particle in reaction.particles]
    before = sum(charges[: reaction.incoming], Fraction(0))
    after = sum(charges[reaction.incoming :], Fraction(0))
    # W1, W2 and a plain W have no definite charge, so each can make up for one unit.
    if abs(before - after) > sum(color in (OPEN, "1", "2") for color in reaction.isospins):
        raise InputError(
            f"the process does not conserve charge: {_signed(before)} comes in and {_signed(after)} goes "
            f"out; "
            f"check the signs of the {'legs' if reaction.has_fermions else 'W legs'}"
        )


def require_conserved_fermion_numbers(reaction: Reaction, quarks_mix: bool) -> None:
    """Each doublet has a number of its own, unless the quarks mix."""
    before: Counter[str] = Counter()
    after: Counter[str] = Counter()
    for leg, particle in enumerate(reaction.particles):
        if particle.is_fermion:
            number = f"{'quark' if particle.is_quark else 'lepton'} number of the doublet {particle.doublet}"
            if particle.is_quark and quarks_mix:
                number = "quark number"
            (before if leg < reaction.incoming else after)[number] += -1 if particle.is_antifermion else 1
    for number in (*before, *after):
        if before[number] != after[number]:
            mend = "check the flavours and which legs are antiparticles"
            if "doublet" in number:
                mend = f"generations do not mix here, so {mend}"
            if number.startswith("quark number of"):
                mend += ", or take a model with mixing, such as sm-ckm"
            raise InputError(
                f"the process does not conserve the {number}: {before[number]:+d} comes in and "
                f"{after[number]:+d} goes out; {mend}"
            )


def with_isospins(reaction: Reaction, colors: object) -> Reaction:
    """Give the plain W legs their colours: one entry a leg, or 'sum'."""
    if colors is None:
        return reaction
    if isinstance(colors, str) and colors.strip().lower() == "sum":
        return replace(reaction, sums_isospins=OPEN in reaction.isospins)
    if isinstance(colors, str):
        colors = list(re.sub(r"[\s,;\[\]()]", "", colors))
    if not isinstance(colors, Sequence | np.ndarray):
        raise InputError(f"colors are 'sum' or one of 0, 1, 2, 3 for each leg, not {quoted(colors)}")
    if len(colors) != reaction.size:
        raise InputError(
            f"there are {len(colors)} colors for the {reaction.size} legs of {reaction}; "
            "give one for each leg (0 for a Higgs), or 'sum'"
        )
    return replace(reaction, isospins=tuple(_leg_color(reaction, *entry) for entry in enumerate(colors)))


def _leg_color(reaction: Reaction, leg: int, entry: object) -> str:
    own = reaction.isospins[leg]
    allowed = {OPEN: ("1", "2", "3"), "+": ("0",), "-": ("0",), PHOTON: ("0",)}.get(own, (own,))
    if isinstance(entry, list | dict) or str(entry).strip() not in allowed:
        raise InputError(
            f"the color of {reaction.describe_leg(leg)} must be {' or '.join(allowed)}, not {quoted(entry)}"
        )
    return str(entry).strip() if own == OPEN else own


def parse_order(reaction: Reaction, order: object) -> Order:
    """A permutation of the legs, written from 1, as legs that count from 0."""
    entries = re.findall(r"[^\s,;\[\]()]+", order) if isinstance(order, str) else order
    if not isinstance(entries, Sequence | np.ndarray):
        raise InputError(f"an order lists the legs, as in 1,3,2,4, but this is {quoted(order)}")
    words = [str(entry) for entry in entries]
    if sorted(words) != sorted(str(leg + 1) for leg in range(reaction.size)):
        raise InputError(
            f"the order {quoted(','.join(words))} is no permutation of the legs; "
            f"name each of 1 to {reaction.size} once"
        )
    return tuple(int(word) - 1 for word in words)
