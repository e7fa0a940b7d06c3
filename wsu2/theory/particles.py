"""The table of particles. A new particle is a row here, and its vertices are in `tables/`."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, SupportsIndex

from wsu2.numerics.numerals import ascii_minus

# A boson's label under the global SU(2) of the paper's model: 1, 2, 3, a charge, or one of these.
OPEN = "?"  # a plain W, whose label is still to be chosen
HIGGS = "0"
PHOTON = "A"
NO_ISOSPIN = "f"  # a particle that the paper's model lacks

SUPERSCRIPTS = str.maketrans("\u207a\u207b\u00b9\u00b2\u00b3", "+-123")


@dataclass(frozen=True, eq=False, repr=False)
class Particle:
    """`mass`, `width` and `kappa` are keys of the model, or None. The value of a fermion's mass may be 0."""

    name: str
    pdg: int | None
    spin: float
    charge: Fraction = Fraction(0)
    mass: str | None = None
    width: str | None = None
    colors: int = 1  # of QCD
    su2_label: str = NO_ISOSPIN
    doublet: str | None = None  # without mixing, a fermion keeps its doublet
    isospin: Fraction = Fraction(0)  # T^3 of a left-handed fermion
    anti_name: str | None = None  # None if it is its own antiparticle
    kappa: str | None = None  # the factor on a fermion's coupling to the Higgs
    members: tuple[str, ...] = ()  # of a name that stands for several particles

    def __repr__(self) -> str:
        return self.name

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if PARTICLES.get(self.name) is self:
            return named, (self.name,)
        if self.members and all(name in PARTICLES for name in self.members):
            return several, (self.name, self.members)
        return super().__reduce_ex__(protocol)

    @cached_property
    def anti(self) -> "Particle":
        if self.anti_name is None:
            return self
        anti = replace(
            self,
            name=self.anti_name,
            pdg=self.pdg and -self.pdg,
            charge=-self.charge,
            su2_label={"+": "-", "-": "+"}.get(self.su2_label, self.su2_label),
            isospin=-self.isospin,
            anti_name=self.name,
        )
        vars(anti)["anti"] = self
        return anti

    @property
    def is_fermion(self) -> bool:
        return self.spin == 0.5

    @property
    def is_antifermion(self) -> bool:
        return self.is_fermion and self.pdg is not None and self.pdg < 0

    @property
    def is_quark(self) -> bool:
        return self.colors == 3

    @property
    def is_gluon(self) -> bool:
        return self.colors == 8

    @property
    def is_vector(self) -> bool:
        return self.spin == 1

    @property
    def helicities(self) -> str:
        """The symbols of its states."""
        if self.spin == 0:
            return "0"
        return "+-L" if self.is_vector and self.mass else "+-"


class Flavor(NamedTuple):
    """A fermion of a doublet, with the keys of its parameters."""

    name: str
    pdg: int
    mass: str | None = None
    kappa: str | None = None
    width: str | None = None


def doublet(upper: Flavor, lower: Flavor, *, are_quarks: bool) -> tuple[Particle, Particle]:
    hypercharge = Fraction(1, 6) if are_quarks else Fraction(-1, 2)

    def fermion(flavor: Flavor, isospin: Fraction) -> Particle:
        name = flavor.name
        return Particle(
            name,
            flavor.pdg,
            spin=0.5,
            charge=isospin + hypercharge,
            mass=flavor.mass,
            width=flavor.width,
            kappa=flavor.kappa,
            colors=3 if are_quarks else 1,
            doublet=f"({upper.name}, {lower.name})",
            isospin=isospin,
            anti_name=name.replace("-", "+") if "-" in name else f"{name}~",
        )

    return fermion(upper, Fraction(1, 2)), fermion(lower, Fraction(-1, 2))


def _several(name: str, members: str, colors: int = 1) -> Particle:
    return Particle(name, None, spin=0.5, colors=colors, members=tuple(members.split()))


DOUBLETS = (
    doublet(Flavor("ve", 12), Flavor("e-", 11, "me", "kappa_e"), are_quarks=False),
    doublet(Flavor("vm", 14), Flavor("mu-", 13, "mmu", "kappa_mu"), are_quarks=False),
    doublet(Flavor("vt", 16), Flavor("ta-", 15, "mtau", "kappa_tau"), are_quarks=False),
    doublet(Flavor("u", 2, "mup"), Flavor("d", 1, "mdown"), are_quarks=True),
    doublet(Flavor("c", 4, "mc", "kappa_c"), Flavor("s", 3, "ms"), are_quarks=True),
    doublet(Flavor("t", 6, "mt", "kappa_t", "width_t"), Flavor("b", 5, "mb", "kappa_b"), are_quarks=True),
)
_W_PLUS = Particle(
    "W+", 24, spin=1, charge=Fraction(1), mass="mW", width="width_W", su2_label="+", anti_name="W-"
)
_ROWS = [
    Particle("W", None, spin=1, mass="mW", width="width_W", su2_label=OPEN),
    Particle("W1", None, spin=1, mass="mW", width="width_W", su2_label="1"),
    Particle("W2", None, spin=1, mass="mW", width="width_W", su2_label="2"),
    Particle("W3", None, spin=1, mass="mW", width="width_W", su2_label="3"),
    Particle("Z", 23, spin=1, mass="mZ", width="width_Z", su2_label="3"),
    _W_PLUS,
    _W_PLUS.anti,
    Particle("H", 25, spin=0, mass="mH", width="width_H", su2_label=HIGGS),
    Particle("A", 22, spin=1, su2_label=PHOTON),
    Particle("g", 21, spin=1, colors=8),
    *(each for pair in DOUBLETS for fermion in pair for each in (fermion, fermion.anti)),
    *(_several(name, "g u d s c u~ d~ s~ c~", colors=3) for name in ("p", "p~", "j")),
    _several("l+", "e+ mu+"),
    _several("l-", "e- mu-"),
    _several("vl", "ve vm vt"),
    _several("vl~", "ve~ vm~ vt~"),
]
PARTICLES = {particle.name: particle for particle in _ROWS}
BY_PDG = {particle.pdg: particle for particle in _ROWS if particle.pdg is not None}

_SPELLINGS = {name.upper(): name for name in PARTICLES}
_SPELLINGS |= {str(code): particle.name for code, particle in BY_PDG.items()}
_SPELLINGS |= {"GAMMA": "A", "\u0393": "A", "Z0": "Z", "H0": "H", "TAU-": "ta-", "TAU+": "ta+"}


def named(name: str) -> Particle:
    return PARTICLES[name]


def several(name: str, members: tuple[str, ...], further: tuple[Particle, ...] = ()) -> Particle:
    """The one row of a name that stands for these particles, which are in the table or among `further`."""
    if name in PARTICLES and PARTICLES[name].members == members:
        return PARTICLES[name]
    rows = PARTICLES | {each.name: each for each in further}
    return _row_of(name, tuple(rows[each] for each in members))


@cache
def _row_of(name: str, members: tuple[Particle, ...]) -> Particle:
    """It has what its members share. Of W and Z it takes the lighter mass, for the lowest threshold."""
    spins = {each.spin for each in members}
    masses = {each.mass for each in members}
    mass = None
    if masses <= {"mW", "mZ"}:
        mass = min(map(str, masses))
    elif len(masses) == 1:
        (mass,) = masses
    return Particle(
        name,
        None,
        spin=0.5 if 0.5 in spins else max(spins),
        mass=mass,
        colors=3 if any(each.colors > 1 for each in members) else 1,
        members=tuple(each.name for each in members),
    )


def particle_name(word: str) -> str:
    """The usual name, for any letter case, another name or a PDG code. An unknown word comes in capitals."""
    name = ascii_minus(word).translate(SUPERSCRIPTS).upper()
    return _SPELLINGS.get(name.removeprefix("+"), name)
