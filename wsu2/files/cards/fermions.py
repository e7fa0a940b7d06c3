"""What a card says of the fermions beside their masses: their Yukawa couplings and their mixing."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal
from typing import Any, NamedTuple

from wsu2.errors import located, warn
from wsu2.files.cards.slha import Entry
from wsu2.theory.model import Model
from wsu2.theory.parameters import PARAMETERS, LightMass, exact
from wsu2.theory.particles import BY_PDG, Particle
from wsu2.theory.reaction import Reaction

FERMIONS = {code: each for code, each in BY_PDG.items() if each.is_fermion and code > 0}
_QUARKS = tuple(each for each in FERMIONS.values() if each.is_quark)
_RATIOS = Context(prec=40)
# From the muon's on, the Higgs decay to the pair shows above the continuum. In GeV.
_MASS_THAT_MATTERS = Decimal("0.1")
_IN_SMINPUTS = {5: 5, 6: 6, 7: 15, 11: 11, 13: 13, 21: 1, 22: 2, 23: 3, 24: 4}  # the accord's, and PDG codes

_WOLFENSTEIN = ("ckm_lambda", "ckm_A", "ckm_rho", "ckm_eta")
_MIXING_BLOCKS = ("ckm", "ckmblock", "wolfenstein", "vckm", "vckmin", "imvckm")
FERMION_BLOCKS = ("yukawa", *_MIXING_BLOCKS)
_MIXING_NAMES = {
    **dict(zip(("lamws", "aws", "rhows", "etaws"), _WOLFENSTEIN, strict=True)),
    **dict(zip(("ckmlambda", "ckma", "ckmrho", "ckmeta"), _WOLFENSTEIN, strict=True)),
}
_CABIBBO = "the Cabibbo angle"


class Unused(NamedTuple):
    """Something that the model has no room for, and that only a process with one of these legs can feel."""

    fermions: tuple[Particle, ...]
    fact: str
    matters: bool


def fermion_inputs(entries: Sequence[Entry], known: Mapping[str, Any]) -> tuple[dict[str, Any], list[Unused]]:
    """The inputs that these entries add to the `known` ones."""
    inputs: dict[str, Any] = {}
    unused: list[Unused] = []
    for entry in entries:
        if entry.block == "sminputs" and entry.codes[0] in _IN_SMINPUTS:  # 'Block mass' goes before it
            key = str(FERMIONS[_IN_SMINPUTS[entry.codes[0]]].mass)
            if key not in known and entry.name not in ("mw", "mz", "mh"):
                inputs[key] = _read(key, entry.number(key), entry)
    for entry in entries:
        fermion = FERMIONS.get(entry.codes[0]) if len(entry.codes) == 1 else None
        if fermion and entry.block == "yukawa":
            inputs |= _kappa(fermion, entry, {**inputs, **known}, unused)
        elif fermion and entry.block == "mass" and not fermion.mass and entry.number(entry.label):
            fact = f"the card's mass of {fermion.name} is not used, since neutrinos are massless"
            unused.append(Unused((fermion,), fact, matters=False))
    inputs |= _mixing([entry for entry in entries if entry.block in _MIXING_BLOCKS], unused)
    return inputs, unused


def with_light_masses(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The same inputs, with the masses marked that given momenta may overrule."""
    light = [each.mass for each in FERMIONS.values() if each.mass and not PARAMETERS[each.mass].sm]
    return {**inputs, **{key: LightMass(str(inputs[key])) for key in light if inputs.get(key)}}


def _read(key: str, value: object, entry: Entry) -> Any:
    with located(f"line {entry.line}"):
        return PARAMETERS[key].read(key, value)


def _kappa(
    fermion: Particle, entry: Entry, inputs: Mapping[str, Any], unused: list[Unused]
) -> dict[str, Any]:
    """MadGraph writes a Yukawa coupling as the mass that it would give."""
    yukawa = entry.number(f"the Yukawa coupling of {fermion.name}")
    mass = exact(inputs.get(fermion.mass, PARAMETERS[fermion.mass].sm)) if fermion.mass else Decimal(0)
    if mass and fermion.kappa:
        return {fermion.kappa: _read(fermion.kappa, _RATIOS.divide(yukawa, mass), entry)}
    if not math.isclose(yukawa, mass):
        why = f"it follows the mass of {mass:g} GeV" if mass else "a massless fermion has none"
        fact = (
            f"the card's Yukawa coupling of {fermion.name} ({float(yukawa):g} GeV) is not used, since {why}"
        )
        unused.append(Unused((fermion,), fact, matters=abs(yukawa - mass) >= _MASS_THAT_MATTERS))
    return {}


def _mixing_key(entry: Entry) -> str | None:
    if entry.name in _MIXING_NAMES:
        return _MIXING_NAMES[entry.name]
    if len(entry.codes) != 1:
        return None
    if entry.block in ("wolfenstein", "vckmin") and 1 <= entry.codes[0] <= len(_WOLFENSTEIN):
        return _WOLFENSTEIN[entry.codes[0] - 1]
    return _CABIBBO if entry.name == "cabi" or (entry.block, *entry.codes) == ("ckmblock", 1) else None


def _mixing(entries: Sequence[Entry], unused: list[Unused]) -> dict[str, Any]:
    """Wolfenstein's parameters go before a Cabibbo angle, and either before the entries of a matrix."""
    by_key = {_mixing_key(entry): entry for entry in entries}
    inputs = {key: _read(key, by_key[key].number(key), by_key[key]) for key in _WOLFENSTEIN if key in by_key}
    if inputs and by_key.get("ckm_rho", by_key[next(iter(inputs))]).block == "vckmin":
        return _without_bars(inputs)
    if _CABIBBO in by_key and not inputs:
        return {"ckm_lambda": math.sin(by_key[_CABIBBO].number(_CABIBBO))}
    off_diagonal = [entry for entry in entries if len(set(entry.codes)) == 2 and entry.number(entry.label)]
    if off_diagonal and not inputs:
        fact = (
            f"the card's mixing matrix in 'Block {off_diagonal[0].block}' is not used; "
            "give it as ckm_lambda, ckm_A, ckm_rho and ckm_eta"
        )
        unused.append(Unused(_QUARKS, fact, matters=True))
    return inputs


def _without_bars(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The accord gives rho-bar and eta-bar, the apex of the unitarity triangle."""
    s12, A, rho, eta = (float(inputs.get(key, 0)) for key in _WOLFENSTEIN)
    s23 = A * s12**2
    if max(abs(s12), abs(s23)) >= 1:  # the model refuses it
        return dict(inputs)
    apex = complex(rho, eta)
    plain = apex * math.sqrt((1 - s23**2) / (1 - s12**2)) / (1 - s23**2 * apex)
    return {**inputs, "ckm_rho": plain.real, "ckm_eta": plain.imag}


def unused_notes(unused: Sequence[Unused], reaction: Reaction) -> list[str]:
    """On what the legs of this reaction can feel. What can matter gives a warning instead."""
    names = {name for particle in reaction.particles for name in particle.members or [particle.name]}
    notes = []
    for fermions, fact, matters in unused:
        if any(each.name in names or each.anti.name in names for each in fermions):
            if matters:
                warn(fact)
            else:
                notes.append(fact)
    return notes


def fermion_blocks(model: Model) -> Iterator[str]:
    """The lines of a card that has the model's Yukawa couplings and mixing."""
    yield "Block yukawa"
    for code, fermion in FERMIONS.items():
        if mass := fermion.mass and float(getattr(model, fermion.mass)):
            kappa = float(getattr(model, fermion.kappa)) if fermion.kappa else 1.0
            yield f"  {code} {kappa * mass!r} # y{fermion.mass}"
    if model.ckm_lambda:
        yield "Block wolfenstein"
        yield from (f"  {code} {getattr(model, key)} # {key}" for code, key in enumerate(_WOLFENSTEIN, 1))
