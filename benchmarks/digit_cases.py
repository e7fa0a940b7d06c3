"""Seeded processes and points for digits.py: bosons, operators, and hard places of fermions and masses."""

from typing import Any, NamedTuple

import mpmath
import numpy as np

import wsu2
from wsu2.theory.operators import OPERATORS

HIGHEST_ENERGY = 1e6  # GeV
LEAST_PT = 0.1  # GeV

GROUPS = [["H"], ["W+", "W-"], ["Z", "Z"], ["W+", "W-", "Z"]]
OWN_GROUPS = {"paper": [["W1", "W1"], ["W1", "W2", "W3"]], "sm": [["W+", "W-", "A"], ["W+", "W-", "A", "A"]]}
SYMBOLS = {"all L": "L", "mixed": "+-L", "suppressed": "++++++L", "summed": "UTTL"}
MODELS = ("paper", "paper", "sm", "sm, kappa_3 and kappa_4", "sm, all kappas")

ANNIHILATION = ("e+ e- -> W+ W-", "e+ e- -> W+ W- Z", "u d~ -> W+ A H", "u u~ -> W+ W- Z Z", "e+ e- -> Z H H")
# The first two outgoing legs go on from the beams.
FUSION = (
    "mu+ mu- -> vm~ vm W+ W-",
    "mu+ mu- -> vm~ vm H H",
    "mu+ mu- -> mu+ mu- W+ W-",
    "mu+ mu- -> mu+ vm W- Z",
    "u u -> d d W+ W+",
)
# The first two outgoing legs are the decay of a boson, whose mass and width have these keys.
RESONANCES = (
    ("e+ e- -> mu+ mu- H", "mZ", "width_Z"),
    ("e+ e- -> mu- vm~ u d~", "mW", "width_W"),
    ("u u~ -> e+ ve W- Z", "mW", "width_W"),
)
ALL_MASSES = "sm-lepton_masses"
MASSIVE = (
    "e+ e- -> t t~",
    "e+ e- -> Z H",
    "W+ W- -> t t~ H",
    "W+ Z -> t b~",
    "mu+ mu- -> W+ W- Z",
    "mu+ mu- -> ta+ ta- H",
    "b b~ -> W+ W- H",
)
# The first outgoing leg goes on from the first beam.
FORWARD = ("e- e+ -> e- ve~ W+", "e- e+ -> e- e+ Z", "e- e+ -> e- e+ H", "e- e+ -> e- e+ A")
GLUONS = (
    "g g -> g g g",
    "g g -> t t~ g",
    "u d~ -> W+ g g",
    "u g -> Z u g",
    "u u -> u u g QED=2",
    "g g -> H t t~",
)

mp = mpmath.MPContext()
mp.dps = 110


class Case(NamedTuple):
    group: str
    process: wsu2.Process
    point: Any
    helicities: list[str]
    orders: list[Any] | None = None


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_model(random: np.random.Generator, name: str) -> wsu2.Model:
    if name == "paper":
        return wsu2.Model(higgs_self_coupling=bool(random.integers(2)))
    keys = []
    if "kappa" in name:
        keys += ["kappa_3", "kappa_4"]
    if "all" in name:
        keys += ["kappa_V", "kappa_2V"]
    return wsu2.Model.standard(
        **{key: 1 + random.normal() * 10.0 ** -random.choice([0, 0, 3, 6]) for key in keys}
    )


def random_operators(random: np.random.Generator) -> wsu2.Model:
    """Their part may be anything from negligible to dominant."""
    keys = random.choice(list(OPERATORS), size=random.choice([1, 1, 3]), replace=False)
    return wsu2.Model.standard(**{str(key): random.normal() * log_uniform(random, 1e-8, 10) for key in keys})


def random_legs(random: np.random.Generator, legs: int, model: wsu2.Model) -> list[str]:
    names: list[str] = []
    groups = GROUPS + OWN_GROUPS[model.name]
    while len(names) != legs or names.count("H") > legs - 2:
        names = (names if len(names) < legs else []) + groups[random.integers(len(groups))]
    random.shuffle(names)
    return [{"W+": "W-", "W-": "W+"}.get(name, name) for name in names[:2]] + names[2:]


def random_helicities(random: np.random.Generator, process: wsu2.Process, kind: str) -> list[str]:
    """Fermions are summed, or take the helicities that a W couples to, so that the value is not 0."""
    helicities = []
    for particle in process.reaction.particles:
        choices = SYMBOLS[kind]
        if particle.spin == 0:
            choices = "0"
        elif particle.is_fermion and kind == "summed":
            choices = "T"
        elif particle.is_fermion:
            choices = "+" if particle.is_antifermion else "-"
        elif particle.mass is None:
            choices = choices.replace("L", "") or "+"
        helicities.append(str(random.choice(list(choices))))
    return helicities


def bosons(seed: int, with_operators: bool = False) -> Case:
    random = np.random.default_rng(seed)
    kind = list(SYMBOLS)[seed % len(SYMBOLS)]
    name = "sm, operators" if with_operators else MODELS[seed % len(MODELS)]
    most_legs = 9 if name == "paper" else 7
    if kind == "summed" or with_operators:
        most_legs = 6
    legs = int(random.integers(4, most_legs + 1))
    model = random_operators(random) if with_operators else random_model(random, name)
    names = random_legs(random, legs, model)
    process = wsu2.Process(" ".join([*names[:2], "->", *names[2:]]), model)
    helicities = random_helicities(random, process, kind)
    sqrts = log_uniform(random, 1.001 * process.reaction.threshold(model), HIGHEST_ENERGY)
    point = process.random_points(sqrts, seed=seed)[0]
    is_ordered = name == "paper" and random.random() < (0.7 if legs > 7 else 0.3)
    return Case(name, process, point, helicities, [random.permutation(legs) + 1] if is_ordered else None)


def operators(seed: int) -> Case:
    return bosons(seed, with_operators=True)


def _decay(random: np.random.Generator, parent: Any, first_mass: Any, second_mass: Any) -> list[Any]:
    """Two momenta that add up to the parent's, in a random direction of its rest frame."""
    mass = mp.sqrt(parent[0] ** 2 - parent[1:] @ parent[1:])
    energy = (mass**2 + first_mass**2 - second_mass**2) / (2 * mass)
    direction = np.array([mp.mpf(x) for x in random.normal(size=3)])
    k = direction * (mp.sqrt(energy**2 - first_mass**2) / mp.norm(direction))
    boosted_energy = (parent[0] * energy + parent[1:] @ k) / mass
    first = np.array([boosted_energy, *(k + parent[1:] * ((energy + boosted_energy) / (parent[0] + mass)))])
    return [first, parent - first]


def _beams(sqrts: float) -> list[Any]:
    return [np.array([1, 0, 0, side]) * mp.mpf(sqrts / 2) for side in (1, -1)]


def _outgoing_masses(process: wsu2.Process) -> list[Any]:
    return [mp.mpf(str(mass)) for mass in process.reaction.masses(process.model)[2:]]


def _annihilation(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    process = wsu2.Process(str(random.choice(ANNIHILATION)))
    sqrts = log_uniform(random, 1.001 * process.reaction.threshold(process.model), HIGHEST_ENERGY)
    return process, process.random_points(sqrts, seed=int(random.integers(2**32)))[0]


def _small_angles(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    process = wsu2.Process(str(random.choice(FUSION)))
    sqrts = log_uniform(random, 3000, HIGHEST_ENERGY)
    beams = _beams(sqrts)
    forward = []
    for beam in beams:
        pt = log_uniform(random, LEAST_PT, 100)
        phi = random.uniform(0, 2 * np.pi)
        k = np.array([pt * mp.cos(phi), pt * mp.sin(phi), beam[3] * random.uniform(0.1, 0.8)])
        forward.append(np.array([mp.norm(k), *k]))
    central = _decay(random, sum(beams) - sum(forward), *_outgoing_masses(process)[2:])
    return process, np.array([*beams, *forward, *central])


def _resonance(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    text, mass_key, width_key = RESONANCES[random.integers(len(RESONANCES))]
    process = wsu2.Process(text)
    offset = random.normal() * log_uniform(random, 1e-3, 3) * getattr(process.model, width_key)
    pair_mass = mp.mpf(getattr(process.model, mass_key) + offset)
    beams = _beams(log_uniform(random, 500, HIGHEST_ENERGY))
    other_masses = _outgoing_masses(process)[2:]
    rest_mass = sum(other_masses)
    if len(other_masses) == 2:
        rest_mass += random.uniform(75, 85)
    pair, rest = _decay(random, sum(beams), pair_mass, rest_mass)
    others = _decay(random, rest, *other_masses) if len(other_masses) == 2 else [rest]
    return process, np.array([*beams, *_decay(random, pair, 0, 0), *others])


PLACES = {"annihilation": _annihilation, "small angles": _small_angles, "resonances": _resonance}


def fermions(seed: int) -> Case:
    random = np.random.default_rng(seed)
    place = list(PLACES)[seed % len(PLACES)]
    process, point = PLACES[place](random)
    helicities = random_helicities(random, process, kind=list(SYMBOLS)[seed % len(SYMBOLS)])
    return Case(f"fermions, {place}", process, point.astype(float), helicities)


def _flips(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    process = wsu2.Process(str(random.choice(MASSIVE)), ALL_MASSES)
    sqrts = log_uniform(random, 1.1 * process.reaction.threshold(process.model), HIGHEST_ENERGY)
    return process, process.random_points(sqrts, seed=int(random.integers(2**32)))[0]


def _threshold(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    process = wsu2.Process(str(random.choice(MASSIVE)), ALL_MASSES)
    sqrts = process.reaction.threshold(process.model) * (1 + log_uniform(random, 1e-9, 1e-2))
    return process, process.random_points(sqrts, seed=int(random.integers(2**32)))[0]


def _forward_electron(random: np.random.Generator) -> tuple[wsu2.Process, Any]:
    """Its pt lies on either side of its mass."""
    process = wsu2.Process(str(random.choice(FORWARD)), ALL_MASSES)
    me = mp.mpf(str(process.model.me))
    momentum = mp.mpf(log_uniform(random, 500, HIGHEST_ENERGY / 10))
    beams = [np.array([mp.hypot(momentum, me), 0, 0, side * momentum]) for side in (1, -1)]
    pt = me * log_uniform(random, 1e-3, 1e3)
    phi = random.uniform(0, 2 * np.pi)
    k = np.array([pt * mp.cos(phi), pt * mp.sin(phi), momentum * random.uniform(0.1, 0.9)])
    electron = np.array([mp.hypot(mp.norm(k), me), *k])
    others = _decay(random, sum(beams) - electron, *_outgoing_masses(process)[1:])
    return process, np.array([*beams, electron, *others])


MASSIVE_PLACES = {"helicity flips": _flips, "threshold": _threshold, "forward electron": _forward_electron}


def masses(seed: int) -> Case:
    """Each charged fermion takes either helicity, so that most amplitudes need a mass."""
    random = np.random.default_rng(seed)
    place = list(MASSIVE_PLACES)[seed % len(MASSIVE_PLACES)]
    process, point = MASSIVE_PLACES[place](random)
    kind = list(SYMBOLS)[seed % len(SYMBOLS)]
    helicities = random_helicities(random, process, kind)
    for leg, particle in enumerate(process.reaction.particles):
        if particle.is_fermion and particle.charge and kind != "summed":
            helicities[leg] = str(random.choice(["+", "-"]))
    return Case(f"masses, {place}", process, point.astype(float), helicities)


def gluons(seed: int) -> Case:
    """The last two legs come from one line, whose mass is small enough to make them collinear or soft."""
    random = np.random.default_rng(seed)
    process = wsu2.Process(str(random.choice(GLUONS)))
    beams = _beams(log_uniform(random, 500, HIGHEST_ENERGY))
    first_mass, *last_masses = _outgoing_masses(process)
    room = 2 * beams[0][0] - first_mass - sum(last_masses)
    pair_mass = sum(last_masses) + room * log_uniform(random, 1e-6, 0.9)
    first, pair = _decay(random, sum(beams), first_mass, pair_mass)
    point = np.array([*beams, first, *_decay(random, pair, *last_masses)])
    helicities = random_helicities(random, process, kind=list(SYMBOLS)[seed % len(SYMBOLS)])
    return Case("gluons", process, point.astype(float), helicities)


FAMILIES = {
    "bosons": bosons,
    "fermions": fermions,
    "operators": operators,
    "masses": masses,
    "gluons": gluons,
}
