"""The limits in which a cross section diverges, derived from the lines of its process.

Massless particles that meet at a vertex of QED or QCD give a logarithm or worse where they are collinear. So
does a soft photon or gluon, real or virtual, beside a leg with charge or colour. A line without a width gives
1 / x^2 at its pole. Other massless lines, such as a neutrino between two W, leave the integral finite.

A limit is refused if the cuts let points reach it (probe.py) and |M|^2 has a residue there (residues.py).
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from wsu2.errors import InputError, quoted
from wsu2.integration.collision import total_name
from wsu2.integration.contribution import Contribution
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.divergences.clearance import Clearance
from wsu2.integration.divergences.distances import (
    AlongBeam,
    CollinearPair,
    Distance,
    OnExchangedPole,
    OnResonance,
    Place,
    Soft,
    SoftCollision,
    Undeflected,
)
from wsu2.integration.divergences.probe import Probe
from wsu2.integration.divergences.residues import has_residue
from wsu2.phase_space.cuts import Cut, TextCut
from wsu2.phase_space.propagators import BEAMS, COARSE, FINE
from wsu2.theory.diagrams.lines import MASSLESS_VECTORS, lines
from wsu2.theory.model import Model
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.setup import Setup, massive_fermions
from wsu2.theory.widths import width_scheme

_MOST_ALONG_BEAM = 3  # outgoing legs that are probed together; larger sets are made of such parts
_ABOVE_POLE = 1.2  # where the suggested cut on a mass lies


class Singularity(NamedTuple):
    distance: Distance
    cause: str
    cut: str  # that closes it
    other_way_out: str | None = None


class DivergenceError(InputError):
    """The request is understood, and its answer is infinite."""


def require_finite(contributions: Sequence[Contribution], clearances: Sequence[Clearance] = ()) -> None:
    """Refuses the sum of these if the cuts leave a singularity of any of them open.

    Where the cuts are functions, `clearances` may tell for each contribution what they are known to close.
    """
    clearances = clearances or [Clearance.of(each.cuts, each.run.beams.sqrts) for each in contributions]
    by_cut: dict[str, tuple[Contribution, Singularity]] = {}
    for contribution, singularity in _open_singularities(contributions, clearances):
        heed_deadline()
        sqrts = contribution.run.beams.sqrts / contribution.mW
        if singularity.cut not in by_cut and has_residue(
            contribution.matrix_element, singularity.distance, sqrts
        ):
            by_cut[singularity.cut] = contribution, singularity
    if by_cut:
        first, *further_cuts = by_cut
        raise DivergenceError(_refusal(*by_cut[first], further_cuts))


def _open_singularities(
    contributions: Sequence[Contribution], clearances: Sequence[Clearance]
) -> Iterator[tuple[Contribution, Singularity]]:
    """Those that the lines allow and that the cuts let points reach."""
    beams = contributions[0].run.beams
    by_masses: dict[tuple[float, ...], list[tuple[Contribution, _Limits]]] = defaultdict(list)
    for contribution, clearance in zip(contributions, clearances, strict=True):
        for setup in contribution.run.models.covering(contribution.setup):
            heed_deadline()
            limits = _Limits(setup, beams.sqrts, beams.has_spectrum, clearance)
            if limits.singularities:
                by_masses[limits.masses].append((contribution, limits))
    for group in by_masses.values():
        probe = Probe([limits.setup for _, limits in group], beams)
        for contribution, limits in group:
            distances = [each.distance for each in limits.singularities]
            reached = probe.open_among(distances, _cuts_to_judge(contribution, probe))
            yield from ((contribution, each) for each in limits.singularities if each.distance in reached)


def _cuts_to_judge(contribution: Contribution, probe: Probe) -> tuple[Cut, ...]:
    """A limit looks the same at every distance, so a fine cut closes it if its coarse version does."""
    if not contribution.fine_cuts:
        return contribution.cuts
    coarse = tuple(
        cut.coarsened(COARSE / FINE, contribution.run.beams.sqrts) if isinstance(cut, TextCut) else cut
        for cut in contribution.cuts
    )
    # Other cuts may hold all points nearer than the coarse version allows.
    return coarse if probe.finds_points(coarse) else contribution.cuts


def _refusal(contribution: Contribution, first: Singularity, further_cuts: list[str]) -> str:
    why = "the cuts leave open" if contribution.cuts else "without cuts it includes"
    ways_out = [f"close it with a cut such as --cut '{first.cut}'"]
    if first.other_way_out:
        ways_out.append(first.other_way_out)
    reaction = contribution.setup.reaction
    message = f"the {total_name(reaction)} of {reaction} diverges: {why} {first.cause}; "
    message += ", or ".join(ways_out)
    if further_cuts:
        options = " ".join(f"--cut '{cut}'" for cut in further_cuts)
        message += f"; its other singularities close with {options}"
    if contribution.fine_cuts:
        message += (
            f"; {quoted(contribution.fine_cuts[0].text)} may be too fine for float64 to tell from no cut"
        )
    return message


def _subsets(legs: Sequence[int], sizes: range) -> Iterator[tuple[int, ...]]:
    for size in sizes:
        yield from itertools.combinations(legs, size)


def _is_massless_radiator(particle: Particle, model: Model) -> bool:
    """Whether it is a photon or a gluon, or massless and charged."""
    return particle.name in MASSLESS_VECTORS or (
        particle.charge != 0 and not getattr(model, str(particle.mass), 0)
    )


def _spoken(name: str) -> str:
    return {"H": "Higgs", "A": "photon", "g": "gluon"}.get(name, name)


class _Limits:
    """The singularities that the lines of one subprocess allow, but for those that are plainly closed."""

    def __init__(self, setup: Setup, sqrts: float, has_spectrum: bool, clearance: Clearance) -> None:
        self._clearance = clearance
        self.setup = setup
        self.masses = tuple(float(mass) for mass in setup.reaction.masses(setup.model))
        self._mW = float(setup.model.mW)
        self._sqrts = sqrts
        self._has_spectrum = has_spectrum
        self._particles = setup.reaction.particles
        self._outgoing = tuple(range(setup.reaction.incoming, len(self.masses)))
        self._is_decay = setup.reaction.incoming == 1
        self._beams = () if self._is_decay else BEAMS
        # In GeV, for the cuts that are suggested.
        self._hard = f"{min(10.0, float(f'{sqrts / 10:.1g}')):g}" if self._is_decay else "10"
        self.singularities = [
            *self._exchanged_poles(),
            *self._resonances(),
            *self._soft_vectors(),
            *self._undeflected_beams(),
            *self._collinear_pairs(),
            *self._collinear_to_beams(),
            *self._soft_collision(),
        ]

    def _names(self, *legs: int) -> str:
        """As a cut writes them."""
        names = ["j" if each.name in PARTICLES["j"].members else each.name for each in self._particles]
        outgoing = names[self._outgoing[0] :]
        return ",".join(sorted((names[leg] for leg in legs), key=outgoing.index))

    def _threshold(self, legs: Sequence[int]) -> float:
        return sum(self.masses[leg] for leg in legs)

    def _vector_between(self, legs: tuple[int, ...]) -> str | None:
        """The photon or the gluon, if one can run from these legs to the others."""
        found = lines(self.setup, legs)
        return next((_spoken(name) for name in MASSLESS_VECTORS if name in found), None)

    def _is_massless_line(self, legs: tuple[int, ...]) -> bool:
        """Whether the legs can merge into one line through nothing but massless QED and QCD."""
        if not all(_is_massless_radiator(self._particles[leg], self.setup.model) for leg in legs):
            return False
        if len(legs) == 1:
            return True
        has_line = any(
            _is_massless_radiator(line.particle, self.setup.model)
            for line in lines(self.setup, legs).values()
        )
        return has_line and self._splits_without_mass(legs)

    def _splits_without_mass(self, legs: tuple[int, ...]) -> bool:
        for part in _subsets(legs[1:], range(1, len(legs))):
            rest = tuple(leg for leg in legs if leg not in part)
            if self._is_massless_line(part) and self._is_massless_line(rest):
                return True
        return False

    def _radiates(self, emitted: tuple[int, ...]) -> bool:
        """Whether some leg with charge or colour stays the same particle if it emits these legs."""
        for leg, particle in enumerate(self._particles):
            if leg in emitted or not (particle.charge or particle.is_gluon):
                continue
            for line in lines(self.setup, (leg, *emitted)).values():
                if line.particle in (particle, particle.anti):
                    return True
        return False

    def _soft_vectors(self) -> Iterator[Singularity]:
        # Beside a single leg, the energy of fixed beams leaves the boson no choice.
        least_others = 1 if self._has_spectrum else 2
        most_legs = min(2, len(self._outgoing) - least_others)
        for legs in _subsets(self._outgoing, range(1, most_legs + 1)):
            if self._clearance.keeps_hard(legs):
                continue
            if sum(self._particles[leg].charge for leg in legs) or not self._is_massless_line(legs):
                continue
            if not self._radiates(legs) or (len(legs) > 1 and not self._vector_between(legs)):
                continue
            distance = Soft(legs, self.masses, self._mW)
            names = self._names(*legs)
            if len(legs) == 1:
                quantity = "E" if self._is_decay else "pt"
                cause = f"the singularity of a soft {_spoken(self._particles[legs[0]].name)}"
                yield Singularity(distance, cause, f"{quantity}({names}) > {self._hard}")
            else:
                cause = f"the singularity of a soft {self._vector_between(legs)} that splits into {names}"
                yield Singularity(distance, cause, f"m({names}) > {self._hard}")

    def _collinear_pairs(self) -> Iterator[Singularity]:
        if len(self._outgoing) == 2:  # they are back to back
            return
        for legs in itertools.combinations(self._outgoing, 2):
            if self._clearance.keeps_apart(legs) or not self._is_massless_line(legs):
                continue
            names = self._names(*legs)
            cause = f"the singularity of the collinear pair {names}"
            if vector := self._vector_between(legs):
                cause = f"the singularity of a {vector} that splits into a collinear pair {names}"
            yield Singularity(CollinearPair(legs, self.masses, self._mW), cause, f"m({names}) > {self._hard}")

    def _collinear_to_beams(self) -> Iterator[Singularity]:
        sizes = range(1, min(_MOST_ALONG_BEAM + 1, len(self._outgoing)))
        for legs, beam in itertools.product(_subsets(self._outgoing, sizes), self._beams):
            if self._clearance.keeps_hard(legs) or not self._is_massless_line((beam, *legs)):
                continue
            exchanged = self._vector_between((beam, *legs)) or "fermion"
            cause = f"the singularity of forward {exchanged} exchange, with {self._names(*legs)} along a beam"
            distance = AlongBeam(legs, self.masses, self._mW, beam)
            yield Singularity(distance, cause, f"pt({self._names(legs[0])}) > 10")

    def _soft_collision(self) -> Iterator[Singularity]:
        """A process of massless QED or QCD has no scale, so it grows like 1 / shat."""
        if not self._has_spectrum or not _is_massless_radiator(self._particles[0], self.setup.model):
            return
        if self._clearance.keeps_hard(self._outgoing):
            return
        if self._splits_without_mass((BEAMS[1], *self._outgoing)):
            distance = SoftCollision(self._outgoing, self.masses, self._mW)
            yield Singularity(
                distance, "the singularity at shat = 0", f"pt({self._names(self._outgoing[0])}) > 10"
            )

    def _undeflected_beams(self) -> Iterator[Singularity]:
        """Only in elastic scattering can the photon or gluon between two massive legs reach q^2 = 0."""
        if len(self._outgoing) > 2 or sorted(self.masses[:2]) != sorted(self.masses[2:]):
            return
        for beam, leg in itertools.product(self._beams, self._outgoing):
            if not self.masses[beam] or self.masses[beam] != self.masses[leg]:
                continue
            if vector := self._vector_between((beam, leg)):
                distance = Undeflected((leg,), self.masses, self._mW, beam)
                cause = f"the singularity of forward {vector} exchange"
                yield Singularity(distance, cause, f"pt({self._names(leg)}) > 10")

    def _place_of_pole(self, particle: Particle, legs: tuple[int, ...]) -> Place | None:
        """Where it lies in the range of the legs' mass, if it does. Rounding must not decide an edge."""
        model = self.setup.model
        masses = self.setup.reaction.exact_masses(model)
        pole = Fraction(str(getattr(model, particle.mass))) if particle.mass else 0
        threshold = sum(masses[leg] for leg in legs)
        end_point = Fraction(str(self._sqrts)) - sum(masses[leg] for leg in self._outgoing if leg not in legs)
        if pole == threshold:
            # With a massless leg the line meets its pole only in a soft or collinear limit.
            return Place.THRESHOLD if all(masses[leg] for leg in legs) else None
        if pole == end_point:
            if self._is_decay and pole == masses[0]:  # the other legs are soft, which is a limit of its own
                return None
            return None if self._has_spectrum else Place.END_POINT  # no parton has all of its beam's energy
        return Place.INSIDE if threshold < pole < end_point else None

    @cached_property
    def _massive(self) -> list[tuple[Particle, float, bool]]:
        """The particles that a line can carry, each with its mass and whether it has a width."""
        model = self.setup.model
        bosons = (each for each in self.setup.interactions.theory.particles.values() if not each.is_fermion)
        has_widths = width_scheme(self.setup) != "none"
        return [
            (each, mass, bool(has_widths and each.width and getattr(model, each.width)))
            for each in (*bosons, *massive_fermions(self.setup))
            if each.mass and (mass := float(getattr(model, each.mass)))
        ]

    def _may_meet_bare_pole(self, legs: tuple[int, ...], least: float, most: float) -> bool:
        """A shortcut, since lines are slow to find. At an edge of its range even a W's line has no width."""
        for particle, mass, has_width in self._massive:
            if math.isclose(mass, least) or math.isclose(mass, most):
                return True
            if has_width or not least < mass < most:
                continue
            if not particle.is_fermion or particle.charge == sum(self._particles[leg].charge for leg in legs):
                return True
        return False

    def _resonances(self) -> Iterator[Singularity]:
        most_legs = len(self._outgoing) if self._has_spectrum else len(self._outgoing) - 1
        for legs in _subsets(self._outgoing, range(2, most_legs + 1)):
            least = self._threshold(legs)
            most = self._sqrts - (self._threshold(self._outgoing) - least)
            if not self._may_meet_bare_pole(legs, least, most):
                continue
            for name, line in lines(self.setup, legs).items():
                if line.width or not (place := self._place_of_pole(line.particle, legs)):
                    continue
                cause = (
                    f"a pole with no width: a {_spoken(name)} of {line.mass:g} GeV can decay into legs "
                    f"{', '.join(str(leg + 1) for leg in legs)}, so its pole lies inside the phase space"
                )
                cut = f"m({self._names(*legs)}) > {math.ceil(_ABOVE_POLE * line.mass)}"
                if _ABOVE_POLE * line.mass > (line.mass + most) / 2:
                    cut = f"m({self._names(*legs)}) < {(least + line.mass) / 2:.6g}"
                width = f"give the {_spoken(name)} a width, with --widths and --width-{name.lower()}"
                distance = OnResonance(legs, self.masses, self._mW, line.mass, str(line.particle.mass), place)
                yield Singularity(distance, cause, cut, width)

    def _exchanged_poles(self) -> Iterator[Singularity]:
        for beam, legs in itertools.product(
            self._beams, _subsets(self._outgoing, range(1, len(self._outgoing)))
        ):
            spare = self.masses[beam] - self._threshold(legs)
            if spare <= 0:
                continue
            for name, line in lines(self.setup, (beam, *legs)).items():
                if line.width or line.mass >= spare:
                    continue
                cause = (
                    f"a pole with no width: an incoming {_spoken(self._particles[beam].name)} can decay, so "
                    f"an exchanged {_spoken(name)} can reach its pole inside the phase space"
                )
                distance = OnExchangedPole(legs, self.masses, self._mW, beam, line.mass, line.particle.mass)
                # The decay cannot give the legs more pt than this.
                cut = f"pt({self._names(*legs)}) > {math.ceil(0.55 * self.masses[beam])}"
                yield Singularity(distance, cause, cut, "take beams that cannot decay into this final state")
