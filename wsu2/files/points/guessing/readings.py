"""The ways in which rows of numbers can hold a point, and the evidence that decides between them."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import itemgetter

import numpy as np

from wsu2.errors import InputError, quoted
from wsu2.files.points.guessing.scanner import TextRow
from wsu2.kinematics.arrangement import LEG_NAMES, arrangement, listed_arrangement, require_particle
from wsu2.kinematics.checks import fitting
from wsu2.kinematics.columns import BOSONS, CARTESIAN, SYSTEMS, Columns, is_index, particle_of_code
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import is_not_finite, real_text, spelled_number
from wsu2.theory.model import Model
from wsu2.theory.particles import BY_PDG, PARTICLES
from wsu2.theory.reaction import Reaction

_MOST_EXTRA = 12  # columns beside the momenta
# Letters that name a variable as often as a quark.
_QUARK_LETTERS = {name for name, each in PARTICLES.items() if each.is_quark and len(name) == 1}
_TELLING_MASS = 10.0  # GeV; files often leave a lighter one out
_ORDERS = {(0, 1, 2, 3): CARTESIAN, (3, 0, 1, 2): CARTESIAN}


@dataclass(frozen=True)
class Reading:
    """A point takes `rows` rows.

    `places` are those of its components in the cells of each, from the right.
    """

    width: int
    rows: int
    places: tuple[int, ...]
    system: tuple[str, ...] = CARTESIAN
    unit: int = 0
    signs: bool = False  # whether one side's momenta are reversed
    is_transposed: bool = False
    is_named: bool = False  # by a header
    particles: tuple[str, ...] | None = None
    codes: tuple[int, ...] = ()  # the places of the particles in each row
    expects_fermions: bool = False  # whether a small number may be a particle's code
    expects_quarks: bool = False  # whether a letter such as d is a particle
    beams: tuple[float, ...] = (0.0, 0.0)  # their masses, for the system that has none

    @property
    def is_usual(self) -> bool:
        return not self.unusual()

    @property
    def least_width(self) -> int:
        """Under a header, a row may lack cells on its left, as those of a DataFrame's index."""
        return -min(self.places + self.codes) if self.is_named else self.width

    def unusual(self) -> list[str]:
        """How this differs from E, px, py, pz in GeV."""
        energy_last = self.system == CARTESIAN and self.places[0] > self.places[1] and not self.is_named
        remarks = {
            "transposed, with a column for each leg": self.is_transposed,
            "with the energy last": energy_last,
            f"as {', '.join(self.system)}": self.system != CARTESIAN,
            f"in {'MeV' if self.unit < 0 else 'TeV'}": bool(self.unit),
            "with the signs of one side reversed (all incoming or all outgoing)": self.signs,
        }
        return [remark for remark, holds in remarks.items() if holds]

    def __str__(self) -> str:
        first = self.width + min(self.places) + 1
        return " ".join([f"from column {first}", *(self.unusual() or ["as E, px, py, pz"])])

    def legs(self, rows: Sequence[TextRow]) -> list[str]:
        """The cells of the components, leg by leg, in the file's order."""
        pick = itemgetter(*self.places)
        if self.is_transposed:
            if {row.title for row in rows} == set(CARTESIAN):
                rows = sorted(rows, key=lambda row: CARTESIAN.index(row.title))
            return [row.cells[place] for place in self.places[::4] for row in rows]
        return [cell for row in rows for cell in pick(row.cells)]

    def names(self, rows: Sequence[TextRow]) -> Sequence[str] | None:
        """The particle of each leg, which is empty for a leg that has none."""
        if self.codes:
            return [particle_of_code(row.cells[place]) for row in rows for place in self.codes]
        if self.particles or self.is_transposed:
            return self.particles
        if len(rows) == 1:
            return rows[0].particles if 4 * len(rows[0].particles) == len(self.places) else None
        names = [self._particle(row) for row in rows]
        if self.expects_fermions and any(row.number for row in rows):
            cells = [name or row.number for name, row in zip(names, rows, strict=True)]
            if _are_fermion_codes(cells):
                return list(map(particle_of_code, cells))
        return names if any(names) else None

    def _particle(self, row: TextRow) -> str:
        names = (name for name in row.particles if self.expects_quarks or name not in _QUARK_LETTERS)
        return next(names, "")

    def components(
        self, cells: list[str], reaction: Reaction, order: Sequence[int] | None = None
    ) -> list[str]:
        """E, px, py and pz of each leg of the reaction, in GeV."""
        if order:
            cells = [cells[4 * leg + at] for leg in order for at in range(4)]
        if self.system != CARTESIAN:
            beams = np.array(self.beams[: reaction.incoming]) / 10.0**self.unit
            cells = _from_angles([float(real_text(cell)) for cell in cells], self.system, beams)
        if self.unit or self.signs:
            numbers = [Decimal(real_text(cell)).as_tuple() for cell in cells]
            reversed_side = slice(0)
            if self.signs:
                split = 4 * reaction.incoming
                reversed_side = slice(split) if numbers[0].sign else slice(split, None)
            reversed_cells = range(len(cells))[reversed_side]
            for at, (sign, digits, exponent) in enumerate(numbers):
                number = Decimal((sign, digits, int(exponent) + self.unit))
                cells[at] = str(number.copy_negate() if at in reversed_cells else number)
        return cells


def _from_angles(numbers: list[float], system: tuple[str, ...], beams: Floats) -> list[str]:
    """Beams with no pt have lost their pz, which then follows from what comes out."""
    with np.errstate(all="ignore"):
        pt, eta, phi, last = np.reshape(numbers, (-1, 4)).T
        if not ((pt >= 0) & (np.abs(phi) < 7) & ((np.abs(eta) < 20) | (pt == 0))).all():
            raise InputError("these cannot be pt, eta and phi")
        space = np.where(pt == 0, 0, pt * np.array([np.cos(phi), np.sin(phi), np.sinh(eta)]))
        energy = last if system[3] == "E" else np.sqrt(last**2 + (space**2).sum(axis=0))
        if len(beams) == 2 and not pt[:2].any():
            total = energy[2:].sum()
            along = space[2, 2:].sum()
            side = 1 if eta[0] >= eta[1] else -1
            if system[3] == "E":
                first, second = side * np.sqrt(np.maximum(energy[:2] ** 2 - beams**2, 0))
                # The beams collide, or one catches up with the other.
                pairs = (first, -second), (first, second), (-first, -second)
                space[2, 0] = min(pairs, key=lambda pair: abs(sum(pair) - along))[0]
            else:
                s = (total - along) * (total + along)
                own = (s + last[0] ** 2 - last[1] ** 2) / (2 * s)
                space[2, 0] = own * along + side * total * np.sqrt(own**2 - last[0] ** 2 / s)
            space[2, 1] = along - space[2, 0]
            energy[:2] = last[:2] if system[3] == "E" else np.hypot(last[:2], space[2, :2])
    return list(map(repr, np.vstack([energy, space]).T.ravel().tolist()))


def _are_boson_codes(cells: Sequence[str]) -> bool:
    """Whether at least half are bosons, and the rest could be particles."""
    names = list(map(particle_of_code, cells))
    bosons = [name for name in names if name in BOSONS]
    are_codes = all(name in LEG_NAMES or name.lstrip("-").isdigit() for name in names)
    return are_codes and 2 * len(bosons) >= len(cells) and not is_index(cells)


def _are_fermion_codes(cells: Sequence[str]) -> bool:
    """Whether all are particles. Quarks' codes must be more than statuses, helicities or legs' numbers."""
    codes = []
    for name in map(particle_of_code, cells):
        code = PARTICLES[name].pdg if name in PARTICLES else None
        if code is None:
            return False
        codes.append(code)
    counts_legs = sorted(codes) == list(range(1, len(codes) + 1))
    return not counts_legs and not set(codes) <= {1, -1} and not is_index(cells)


def _code_places(rows: Sequence[TextRow], shape: Reading, legs: int) -> tuple[int, ...]:
    """Where the particles stand: a header's word for it counts, and otherwise the cells themselves."""
    width = min(len(row.cells) for row in rows)
    free = [place for place in range(-min(width, 100 * legs), 0) if place not in shape.places]
    if shape.rows == 1:
        return _code_places_in_one_row(rows[0].cells, free, shape, legs)
    for place in sorted(free, key=lambda place: place not in shape.codes):
        cells = [row.cells[place] for row in rows]
        if place in shape.codes and not is_index(cells):
            return (place,)
        if _are_boson_codes(cells) or (shape.expects_fermions and _are_fermion_codes(cells)):
            return (place,)
    return ()


def _code_places_in_one_row(cells: list[str], free: list[int], shape: Reading, legs: int) -> tuple[int, ...]:
    places = [place for place in shape.codes or free if place >= -len(cells)]
    bosons = tuple(place for place in places if particle_of_code(cells[place]) in BOSONS)
    if len(bosons) == legs:
        return shape.codes or bosons
    if not shape.expects_fermions:
        return ()
    firsts = [min(shape.places[4 * leg : 4 * leg + 4]) for leg in range(legs)]
    beside = [tuple(first + offset for first in firsts) for offset in (-1, -2, 4, 5)]
    for found in [shape.codes] if shape.codes else beside:
        if set(found) <= set(places) and _are_fermion_codes([cells[place] for place in found]):
            return found
    return ()


def candidates(
    rows: Sequence[TextRow],
    legs: int,
    headers: Sequence[Columns],
    reaction: Reaction | None,
    model: Model | None = None,
) -> Iterator[Reading]:
    """For a point that starts with these rows. The first is the one that is assumed if none fits."""
    width = len(rows[0].cells)
    shapes = [
        Reading(
            width,
            4 * legs // len(places),
            places,
            system,
            unit,
            is_named=True,
            particles=particles,
            codes=codes,
        )
        for places, system, unit, particles, codes in headers
    ]
    expected = reaction.particles if reaction else BY_PDG.values()
    # Only masses tell the unit.
    has_masses = reaction is None or model is None or max(map(float, reaction.masses(model))) >= _TELLING_MASS
    units = (0, -3, 3) if has_masses else (0,)
    for shape in shapes or _shapes(width, legs):
        shape = replace(
            shape,
            expects_fermions=any(particle.is_fermion for particle in expected),
            expects_quarks=any(particle.is_quark for particle in expected),
        )
        if not shape.is_transposed:
            shape = replace(shape, codes=_code_places(rows[: shape.rows], shape, legs))
        said = shape.unit or rows[0].unit
        for unit, signs in itertools.product([said] if said else units, (False, True)):
            yield replace(shape, unit=unit, signs=signs)


def _shapes(width: int, legs: int) -> Iterator[Reading]:
    orders = [*_ORDERS.items(), *(((0, 1, 2, 3), system) for system in SYSTEMS[1:])]
    for order, system in orders:
        for rows, stride in ((1, 4), (legs, 4), (1, 5), (1, 6)):
            count = legs // rows
            extra = width - stride * (count - 1) - 4
            # An index usually stands first, and a mass last.
            for offset in sorted(
                range(extra + 1 if extra <= _MOST_EXTRA else 0), key=lambda offset: abs(offset - 1)
            ):
                places = (offset + stride * leg + at - width for leg in range(count) for at in order)
                yield Reading(width, rows, tuple(places), system)
    if legs <= width <= legs + 1:
        yield Reading(
            width, 4, tuple(place for place in range(-legs, 0) for _ in range(4)), is_transposed=True
        )


def ordering(reading: Reading, rows: Sequence[TextRow], reaction: Reaction) -> list[int] | None:
    """Which of the file's legs each leg of the reaction is, where its particles say that they differ."""
    names = reading.names(rows)
    if names is None or tuple(names) == reaction.names:
        return None
    for name in filter(None, names):
        if name not in LEG_NAMES:
            raise InputError(
                f"{quoted(name)} stands where each leg has its particle, but is no particle of the "
                "Standard Model"
            )
    if not all(names):
        for leg, name in enumerate(names):
            if name:
                require_particle(reaction, leg, name)
        return None
    # The order of a header's columns means nothing.
    if reading.is_named and reading.particles:
        order = arrangement(reaction, names)
    else:
        order = listed_arrangement(reaction, names)
    if order == sorted(order):
        return None
    if reading.signs:
        raise InputError(
            "with reversed signs, the particles may be antiparticles; list the legs in the process's order"
        )
    return order


def as_floats(
    reading: Reading, rows: Sequence[TextRow], reaction: Reaction, in_order: bool = True
) -> list[float] | None:
    """The first point, if the rows can be read so."""
    some = rows[: reading.rows]
    least = reading.least_width
    if len(some) < reading.rows or any(
        len(row.cells) < least or (len(row.cells) > least and not reading.is_named) for row in some
    ):
        return None
    try:
        cells = reading.legs(some)
        if not all(spelled_number(cell) or is_not_finite(cell) for cell in cells):
            return None
        order = ordering(reading, some, reaction) if in_order else None
        return list(map(float, reading.components(cells, reaction, order)))
    except InputError:
        return None


def decide(
    readings: Sequence[Reading], rows: Sequence[TextRow], reaction: Reaction, model: Model
) -> Reading | None:
    """The reading whose first point is on shell and conserved, if there is just one."""
    points = {reading: point for reading in readings if (point := as_floats(reading, rows, reaction))}
    if not points:
        return None
    momenta = np.reshape(list(points.values()), (len(points), -1, 4))
    fits, is_exact = fitting(reaction, model, momenta)
    found = {momenta[at].tobytes(): reading for at, reading in reversed(list(enumerate(points))) if fits[at]}
    exact = [reading for at, reading in enumerate(points) if is_exact[at] and reading.is_usual]
    if len(found) > 1 and len(exact) != 1:
        first, second = list(found.values())[::-1][:2]
        raise InputError(
            f"line {rows[0].line}: two readings fit, {first} and {second}; "
            "name the columns in a header, such as E px py pz"
        )
    return exact[0] if exact else next(iter(found.values()), None)
