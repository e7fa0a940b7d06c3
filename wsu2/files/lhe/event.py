"""One event of a Les Houches file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from wsu2.errors import InputError, quoted
from wsu2.files.lhe.sections import Section
from wsu2.numerics.numerals import PLAIN_NUMBER, real_text
from wsu2.theory.model import Model
from wsu2.theory.particles import BY_PDG, PARTICLES

# The fields of a particle's line.
CODE, STATUS, MOTHER = 0, 1, 2
PX, PY, PZ, ENERGY, MASS = range(6, 11)
COMPONENTS = [ENERGY, PX, PY, PZ]
SPIN = 12
FIELDS = 13
PROCESS, WEIGHT, ALPHA_S = 1, 2, 5  # fields of the event's first line
MOST_ALPHA_S = 100
# In GeV. Making a leg massless shifts a pair's mass by about m^2 / E, and the Higgs width is a few MeV.
HEAVY_FERMION = 1.0
MASS_ON_HIGGS_PEAK = 0.1
_BEAM = "-9"  # the status of a beam particle

_NAMES = {str(code): particle.name for code, particle in BY_PDG.items()}
_COUNT = re.compile("[0-9]{1,4}")
_PLAIN = re.compile(f"(?:{PLAIN_NUMBER}(?: |$))++")
_LONGEST_PLAIN = 2000
_HELICITIES = {1.0: "+", -1.0: "-", 0.0: "L", 9.0: "U"}


class Event(NamedTuple):
    """The legs are the incoming and then the outgoing particles, without resonances and remnants."""

    names: tuple[str, ...]
    incoming: int
    legs: list[list[str]]  # the fields of each
    first_line: list[str]
    particles: list[list[str]]  # the resonances too
    places: list[int]  # of the legs among them

    @property
    def weight(self) -> float:
        if len(self.first_line) <= WEIGHT:
            raise InputError("its first line has no weight, which is the third number")
        return number_in(self.first_line[WEIGHT])

    @property
    def process_number(self) -> str:
        return "".join(self.first_line[PROCESS : PROCESS + 1]).lstrip("+")

    @property
    def alpha_s(self) -> float | None:
        """AQCDUP. A generator that does not tell it writes 0 or -1."""
        value = number_in(self.first_line[ALPHA_S]) if len(self.first_line) > ALPHA_S else 0
        if not value < MOST_ALPHA_S:
            raise InputError(f"its alpha_s, the sixth number of its first line, cannot be {value:g}")
        return value if value > 0 else None

    @property
    def has_remnants(self) -> bool:
        return sum(fields[STATUS] == "1" for fields in self.particles) > len(self.legs) - self.incoming

    def components(self, places: Sequence[int]) -> list[str]:
        """E, px, py and pz of some particles, in a spelling that float reads."""
        texts = [self.particles[place][at] for place in places for at in COMPONENTS]
        joined = " ".join(texts)
        if len(joined) < _LONGEST_PLAIN and _PLAIN.fullmatch(joined):
            return texts
        return list(map(real_text, texts))

    def helicities(self) -> str:
        """A physical helicity for each leg; U where the spin is 9, and ? where it is no helicity."""
        symbols = ""
        for name, fields in zip(self.names, self.legs, strict=True):
            states = PARTICLES[name].helicities
            symbol = _HELICITIES.get(number_in(fields[SPIN]), "?")
            if states == "0":
                symbols += "0"
            else:
                symbols += symbol if symbol in states or symbol == "U" else "?"
        return symbols

    def masses_beyond(self, model: Model) -> dict[str, float]:
        """Of the legs that have one here and are massless fermions in the model, in GeV."""
        return {
            name: mass
            for name, fields in zip(self.names, self.legs, strict=True)
            if _is_massless_fermion(name, model) and (mass := number_in(fields[MASS])) > 0
        }

    def has_higgs_resonance(self) -> bool:
        return any(fields[STATUS] == "2" and _NAMES.get(fields[CODE]) == "H" for fields in self.particles)

    def has_massless_higgs_decay(self, model: Model) -> bool:
        """Whether a Higgs is listed as the mother of just two fermions, which the model keeps massless."""
        for place, fields in enumerate(self.particles, 1):
            if fields[STATUS] == "2" and _NAMES.get(fields[CODE]) == "H":
                daughters = [_NAMES.get(each[CODE]) for each in self.particles if each[MOTHER] == str(place)]
                if len(daughters) == 2 and all(
                    name and _is_massless_fermion(name, model) for name in daughters
                ):
                    return True
        return False


def _is_massless_fermion(name: str, model: Model) -> bool:
    particle = PARTICLES[name]
    return particle.is_fermion and not (particle.mass and getattr(model, particle.mass))


def settings_for(masses: Mapping[str, float]) -> str:
    """The options that give the model these masses of particles."""
    by_key = {PARTICLES[name].mass: mass for name, mass in masses.items()}
    return " ".join(f"--set {key}={mass:g}" for key, mass in by_key.items() if key) or "them a mass"


def number_in(field: str) -> float:
    return float(field if _PLAIN.fullmatch(field) else real_text(field))


def _fields(text: str) -> list[str]:
    """Fortran takes commas between numbers, as well as spaces."""
    if "," not in text:
        return text.split()
    return re.split(r" ?, ?| ", " ".join(text.partition("#")[0].split()).removesuffix(",").rstrip())


def _particle_fields(line: int, text: str) -> list[str]:
    fields = _fields(text)
    if len(fields) < FIELDS:
        raise InputError(f"the particle of line {line} has {len(fields)} of the 13 fields")
    if "," in text.partition("#")[0] and (len(fields) > FIELDS or "" in fields):
        raise InputError(
            f"the commas of line {line} do not separate 13 numbers; write a decimal point, not a comma"
        )
    fields[CODE] = fields[CODE].lstrip("+")
    fields[STATUS] = fields[STATUS].lstrip("+")
    return fields


def _name(code: str) -> str:
    if code not in _NAMES:
        raise InputError(f"the particle {quoted(code)} is none of the Standard Model, so it cannot be a leg")
    return _NAMES[code]


def _ancestors(fields: list[str], particles: list[list[str]]) -> Iterator[list[str]]:
    """Its first mother, that one's, and so on."""
    for _ in particles:  # the mothers of a damaged event may form a circle
        mother = fields[MOTHER].lstrip("+")
        if not _COUNT.fullmatch(mother) or not 1 <= int(mother) <= len(particles):
            return
        fields = particles[int(mother) - 1]
        yield fields


def _is_remnant(fields: list[str], particles: list[list[str]]) -> bool:
    """Whether it left a beam before the collision, as the radiated photons of Whizard's files do."""
    statuses = {each[STATUS] for each in _ancestors(fields, particles)}
    return _BEAM in statuses and "-1" not in statuses


def parse_event(section: Section) -> Event:
    rows = [(line, text) for line, text in section.lines if not text.lstrip().startswith("#")]
    first_line = _fields(rows[0][1]) if rows else [""]
    if not _COUNT.fullmatch(first_line[0]) or len(rows) <= int(first_line[0]):
        raise InputError("an event starts with its number of particles, and has a line for each")
    particles = [_particle_fields(line, text) for line, text in rows[1 : 1 + int(first_line[0])]]
    incoming = [place for place, fields in enumerate(particles) if fields[STATUS] == "-1"]
    outgoing = [place for place, fields in enumerate(particles) if fields[STATUS] == "1"]
    if any(fields[STATUS] == _BEAM for fields in particles):
        outgoing = [place for place in outgoing if not _is_remnant(particles[place], particles)]
    places = incoming + outgoing
    legs = [particles[place] for place in places]
    names = tuple(_name(fields[CODE]) for fields in legs)
    return Event(names, len(incoming), legs, first_line, particles, places)
